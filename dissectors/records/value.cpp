#include "dissectors/records/value.hpp"

#include <algorithm>
#include <bit>
#include <charconv>

namespace nsscope::records {
namespace {

bool has_only_digits(std::string_view text) {
    return std::ranges::all_of(text, [](char letter) { return letter >= '0' && letter <= '9'; });
}

std::optional<Decimal> zoned_number(const Item& item, Bytes bytes, Charset charset) {
    // National code pages have other characters for the signs, but the same bytes.
    std::string digits = to_ascii(bytes, std::min(charset, Charset::Ebcdic));
    if (item.blank_when_zero && without_padding(bytes, charset).empty()) {
        return Decimal(false, "0", item.picture.scale);
    }
    const std::size_t at = item.sign.leading ? 0 : digits.size() - 1;
    bool negative = false;
    if (item.sign.separate) {
        negative = digits[at] == '-';
        if (!negative && digits[at] != '+') return std::nullopt;
        digits.erase(at, 1);
    } else if (const std::size_t punch = overpunched.find(digits[at]);
               item.picture.has_sign && punch < (is_ebcdic(charset) ? 20 : overpunched.size())) {
        negative = punch >= 10;
        digits[at] = static_cast<char>('0' + punch % 10);
    }
    if (!has_only_digits(digits)) return std::nullopt;
    return Decimal(negative, std::move(digits), item.picture.scale);
}

std::optional<Decimal> packed_number(const Item& item, Bytes bytes) {
    std::string digits = to_hex(bytes);
    if (item.storage == Storage::Nibbles) digits += 'f';
    const char sign = digits.back();
    digits.pop_back();
    const bool negative = sign == 'd' && item.picture.has_sign;
    const bool padded = digits.size() > item.picture.length;
    if (!has_only_digits(digits) || (!negative && sign != 'c' && sign != 'f') ||
        (padded && digits.front() != '0')) {
        return std::nullopt;
    }
    return Decimal(negative, std::move(digits), item.picture.scale);
}

std::uint64_t bits_of(const Item& item, Bytes bytes, std::uint64_t above) {
    for (std::size_t i = 0; i < bytes.size(); ++i)
        above = above << 8U | bytes[item.little_endian ? bytes.size() - 1 - i : i];
    return above;
}

/// Programs keep any value that fits the bytes there, whatever the picture's digits.
Decimal binary_number(const Item& item, Bytes bytes) {
    const bool negative =
        item.picture.has_sign && (item.little_endian ? bytes.back() : bytes.front()) >= 0x80;
    const std::uint64_t value = bits_of(item, bytes, negative ? UINT64_MAX : 0);
    return {negative, std::to_string(negative ? 0 - value : value), item.picture.scale};
}

/// With the fewest digits that give the same bits again. An infinity or a NaN has none.
template <typename Real>
std::optional<Decimal> exact_decimal(Real value) {
    std::array<char, 400> text{};
    return Decimal::parse(
        {text.data(), std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed).ptr});
}

std::optional<Decimal> float_number(const Item& item, Bytes bytes) {
    const std::uint64_t value = bits_of(item, bytes, 0);
    return bytes.size() == sizeof(double)
               ? exact_decimal(std::bit_cast<double>(value))
               : exact_decimal(std::bit_cast<float>(static_cast<std::uint32_t>(value)));
}

/// COBOL's comparison: as numbers if both are, and otherwise as bytes filled with blanks.
std::partial_ordering compare_with(const Literal& literal, const Item& item, Bytes bytes, Charset charset) {
    using enum Literal::Kind;
    if (item.picture.numeric && (literal.kind == Number || literal.kind == Octal ||
                                 (literal.kind == RepeatedText && literal.text == "0"))) {
        const auto number = number_in(item, bytes, charset);
        return number ? *number <=> *Decimal::parse(literal.text) : std::partial_ordering::unordered;
    }
    if (item.storage == Storage::National && (literal.kind == Text || literal.text == " ")) {
        const auto text = national_text(bytes);
        return text ? *text <=> literal.text.substr(0, literal.text.find_last_not_of(' ') + 1)
                    : std::partial_ordering::unordered;
    }
    const bool raw = literal.kind == Literal::Kind::Bytes || literal.kind == RepeatedByte;
    Buffer wanted = raw ? Buffer(literal.text.begin(), literal.text.end()) : from_utf8(literal.text, charset);
    if (literal.kind == Octal) wanted = Writer().u8(parse_number(literal.text).value_or(0)).finish();
    const bool repeated = (literal.kind == RepeatedText || literal.kind == RepeatedByte) && !wanted.empty();
    for (std::size_t i = 0; i < std::max(bytes.size(), repeated ? 0 : wanted.size()); ++i) {
        const std::uint8_t left = i < bytes.size() ? bytes[i] : blank_of(charset);
        const std::uint8_t right =
            repeated || i < wanted.size() ? wanted[i % wanted.size()] : blank_of(charset);
        if (left != right) return left <=> right;
    }
    return std::partial_ordering::equivalent;
}

}  // namespace

std::optional<Decimal> number_in(const Item& item, Bytes bytes, Charset charset) {
    if (item.storage == Storage::Binary) return binary_number(item, bytes);
    if (item.storage == Storage::Float) return float_number(item, bytes);
    return item.storage == Storage::Zoned ? zoned_number(item, bytes, charset) : packed_number(item, bytes);
}

std::optional<std::string> national_text(Bytes bytes) {
    // GnuCOBOL 3.1 stores one byte to a character, and fills the rest with blanks.
    const bool narrow =
        std::all_of(bytes.begin(), bytes.end(), [](std::uint8_t byte) { return byte >= ' ' && byte <= '~'; });
    std::string text =
        narrow ? std::string(chars_of(bytes)) : to_utf8(std::string("\xFE\xFF").append(chars_of(bytes)));
    if (!is_utf8(text)) return std::nullopt;
    return text.erase(text.find_last_not_of(' ') + 1);
}

Buffer blank_value(const Item& item, Charset charset) {
    const bool ebcdic = is_ebcdic(charset);
    Buffer bytes(item.size, item.storage <= Storage::Text ? blank_of(charset) : 0);
    if (item.storage == Storage::National) {
        for (std::size_t at = 1; at < bytes.size(); at += 2) bytes[at] = ' ';
    } else if (item.storage == Storage::Packed) {
        bytes.back() = item.picture.has_sign ? 0x0C : 0x0F;
    } else if (item.storage == Storage::Zoned) {
        bytes.assign(item.size, ebcdic ? 0xF0 : '0');
        if (item.sign.separate) (item.sign.leading ? bytes.front() : bytes.back()) = ebcdic ? 0x4E : '+';
    }
    return bytes;
}

Bytes without_padding(Bytes bytes, Charset charset) {
    return bytes.first(chars_of(bytes).find_last_not_of(static_cast<char>(blank_of(charset))) + 1);
}

bool satisfies(const Condition& condition, const Item& item, Bytes bytes, Charset charset) {
    return std::any_of(condition.ranges.begin(), condition.ranges.end(), [&](const Condition::Range& range) {
        const std::partial_ordering low = compare_with(range.low, item, bytes, charset);
        return range.high ? std::is_gteq(low) && std::is_lteq(compare_with(*range.high, item, bytes, charset))
                          : std::is_eq(low);
    });
}

}  // namespace nsscope::records
