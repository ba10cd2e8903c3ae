// What kind of character each byte is, whatever the character set.
#pragma once

#include <array>

#include "decoder/core/text.hpp"

namespace nsscope::inference {

/// Messages, or like parts of them.
using Rows = std::vector<Bytes>;

enum class ByteClass : std::uint8_t {
    Digit,
    Blank,
    Letter,  ///< or any other glyph of ASCII
    Other,
};
inline constexpr std::size_t byte_classes = 4;

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
constexpr bool is_upper(char letter) { return letter >= 'A' && letter <= 'Z'; }
constexpr bool is_lower(char letter) { return letter >= 'a' && letter <= 'z'; }
constexpr bool is_letter(char letter) { return is_upper(letter) || is_lower(letter); }
constexpr bool is_printable(char letter) { return letter >= ' ' && letter <= '~'; }
constexpr bool is_one_of(char letter, std::string_view set) {
    return set.find(letter) != std::string_view::npos;
}

class Alphabet {
public:
    /// For a glyph that ASCII lacks, and for a byte that is no character.
    static constexpr char accented = '\x7F';
    static constexpr char none = '\x01';

    explicit Alphabet(Charset charset);

    [[nodiscard]] Charset charset() const { return charset_; }
    /// In ASCII.
    [[nodiscard]] char letter(std::uint8_t byte) const { return letters_[byte]; }
    [[nodiscard]] ByteClass class_of(std::uint8_t byte) const { return classes_[byte]; }

private:
    Charset charset_;
    std::array<char, 256> letters_{};
    std::array<ByteClass, 256> classes_{};
};

/// Whether they hold far more blanks, digits and capitals in EBCDIC than in ASCII.
bool looks_like_ebcdic(const Rows& rows);

/// The bits that it takes to say which of its symbols each of some things is, to someone who does not know
/// the counts. Symbols that are mixed cost more, and so does each further set of counts, which keeps a
/// comparison of these from finding structure in chance.
double description_length(std::span<const std::uint32_t> counts);

}  // namespace nsscope::inference
