// The grammar of display filters:
//
//   or    = and {("or" | "||") and}
//   and   = unary {("and" | "&&") unary}
//   unary = ("not" | "!") unary | "(" or ")" | test
//   test  = field [slice | "&" number] [relation value | ["not"] "in" "{" member {[","] member} "}"]
#include <fmt/format.h>

#include "dissectors/filter/filter_tokens.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

using Expression = Filter::Expression;
using Relation = Filter::Relation;

struct Spelling {
    std::string_view symbol;
    std::string_view word;
    Relation relation;
};

constexpr auto relations = std::to_array<Spelling>({
    {"==", "eq", Relation::Equal},
    {"!=", "ne", Relation::NotEqual},
    {"===", "all_eq", Relation::AllEqual},
    {"!==", "any_ne", Relation::AnyNotEqual},
    {"<", "lt", Relation::Less},
    {"<=", "le", Relation::LessOrEqual},
    {">", "gt", Relation::Greater},
    {">=", "ge", Relation::GreaterOrEqual},
    {"contains", "contains", Relation::Contains},
});

bool has_bytes(FieldType type) { return !is_integer(type) && type != FieldType::Seconds; }

Expression combine(Expression::Kind kind, Expression first) {
    Expression expression{kind};
    expression.operands.push_back(std::move(first));
    return expression;
}

class Parser {
public:
    Parser(std::string_view text, FieldSet& fields) : tokens_(split_filter(text)), fields_(fields) {}

    Expression parse() {
        if (peek().kind == FilterToken::Kind::End) return {};
        Expression expression = parse_or(0);
        if (is(")")) fail("this parenthesis was never opened");
        if (is("matches")) fail("regular expressions are not supported; use contains");
        if (peek().kind != FilterToken::Kind::End) fail("expected a comparison, \"and\" or \"or\" here");
        return expression;
    }

private:
    [[nodiscard]] const FilterToken& peek() const { return tokens_[position_]; }
    const FilterToken& take() {
        return tokens_[peek().kind == FilterToken::Kind::End ? position_ : position_++];
    }
    [[nodiscard]] bool is(std::string_view text) const {
        return peek().kind != FilterToken::Kind::String && lower_case(peek().text) == text;
    }
    bool accept(std::string_view text, std::string_view synonym = {}) {
        if (!is(text) && (synonym.empty() || !is(synonym))) return false;
        take();
        return true;
    }
    [[noreturn]] void fail(const std::string& message) const { throw FilterError(message, peek().place); }
    void expect(std::string_view symbol) {
        if (!accept(symbol)) fail(fmt::format("expected \"{}\" here", symbol));
    }

    Expression parse_or(unsigned depth) {
        Expression any = combine(Expression::Kind::Or, parse_and(depth));
        while (accept("or", "||")) any.operands.push_back(parse_and(depth));
        return any;
    }

    Expression parse_and(unsigned depth) {
        Expression all = combine(Expression::Kind::And, parse_unary(depth));
        while (accept("and", "&&")) all.operands.push_back(parse_unary(depth));
        return all;
    }

    Expression parse_unary(unsigned depth) {
        if (depth > limits::filter_nesting) {
            fail(fmt::format("a filter may nest {} levels at most", limits::filter_nesting));
        }
        if (accept("not", "!")) return combine(Expression::Kind::Not, parse_unary(depth + 1));
        if (!accept("(")) return parse_test();
        Expression inner = parse_or(depth + 1);
        expect(")");
        return inner;
    }

    static bool is_function(std::string_view word) {
        constexpr auto names = std::to_array<std::string_view>(
            {"abs", "count", "len", "lower", "max", "min", "string", "upper"});
        return std::find(names.begin(), names.end(), word) != names.end();
    }

    FieldId parse_field() {
        if (peek().kind != FilterToken::Kind::Word) fail("expected a field name here");
        const auto field = FieldId::find(peek().text);
        if (!field && is_function(peek().text)) fail("Wireshark's functions are not supported");
        if (!field) fail(FieldId::unknown_message(peek().text));
        take();
        fields_.set(field->index());
        return *field;
    }

