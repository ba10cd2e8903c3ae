#include "dissectors/filter/term_parser.hpp"

#include <fmt/format.h>

#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

using Kind = Filter::Term::Kind;

struct Operation {
    std::string_view spelling;
    Kind kind;
    /// Of an operator: the higher, the tighter it binds.
    std::size_t level = 0;
};

constexpr std::size_t operator_levels = 3;
constexpr auto operators = std::to_array<Operation>({
    {"&", Kind::BitwiseAnd, 0},
    {"bitwise_and", Kind::BitwiseAnd, 0},
    {"+", Kind::Add, 1},
    {"-", Kind::Subtract, 1},
    {"*", Kind::Multiply, 2},
    {"/", Kind::Divide, 2},
    {"%", Kind::Remainder, 2},
});
constexpr auto functions = std::to_array<Operation>({
    {"len", Kind::Length},
    {"count", Kind::Count},
    {"lower", Kind::Lower},
    {"upper", Kind::Upper},
    {"string", Kind::String},
    {"abs", Kind::Absolute},
    {"max", Kind::Largest},
    {"min", Kind::Smallest},
});

constexpr std::string_view record_prefix = "netipc.record.";

bool names_record_field(const std::string& word) {
    return word.starts_with(record_prefix) && word != record_prefix && !FieldId::find(word);
}

/// Takes a number that may be negative off `text`.
std::optional<std::int64_t> take_place(std::string_view& text) {
    const bool negative = text.starts_with('-');
    const std::size_t start = negative ? 1 : 0;
    const std::size_t end = std::min(text.find_first_of(":-", start), text.size());
    const auto number = parse_number(text.substr(start, end - start));
    text.remove_prefix(end);
    if (!number || *number > INT32_MAX) return std::nullopt;
    return static_cast<std::int64_t>(*number) * (negative ? -1 : 1);
}

/// What a function needs, if `argument` is not that.
std::string_view need_of(Kind function, const Filter::Term& argument) {
    const bool is_field = argument.kind == Kind::Field;
    switch (function) {
        case Kind::Length:
            // Wireshark counts only their headers, which our tree does not set apart.
            if (is_field && (argument.field == FieldId("tcp") || argument.field == FieldId("udp")))
                return "a field, such as tcp.payload";
            return is_field || has_bytes(argument.type) ? "" : "a field, bytes or text";
        case Kind::Count: return is_field ? "" : "a field";
        case Kind::Lower:
        case Kind::Upper: return argument.type == FieldType::Text ? "" : "text";
        case Kind::String: return is_field && argument.type > FieldType::Bool ? "" : "a field with a value";
        default: return has_bytes(argument.type) ? "a number or a time" : "";
    }
}

}  // namespace

Filter::Term TermParser::typed(Operand operand, const Filter::Term& other) {
    if (!operand.constant) return std::move(operand.term);
    Filter::Literal literal = parse_literal(*operand.constant, other);
    if (std::holds_alternative<records::Decimal>(literal.value) || literal.prefix) {
        throw FilterError("this can only stand alone, on the right of a comparison", operand.constant->place);
    }
    return {.type = other.type, .constant = std::move(literal)};
}

bool TermParser::are_alike(const Filter::Term& left, const Filter::Term& right) {
    if (is_integer(left.type) || is_time(left.type))
        return is_integer(left.type) ? is_integer(right.type) : is_time(right.type);
    return has_bytes(right.type) && (left.type == right.type || left.type == FieldType::Octets ||
                                     right.type == FieldType::Octets || left.type == FieldType::Protocol);
}

Operand TermParser::parse(bool beside_term, unsigned depth) { return parse_level(0, beside_term, depth); }

Operand TermParser::parse_level(std::size_t level, bool beside_term, unsigned depth) {
    if (level == operator_levels) return parse_primary(beside_term, depth);
    Operand left = parse_level(level + 1, beside_term, depth);
    while (true) {
        const auto* found = std::find_if(operators.begin(), operators.end(), [&](const Operation& each) {
            return each.level == level && tokens_.is(each.spelling);
        });
        if (found == operators.end()) return left;
        const FilterToken& sign = tokens_.take();
        // Each operator puts what came before it one level deeper.
        Operand right = parse_level(level + 1, true, ++depth);
        left = apply(sign, found->kind, std::move(left), std::move(right));
    }
}

Operand TermParser::apply(const FilterToken& sign, Kind kind, Operand left, Operand right) {
    const Filter::Term number{.type = FieldType::Signed};
    Filter::Term first = typed(std::move(left), right.constant ? number : right.term);
    const bool scales = kind >= Kind::Multiply;
    const Filter::Term span{.type = FieldType::Seconds};
    const bool times = is_time(first.type);
    Filter::Term second = typed(std::move(right), times ? (scales ? number : span) : first);
    const bool fits =
        kind == Kind::BitwiseAnd
            ? !times && first.type > FieldType::Group && first.type != FieldType::Text &&
                  are_alike(first, second)
            : !has_bytes(first.type) && (scales ? is_integer(second.type) : are_alike(first, second));
    if (!fits)
        throw FilterError(fmt::format("{} does not apply to {} and that", sign.text, name_of(first)),
                          sign.place);
    const auto* divisor = std::get_if<std::uint64_t>(&second.constant.value);
    if (kind >= Kind::Divide && second.kind == Kind::Constant && divisor != nullptr && *divisor == 0)
        throw FilterError("this divides by 0", sign.place);
    const bool masks = kind == Kind::BitwiseAnd;
    Filter::Term result{.kind = kind,
                        .type = masks || times ? first.type : FieldType::Signed,
                        .field = masks ? first.field : std::nullopt};
    if (kind == Kind::Subtract && second.type == FieldType::DateTime) result.type = FieldType::Seconds;
    result.operands.push_back(std::move(first));
    result.operands.push_back(std::move(second));
    return {std::move(result)};
}

