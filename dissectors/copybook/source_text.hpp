// From a copybook's file to its words, however it was saved.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nsscope::records {

enum class SourceFormat : std::uint8_t {
    Fixed,      ///< a sequence number, an indicator in column 7, and text up to column 72
    FixedWide,  ///< the same with no right margin
    Free,
};

struct Token {
    enum class Kind : std::uint8_t {
        End,
        Word,
        Text,
        Hex,
        Period,
        PseudoText,  ///< the `==` at either end of it
        Directive,   ///< the rest of a line that starts with HP's `$`
        Error,       ///< what cannot be read in this format; its text says why
    };
    Kind kind = Kind::End;
    /// A word is in upper case.
    std::string text;
    std::size_t line = 0;
    /// No blank parts it from the one before. REPLACING takes a colon or parenthesis as a word of its own.
    bool joined = false;

    [[nodiscard]] bool is(std::string_view word) const { return kind == Kind::Word && text == word; }
};

using Tokens = std::vector<Token>;

/// In UTF-8, with no tabs and no line ends.
std::vector<std::string> source_lines(std::string_view file);
/// What a `>>SOURCE FORMAT` line says.
std::optional<SourceFormat> declared_format(const std::vector<std::string>& lines);
/// The lines are numbered from after `lines_before`.
Tokens tokens_of(const std::vector<std::string>& lines, SourceFormat format, std::size_t lines_before);

/// The words of a comment that begins with "nsscope:".
struct Advice {
    std::size_t line = 0;
    std::vector<std::string> words;
};
std::vector<Advice> advice_in(const std::vector<std::string>& lines);

}  // namespace nsscope::records
