#include "dissectors/copybook/picture.hpp"

#include <fmt/format.h>

#include <charconv>

#include "decoder/core/text.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::records {
namespace {

/// COBOL 2002's; HP's own compilers stop at 18.
constexpr std::size_t most_digits = 38;

/// A picture as runs of one symbol: S9(4)V99 has the shape "S9V9" and the counts 1, 4, 1 and 2.
struct Runs {
    std::string shape;
    std::vector<std::size_t> counts;

    [[nodiscard]] std::size_t count_of(std::string_view symbols) const {
        std::size_t sum = 0;
        for (std::size_t i = 0; i < shape.size(); ++i) {
            if (symbols.find(shape[i]) != std::string_view::npos) sum += counts[i];
        }
        return sum;
    }
};

template <typename Fail>
Runs runs_of(std::string_view text, Fail fail) {
    Runs runs;
    while (!text.empty()) {
        const char symbol = text.front();
        const bool credit = text == "CR" || text == "DB";
        if (!credit && std::string_view("XANG9SVPZB0/,.+-*$").find(symbol) == std::string_view::npos) {
            fail(quoted(bytes_of(text.substr(0, 1)), 1) + " is not a symbol that can be read");
        }
        text.remove_prefix(credit ? 2 : 1);
        std::size_t count = credit ? 2 : 1;
        if (text.starts_with('(')) {
            const char* const end =
                std::from_chars(text.data() + 1, text.data() + text.size(), count = 0).ptr;
            text.remove_prefix(static_cast<std::size_t>(end - text.data()));
            if (!text.starts_with(')') || count == 0 || count > limits::record_bytes) {
                fail(fmt::format("a count is a number from 1 to {} in parentheses", limits::record_bytes));
            }
            text.remove_prefix(1);
        }
        if (!runs.shape.ends_with(symbol)) {
            runs.shape += symbol;
            runs.counts.push_back(0);
        }
        runs.counts.back() += count;
    }
    return runs;
}

}  // namespace

Picture parse_picture(std::string_view text, std::size_t line) {
    const auto fail = [&](const std::string& why) {
        throw CopybookError(line, fmt::format("PIC {}: {}", printable(slice(bytes_of(text), 0, 40)), why));
    };
    const Runs runs = runs_of(text, fail);
    if (runs.count_of("S") > (runs.shape.starts_with('S') ? 1 : 0) || runs.count_of("V") > 1) {
        fail("S comes first, and S and V come once at most");
    }
    if (runs.shape.find_first_not_of("9SVP") != std::string::npos) {
        if (runs.count_of(runs.count_of("XANG") > 0 ? "SVP" : "S") > 0) fail("it mixes text and a number");
        return {.length = runs.count_of("XANG9ZB0/,.+-*$CD"), .national = runs.count_of("NG") > 0};
    }

    Picture picture{.length = runs.count_of("9"), .numeric = true, .has_sign = runs.shape.starts_with('S')};
    if (picture.length == 0 || runs.count_of("9P") > most_digits) {
        fail(fmt::format("a number has 1 to {} digits", most_digits));
    }
    const std::string_view shape = std::string_view(runs.shape).substr(picture.has_sign ? 1 : 0);
    if (shape == "9V9" || shape == "V9") {
        picture.scale = static_cast<int>(runs.counts.back());
    } else if (shape == "P9" || shape == "VP9") {
        picture.scale = static_cast<int>(runs.count_of("9P"));
    } else if (shape == "9P" || shape == "9PV") {
        picture.scale = -static_cast<int>(runs.count_of("P"));
    } else if (shape != "9" && shape != "9V") {
        fail("P stands at one end of the digits, with any V beyond it");
    }
    return picture;
}

}  // namespace nsscope::records