Operand TermParser::parse_primary(bool beside_term, unsigned depth) {
    if (depth > limits::filter_nesting)
        tokens_.fail(fmt::format("a filter may nest {} levels at most", limits::filter_nesting));
    const FilterToken& token = tokens_.peek();
    Operand operand;
    const auto* function = std::find_if(functions.begin(), functions.end(), [&](const Operation& each) {
        return tokens_.is(each.spelling) && tokens_.is("(", 1);
    });
    if (function != functions.end()) {
        operand.term = parse_call(function->kind, depth);
    } else if (tokens_.accept("{")) {
        operand = parse(beside_term, depth + 1);
        tokens_.expect("}");
    } else if (!token.is_value()) {
        tokens_.fail(beside_term ? "a value is missing here" : "expected a field name here");
    } else {
        const bool is_word = token.kind == FilterToken::Kind::Word;
        const auto field = is_word ? FieldId::find(token.text) : std::nullopt;
        // A protocol's name may be that of a value too, as in ip.proto == tcp.
        const bool is_field =
            field ? !beside_term || (*field)->type != FieldType::Protocol || tokens_.is("[", 1)
                  : is_word &&
                        (names_record_field(token.text) ||
                         (!beside_term && std::isdigit(static_cast<unsigned char>(token.text.front())) == 0));
        if (!is_field) return {.constant = tokens_.take()};
        operand.term = parse_field();
    }
    if (tokens_.is("[") && !operand.constant) operand.term = parse_slice(std::move(operand.term));
    return operand;
}

Filter::Term TermParser::parse_field() {
    const std::string& word = tokens_.peek().text;
    const bool in_record = names_record_field(word);
    const auto field = in_record ? FieldId("netipc.record.field") : FieldId::find(word);
    if (!field && tokens_.is("(", 1))
        tokens_.fail("unknown function; there are abs, count, len, lower, max, min, string and upper");
    if (!field) tokens_.fail(FieldId::unknown_message(word));
    Filter::Term term{Kind::Field, (*field)->type, field,
                      in_record ? upper_case(word.substr(record_prefix.size())) : ""};
    fields_.set(field->index());
    tokens_.take();
    if (!tokens_.accept("#")) return term;
    std::string_view text = tokens_.peek().text;
    term.layer = take_place(text).value_or(0);
    term.protocol = FieldId::find(word.substr(0, word.find('.')));
    if (term.layer == 0 || !text.empty() || !term.protocol)
        tokens_.fail("write a layer as #1 for the outermost, or #-1 for the innermost");
    fields_.set(term.protocol->index());
    tokens_.take();
    return term;
}

Filter::Term TermParser::parse_call(Kind function, unsigned depth) {
    const FilterToken& name = tokens_.take();
    tokens_.take();
    const bool takes_many = function == Kind::Largest || function == Kind::Smallest;
    Filter::Term call{.kind = function};
    do {
        const bool is_first = call.operands.empty();
        Operand operand = parse(!is_first, depth + 1);
        if (is_first && operand.constant) throw FilterError(name.text + "() needs a field first", name.place);
        Filter::Term argument =
            is_first ? std::move(operand.term) : typed(std::move(operand), call.operands.front());
        const std::string_view need = is_first || are_alike(call.operands.front(), argument)
                                          ? need_of(function, argument)
                                          : "values of one kind";
        if (!need.empty()) throw FilterError(fmt::format("{}() needs {}", name.text, need), name.place);
        call.operands.push_back(std::move(argument));
    } while (takes_many && tokens_.accept(","));
    tokens_.expect(")");
    if (function >= Kind::Lower)
        call.type = function <= Kind::String ? FieldType::Text : call.operands.front().type;
    return call;
}

Filter::Term TermParser::parse_slice(Filter::Term whole) {
    if (!has_bytes(whole.type))
        tokens_.fail(fmt::format("{} is a number and has no bytes to slice", name_of(whole)));
    tokens_.take();
    Filter::Term part{.kind = Kind::Slice, .type = FieldType::Octets};
    part.operands.push_back(std::move(whole));
    do {
        part.ranges.push_back(parse_range());
    } while (tokens_.accept(","));
    tokens_.expect("]");
    return part;
}

Filter::Range TermParser::parse_range() {
    std::string_view text = tokens_.peek().text;
    const auto first = text.starts_with(':') ? 0 : take_place(text);
    Filter::Range range{first.value_or(0)};
    bool valid = first.has_value();
    if (text.empty()) {
        range.length = 1;
    } else if (text != ":") {
        const bool has_length = text.front() == ':';
        text.remove_prefix(1);
        const auto second = take_place(text);
        (has_length ? range.length : range.last) = second;
        valid &= second && text.empty() &&
                 (has_length ? *second > 0 : *second >= range.first || (*second < 0 && range.first >= 0));
    }
    if (!valid) tokens_.fail("write a slice as [offset:length] or [first-last]");
    tokens_.take();
    return range;
}

}  // namespace nsscope
