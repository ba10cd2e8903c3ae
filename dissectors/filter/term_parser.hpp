// The grammar of a display filter's terms:
//
//   term    = sum {"&" sum}
//   sum     = product {("+" | "-") product}
//   product = primary {("*" | "/" | "%") primary}
//   primary = (field ["#" layer] | function "(" term {"," term} ")" | "{" term "}") ["[" range {"," range}
//   "]"]
//           | constant
#pragma once

#include "dissectors/filter/filter_tokens.hpp"

namespace nsscope {

/// A term; or a constant, which cannot be read until the term beside it gives it a type.
struct Operand {
    Filter::Term term;
    std::optional<FilterToken> constant;
};

/// Its functions throw `FilterError`.
class TermParser {
public:
    TermParser(FilterTokens& tokens, FieldSet& fields) : tokens_(tokens), fields_(fields) {}

    /// Beside a term that is already read, a word that names no field is a constant.
    Operand parse(bool beside_term, unsigned depth = 0);
    /// Gives a constant the type of `other`.
    static Filter::Term typed(Operand operand, const Filter::Term& other);
    /// Whether values of the two can be compared.
    static bool are_alike(const Filter::Term& left, const Filter::Term& right);

private:
    Operand parse_level(std::size_t level, bool beside_term, unsigned depth);
    Operand parse_primary(bool beside_term, unsigned depth);
    Filter::Term parse_field();
    Filter::Term parse_call(Filter::Term::Kind function, unsigned depth);
    Filter::Term parse_slice(Filter::Term whole);
    Filter::Range parse_range();
    static Operand apply(const FilterToken& sign, Filter::Term::Kind kind, Operand left, Operand right);

    FilterTokens& tokens_;
    FieldSet& fields_;
};

}  // namespace nsscope
