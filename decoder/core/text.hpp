// Captured bytes as text that is safe to print, and numbers and bytes from text that users type.
#pragma once

#include <array>
#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "decoder/core/bytes.hpp"

namespace nsscope {

/// Capture times and the spans between them. A time counts from 1970.
using Duration = std::chrono::nanoseconds;

/// `Ebcdic` is code page 037. The values above it are the other pages that `charset_named` has been asked
/// for.
enum class Charset : std::uint8_t { Ascii, Roman8, Ebcdic };

constexpr bool is_ebcdic(Charset charset) { return charset >= Charset::Ebcdic; }
/// "ascii", "roman8", "ebcdic", or iconv's name or the number of an EBCDIC code page. Throws
/// `std::invalid_argument`.
Charset charset_named(std::string_view name);
/// As `charset_named` takes it.
std::string name_of(Charset charset);

/// UTF-8 with no control character: those, the backslash and bytes with no glyph become C escapes.
std::string printable(Bytes bytes, Charset charset = Charset::Ascii);

/// As `printable`, cut after `most` bytes and in double quotes.
std::string quoted(Bytes bytes, std::size_t most, Charset charset = Charset::Ascii);

/// One character a byte, a dot where there is no glyph: the right-hand side of a hex dump.
std::string dotted(Bytes bytes, Charset charset = Charset::Ascii);

/// One character a byte: its ASCII equivalent, or else a question mark.
std::string to_ascii(Bytes bytes, Charset charset);

/// In UTF-8, controls and all, so not safe to print. A byte with no meaning becomes U+FFFD.
std::string characters_of(Bytes bytes, Charset charset);
/// The reverse, for characters that have an equivalent.
Buffer from_utf8(std::string_view text, Charset charset);
bool is_utf8(std::string_view text);
/// In double quotes, with every control character as an escape.
std::string json_string(std::string_view text);
void append_json_string(std::string& json, std::string_view text);

/// The text of a file in UTF-8 without a byte order mark. UTF-16 is known by its mark, or by the zero half of
/// its first characters.
std::string to_utf8(std::string_view file);

/// Whether nearly all of `bytes` are glyphs or white space.
bool looks_like_text(Bytes bytes, Charset charset = Charset::Ascii);

/// The start of a payload for a one-line summary: quoted if it is text, otherwise in hex.
std::string preview(Bytes bytes, std::size_t most, Charset charset = Charset::Ascii);

inline std::array<char, 2> hex_pair(std::uint8_t byte) {
    static constexpr auto pairs = [] {
        constexpr std::string_view digits = "0123456789abcdef";
        std::array<std::array<char, 2>, 256> all{};
        for (std::size_t i = 0; i < all.size(); ++i) all[i] = {digits[i / 16], digits[i % 16]};
        return all;
    }();
    return pairs[byte];
}
std::string to_hex(Bytes bytes, std::string_view separator = "");

/// Pairs of hex digits, with optional blanks, colons, dots or dashes between them.
std::optional<Buffer> parse_hex(std::string_view text);

/// Decimal, `0x` hexadecimal, or octal after `0` or HP's `%`.
std::optional<std::uint64_t> parse_number(std::string_view text);

/// Seconds with `decimals` digits, at most 9, after the point.
std::string seconds_text(Duration time, int decimals);

/// "1 frame", "2 frames".
std::string counted(std::uint64_t count, std::string_view noun);

/// The user's own text, such as a file's name, with a question mark for each control character but line feed
/// and tab.
std::string without_controls(std::string_view text);
/// Appends `part` unless it is empty, with `separator` if something came before.
void add_part(std::string& text, std::string_view separator, std::string_view part);
/// Without blanks or tabs at either end.
std::string_view without_blanks(std::string_view text);
std::string lower_case(std::string_view text);
std::string upper_case(std::string_view text);

/// The candidate that is fewest edits away from `word`, if any is close enough to be a slip.
std::optional<std::string_view> nearest(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace nsscope
