// The grammar of display filters. term_parser.hpp has that of a term.
//
//   or    = xor {("or" | "||") xor}
//   xor   = and {("xor" | "^^") and}
//   and   = unary {("and" | "&&") unary}
//   unary = ("not" | "!") unary | "(" or ")" | test
//   test  = ["any" | "all"] term [relation term | "matches" string | ["not"] "in" "{" member {[","] member}
//   "}"]
#include <fmt/format.h>

#include "dissectors/filter/term_parser.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

using Expression = Filter::Expression;
using Relation = Filter::Relation;

struct Spelling {
    std::string_view symbol;
    std::string_view word;
    Relation relation;
    bool for_all = false;
};

constexpr auto relations = std::to_array<Spelling>({
    {"==", "eq", Relation::Equal},
    {"==", "any_eq", Relation::Equal},
    {"!=", "ne", Relation::NotEqual, true},
    {"!=", "all_ne", Relation::NotEqual, true},
    {"===", "all_eq", Relation::Equal, true},
    {"!==", "any_ne", Relation::NotEqual},
    {"<", "lt", Relation::Less},
    {"<=", "le", Relation::LessOrEqual},
    {">", "gt", Relation::Greater},
    {">=", "ge", Relation::GreaterOrEqual},
    {"contains", "contains", Relation::Contains},
    {"~", "matches", Relation::Matches},
});

Expression combine(Expression::Kind kind, Expression first) {
    Expression expression{kind};
    expression.operands.push_back(std::move(first));
    return expression;
}

class Parser {
public:
    Parser(std::string_view text, FieldSet& fields) : tokens_(text), terms_(tokens_, fields) {}

    Expression parse() {
        if (tokens_.peek().kind == FilterToken::Kind::End) return {};
        Expression expression = parse_list(0, 0);
        if (tokens_.is(")")) tokens_.fail("this parenthesis was never opened");
        if (tokens_.peek().kind != FilterToken::Kind::End)
            tokens_.fail(R"(expected a comparison, "and" or "or" here)");
        return expression;
    }

private:
    Expression parse_list(std::size_t level, unsigned depth) {
        struct Connective {
            std::string_view word;
            std::string_view symbol;
            Expression::Kind kind;
        };
        static constexpr auto connectives =
            std::to_array<Connective>({{"or", "||", Expression::Kind::Or},
                                       {"xor", "^^", Expression::Kind::ExclusiveOr},
                                       {"and", "&&", Expression::Kind::And}});
        if (level == connectives.size()) return parse_unary(depth);
        const Connective& connective = connectives.at(level);
        Expression list = combine(connective.kind, parse_list(level + 1, depth));
        while (tokens_.accept(connective.word, connective.symbol))
            list.operands.push_back(parse_list(level + 1, depth));
        return list.operands.size() > 1 ? std::move(list) : std::move(list.operands.front());
    }

    Expression parse_unary(unsigned depth) {
        if (depth > limits::filter_nesting) {
            tokens_.fail(fmt::format("a filter may nest {} levels at most", limits::filter_nesting));
        }
        if (tokens_.accept("not", "!")) return combine(Expression::Kind::Not, parse_unary(depth + 1));
        if (!tokens_.accept("(")) return parse_test();
        Expression inner = parse_list(0, depth + 1);
        tokens_.expect(")");
        return inner;
    }

    Expression parse_test() {
        const bool all = tokens_.accept("all");
        const bool any = !all && tokens_.accept("any");
        const FilterToken& first = tokens_.peek();
        Operand left = terms_.parse(false);
        const bool negated = tokens_.is("not") && tokens_.is("in", 1) && tokens_.accept("not");
        const auto* spelling = std::find_if(relations.begin(), relations.end(), [this](const Spelling& each) {
            return tokens_.is(each.symbol) || tokens_.is(each.word);
        });
        const bool compares = spelling != relations.end() && spelling->relation < Relation::Contains;
        if (left.constant && !compares) throw FilterError("expected a field name here", first.place);
        Filter::Test test;
        if (spelling != relations.end()) {
            test = parse_comparison(std::move(left), *spelling);
        } else {
            test.subject = std::move(left.term);
            if (tokens_.accept("in")) parse_set(test);
        }
        test.for_all = all || (test.for_all && !any);
        Expression tested{Expression::Kind::Test, std::move(test)};
        return negated ? combine(Expression::Kind::Not, std::move(tested)) : tested;
    }

    Filter::Test parse_comparison(Operand left, const Spelling& spelling) {
        const bool searches = spelling.relation >= Relation::Contains;
        if (searches && !has_bytes(left.term.type)) {
            tokens_.fail(fmt::format("{} is a number, so {} does not apply; use ==", name_of(left.term),
                                     spelling.word));
        }
        if (!left.constant && left.term.type == FieldType::Group) {
            tokens_.fail(fmt::format("{} has no value. Name it by itself to ask whether it is there",
                                     name_of(left.term)));
        }
        tokens_.take();
        Filter::Test test{.relation = spelling.relation, .for_all = spelling.for_all};
        const FilterToken& token = tokens_.peek();
        if (spelling.relation == Relation::Matches) {
            test.subject = std::move(left.term);
            test.pattern = parse_pattern();
            return test;
        }
        Operand right = terms_.parse(!left.constant);
        if (left.constant && right.constant) throw FilterError("expected a field name here", token.place);
        test.subject = TermParser::typed(std::move(left), right.term);
        if (right.constant) {
            test.members.push_back({parse_literal(*right.constant, test.subject, searches)});
        } else if (TermParser::are_alike(test.subject, right.term)) {
            test.other = std::move(right.term);
        } else {
            throw FilterError(
                fmt::format("{} cannot be compared with {}", name_of(test.subject), name_of(right.term)),
                token.place);
        }
        return test;
    }

    Pattern parse_pattern() {
        if (tokens_.peek().kind != FilterToken::Kind::String)
            tokens_.fail("put the regular expression in double quotes");
        const FilterToken& token = tokens_.take();
        try {
            return Pattern(token.text);
        } catch (const std::invalid_argument& error) {
            throw FilterError(std::string("in the regular expression: ") + error.what(), token.place);
        }
    }

    void parse_set(Filter::Test& test) {
        test.relation = Relation::In;
        tokens_.expect("{");
        do {
            Filter::Member member{parse_literal(tokens_.take(), test.subject)};
            if (tokens_.accept("..")) member.high = parse_literal(tokens_.take(), test.subject);
            test.members.push_back(std::move(member));
        } while (tokens_.accept(",") || tokens_.peek().is_value());
        tokens_.expect("}");
    }

    FilterTokens tokens_;
    TermParser terms_;
};

}  // namespace

Filter::Expression parse_filter(std::string_view text, FieldSet& fields) {
    return Parser(text, fields).parse();
}

}  // namespace nsscope