    Filter::Test parse_subject() {
        constexpr std::string_view prefix = "netipc.record.";
        const std::string& word = peek().text;
        if (peek().kind != FilterToken::Kind::Word || !word.starts_with(prefix) || word == prefix ||
            FieldId::find(word)) {
            return {parse_field()};
        }
        Filter::Test test{.field = "netipc.record.field",
                          .record_field = upper_case(take().text.substr(prefix.size()))};
        fields_.set(test.field.index());
        return test;
    }

    Filter::Literal parse_value(const Filter::Test& test, bool as_bytes) {
        const FilterToken& token = take();
        const bool may_be_number =
            !test.record_field.empty() && !as_bytes && token.kind == FilterToken::Kind::Word;
        if (const auto number = records::Decimal::parse(token.text); number && may_be_number) {
            return {*number};
        }
        return parse_literal(token, test.field, as_bytes);
    }

    Expression parse_test() {
        Filter::Test test = parse_subject();
        if (is("[")) test.slice = parse_slice(test.field);
        if (is("&")) test.mask = parse_mask(test.field);
        const bool negated = is("not") && lower_case(tokens_[position_ + 1].text) == "in" && accept("not");
        if (accept("in")) {
            parse_set(test);
        } else {
            parse_comparison(test);
        }
        Expression tested{Expression::Kind::Test, std::move(test)};
        return negated ? combine(Expression::Kind::Not, std::move(tested)) : tested;
    }

    /// `[offset]`, `[offset:length]`, `[offset:]` or `[first-last]`.
    Place parse_slice(FieldId field) {
        if (!has_bytes(field->type)) {
            fail(fmt::format("{} is a number and has no bytes to slice", field->name));
        }
        take();
        const std::string& text = peek().text;
        const std::size_t mark = std::min(text.find_first_of(":-"), text.size());
        const auto first = text.starts_with(':') ? 0 : parse_number(text.substr(0, mark));
        std::optional<std::uint64_t> length = text.ends_with(':') ? SIZE_MAX : 1;
        if (mark + 1 < text.size()) length = parse_number(text.substr(mark + 1));
        if (first && length && text[mark] == '-') length = *length >= *first ? *length - *first + 1 : 0;
        if (!first || length.value_or(0) == 0) fail("write a slice as [offset:length] or [first-last]");
        take();
        expect("]");
        return {*first, length.value_or(0)};
    }

    std::uint64_t parse_mask(FieldId field) {
        if (!is_integer(field->type)) {
            fail(fmt::format("{} is not a whole number, so & does not apply", field->name));
        }
        take();
        return std::get<std::uint64_t>(parse_literal(take(), field, false).value);
    }

    void parse_comparison(Filter::Test& test) {
        for (const Spelling& spelling : relations) {
            if (!is(spelling.symbol) && !is(spelling.word)) continue;
            const bool contains = spelling.relation == Relation::Contains;
            if (contains && !has_bytes(test.field->type)) {
                fail(fmt::format("{} is a number, so contains does not apply; use ==", test.field->name));
            }
            take();
            test.relation = spelling.relation;
            if (!contains && names_comparable_field(test.field)) {
                test.other_field = parse_field();
            } else {
                test.members.push_back({parse_value(test, contains || test.slice)});
            }
            return;
        }
    }

    [[nodiscard]] bool names_comparable_field(FieldId left) const {
        const auto right = peek().kind == FilterToken::Kind::Word ? FieldId::find(peek().text) : std::nullopt;
        if (!right || (*right)->type == FieldType::Protocol) return false;
        return (*right)->type == left->type || (is_integer((*right)->type) && is_integer(left->type));
    }

    void parse_set(Filter::Test& test) {
        test.relation = Relation::In;
        expect("{");
        do {
            Filter::Member member{parse_value(test, test.slice.has_value())};
            if (accept("..")) member.high = parse_value(test, test.slice.has_value());
            test.members.push_back(std::move(member));
        } while (accept(",") || peek().kind == FilterToken::Kind::Word ||
                 peek().kind == FilterToken::Kind::String);
        expect("}");
    }

    std::vector<FilterToken> tokens_;
    std::size_t position_ = 0;
    FieldSet& fields_;
};

}  // namespace

Filter::Expression parse_filter(std::string_view text, FieldSet& fields) {
    return Parser(text, fields).parse();
}

}  // namespace nsscope
