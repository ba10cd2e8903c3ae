// The part of text.hpp that knows no character set: numbers and words, as users type and read them.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <numeric>

#include "decoder/core/text.hpp"

namespace nsscope {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t i = 1; i <= to.size(); ++i) {
            const std::size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
            diagonal = row[i];
            row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
        }
    }
    return row.back();
}

}  // namespace

std::optional<Buffer> parse_hex(std::string_view text) {
    Buffer bytes;
    while (!text.empty()) {
        if (std::string_view(" :.-\n").find(text.front()) != std::string_view::npos) {
            text.remove_prefix(1);
            continue;
        }
        std::uint8_t byte = 0;
        if (text.size() < 2 ||
            std::from_chars(text.data(), text.data() + 2, byte, 16).ptr != text.data() + 2) {
            return std::nullopt;
        }
        bytes.push_back(byte);
        text.remove_prefix(2);
    }
    return bytes;
}

std::optional<std::uint64_t> parse_number(std::string_view text) {
    int base = 10;
    if (text.starts_with("0x") || text.starts_with("0X")) {
        base = 16;
        text.remove_prefix(2);
    } else if (text.size() > 1 && (text.front() == '0' || text.front() == '%')) {
        base = 8;
        text.remove_prefix(1);
    }
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
    if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
    return value;
}

std::string seconds_text(Duration time, int decimals) {
    constexpr std::int64_t per_second = 1'000'000'000;
    const std::int64_t magnitude = std::abs(time.count());
    std::array<char, 32> text{'-'};
    char* const point =
        std::to_chars(text.data() + (time.count() < 0 ? 1 : 0), text.data() + 12, magnitude / per_second).ptr;
    // Adding a second keeps the fraction's leading zeros; its leading 1 then becomes the point.
    std::to_chars(point, point + 10, magnitude % per_second + per_second);
    *point = '.';
    return {text.data(), point + (decimals > 0 ? decimals + 1 : 0)};
}

std::string counted(std::uint64_t count, std::string_view noun) {
    std::string text = fmt::to_string(count);
    (text += ' ') += noun;
    if (count != 1) text += 's';
    return text;
}

void add_part(std::string& text, std::string_view separator, std::string_view part) {
    if (!part.empty()) text.append(text.empty() ? "" : separator).append(part);
}

std::string_view without_blanks(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::string lower_case(std::string_view text) {
    std::string result(text);
    for (char& letter : result) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    return result;
}

std::string upper_case(std::string_view text) {
    std::string result(text);
    for (char& letter : result) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
    return result;
}

std::optional<std::string_view> nearest(std::string_view word, std::span<const std::string_view> candidates) {
    const std::string wanted = lower_case(word.substr(0, 80));
    std::optional<std::string_view> best;
    std::size_t best_distance = wanted.size() / 2 + 2;
    for (const std::string_view candidate : candidates) {
        const auto [shorter, longer] = std::minmax({wanted.size(), candidate.size()});
        if (longer - shorter >= best_distance) continue;
        const std::size_t distance = edit_distance(wanted, lower_case(candidate));
        if (distance < best_distance) {
            best = candidate;
            best_distance = distance;
        }
    }
    return best;
}

}  // namespace nsscope
