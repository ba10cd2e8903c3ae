// The words of a display filter, and the constants that they spell.
#pragma once

#include "dissectors/filter/filter_terms.hpp"

namespace nsscope {

struct FilterToken {
    enum class Kind : std::uint8_t { End, Word, String, Character, Symbol };

    Kind kind = Kind::End;
    /// For a string or a character, its content with escapes undone.
    std::string text;
    Place place{};

    [[nodiscard]] bool is_value() const { return kind != Kind::End && kind != Kind::Symbol; }
};

/// Steps through the tokens of a filter. Its functions throw `FilterError`.
class FilterTokens {
public:
    explicit FilterTokens(std::string_view text);

    /// Past the last token there is always `End`.
    [[nodiscard]] const FilterToken& peek(std::size_t ahead = 0) const {
        return tokens_[std::min(position_ + ahead, tokens_.size() - 1)];
    }
    const FilterToken& take() { return tokens_[std::min(position_++, tokens_.size() - 1)]; }
    /// Of a keyword in either case, or a symbol.
    [[nodiscard]] bool is(std::string_view text, std::size_t ahead = 0) const;
    bool accept(std::string_view text, std::string_view synonym = {});
    void expect(std::string_view symbol);
    [[noreturn]] void fail(const std::string& message) const { throw FilterError(message, peek().place); }

private:
    std::vector<FilterToken> tokens_;
    std::size_t position_ = 0;
};

/// Reads a constant for use beside `term`; `as_bytes` for `contains`. Throws `FilterError`.
Filter::Literal parse_literal(const FilterToken& token, const Filter::Term& term, bool as_bytes = false);

/// Its field's name, or else "this".
std::string_view name_of(const Filter::Term& term);

}  // namespace nsscope
