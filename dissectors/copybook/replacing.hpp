// The REPLACING phrase of COPY, and the REPLACE statement.
#pragma once

#include <span>

#include "dissectors/copybook/source_text.hpp"

namespace nsscope::records {

struct Replacement {
    enum class Part : std::uint8_t { Whole, Leading, Trailing };
    Part part = Part::Whole;
    Tokens from;
    Tokens to;
};

// All of these throw `CopybookError`.

/// Takes the pairs off the front of `rest`, with the period that ends them. `line` is the statement's.
std::vector<Replacement> take_replacements(std::span<const Token>& rest, std::size_t line);
Tokens replaced(std::span<const Token> text, const std::vector<Replacement>& replacements);
/// Carries out the REPLACE statements, and makes one word of those that no blank parts.
Tokens whole_words(std::span<const Token> text);
/// Refuses a text that has grown too long, as it does if its copybooks copy each other many times over.
void check_length(const Tokens& text);

}  // namespace nsscope::records
