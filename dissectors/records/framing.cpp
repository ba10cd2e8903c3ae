#include "dissectors/records/framing.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "decoder/core/text.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::records {
namespace {

constexpr std::size_t longest_delimiter = 16;
constexpr std::uint8_t most_length_digits = 9;

constexpr auto line_ends = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"lf", "0a"}, {"cr", "0d"}, {"crlf", "0d0a"}});

std::optional<Framing> length_framing(std::string_view word) {
    for (std::uint8_t size = 1; size <= most_length_digits; ++size) {
        for (const bool decimal : {false, true}) {
            for (const bool inclusive : {false, true}) {
                const Framing framing{.kind = Framing::Kind::Length, .length = {size, inclusive, decimal}};
                if ((decimal || size == 2 || size == 4) && framing.text() == word) return framing;
            }
        }
    }
    return std::nullopt;
}

}  // namespace

Framing Framing::parse(std::string_view text) {
    const std::string word = lower_case(text);
    const std::string value = word.substr(word.find('=') + 1);
    if (word == "size") return {};
    if (word == "psh") return {Kind::Push};
    if (word == "turn") return {Kind::Turn};
    if (const auto framing = length_framing(word)) return *framing;
    if (const std::size_t size = parse_number(value).value_or(0);
        word.starts_with("size=") && size > 0 && size <= limits::record_bytes) {
        return {Kind::Size, size};
    }
    std::string_view digits = value;
    for (const auto& [name, hex] : line_ends) digits = value == name ? hex : digits;
    if (const Buffer mark = parse_hex(digits).value_or(Buffer{});
        (word.starts_with("delimiter=") || digits != value) && !mark.empty() &&
        mark.size() <= longest_delimiter) {
        return {.kind = Kind::Delimiter, .delimiter = mark};
    }
    throw std::invalid_argument(fmt::format(
        "{} is no framing. Choose size, size=BYTES, length2, length4 or digitsN, any of those three with "
        "-inclusive, delimiter=HEX, lf, cr, crlf, psh or turn",
        quoted(bytes_of(text), 40)));
}

std::string Framing::text() const {
    switch (kind) {
        case Kind::Size: return size == 0 ? "size" : fmt::format("size={}", size);
        case Kind::Length:
            return fmt::format("{}{}{}", length.decimal ? "digits" : "length", length.size,
                               length.inclusive ? "-inclusive" : "");
        case Kind::Push: return "psh";
        case Kind::Turn: return "turn";
        case Kind::Delimiter: break;
    }
    std::string mark = to_hex(delimiter);
    for (const auto& [name, hex] : line_ends) mark = mark == hex ? name : mark;
    return "delimiter=" + mark;
}

std::optional<std::uint64_t> Framing::total_size(Bytes start) const {
    if (start.size() < length.size) return std::nullopt;
    std::optional<std::uint32_t> value = 0;
    for (const std::uint8_t byte : start.first(length.size))
        value = value ? length.with(*value, byte) : value;
    return value ? std::uint64_t{*value} + (length.inclusive ? 0 : length.size) : 0;
}

}  // namespace nsscope::records
