// The words of a display filter, and the constants that they spell.
#pragma once

#include "dissectors/filter/filter.hpp"

namespace nsscope {

struct FilterToken {
    enum class Kind : std::uint8_t { End, Word, String, Symbol };

    Kind kind = Kind::End;
    /// For a string, its content with escapes undone.
    std::string text;
    Place place{};
};

/// The last token is always `End`. Throws `FilterError`.
std::vector<FilterToken> split_filter(std::string_view text);

/// Reads a constant for comparison with `field`; `as_bytes` for a slice or `contains`. Throws `FilterError`.
Filter::Literal parse_literal(const FilterToken& token, FieldId field, bool as_bytes);

bool is_integer(FieldType type);

}  // namespace nsscope
