// Evaluation of display filters.
#include "dissectors/filter/filter.hpp"

#include <map>

#include "dissectors/filter/filter_terms.hpp"

namespace nsscope {
namespace {

using Relation = Filter::Relation;
using Order = std::partial_ordering;

Order compare_with(const FieldValue& value, const Filter::Literal& literal) {
    if (const auto* wanted = std::get_if<records::Decimal>(&literal.value)) {
        const auto number = records::Decimal::parse(chars_of(bytes_in(value).value_or(Bytes{})));
        return number ? *number <=> *wanted : Order::unordered;
    }
    const auto* address = value.as<IpAddress>();
    const auto* network = std::get_if<IpAddress>(&literal.value);
    if (address != nullptr && network != nullptr && literal.prefix &&
        address->in_prefix(*network, *literal.prefix)) {
        return Order::equivalent;
    }
    return compare(value, value_of(literal));
}

bool holds(Relation relation, Order order) {
    switch (relation) {
        case Relation::NotEqual: return std::is_neq(order);
        case Relation::Less: return std::is_lt(order);
        case Relation::LessOrEqual: return std::is_lteq(order);
        case Relation::Greater: return std::is_gt(order);
        case Relation::GreaterOrEqual: return std::is_gteq(order);
        default: return std::is_eq(order);
    }
}

bool holds(Relation relation, const FieldValue& value, const FieldValue& other) {
    if (relation != Relation::Contains) return holds(relation, compare(value, other));
    return chars_of(bytes_in(value).value_or(Bytes{})).find(chars_of(bytes_in(other).value_or(Bytes{}))) !=
           std::string_view::npos;
}

/// What is worked out is true if it is not zero, and anything else if it is there.
bool is_true(const Filter::Term& term, const FieldValue& value) {
    if (term.kind < Filter::Term::Kind::BitwiseAnd) return true;
    if (const auto bytes = bytes_in(value))
        return std::any_of(bytes->begin(), bytes->end(), [](std::uint8_t byte) { return byte != 0; });
    return std::is_neq(
        compare(value, value.as<Duration>() != nullptr ? FieldValue(Duration{}) : FieldValue(0)));
}

/// A field can occur several times in a frame. With none, no test holds.
template <typename Passes>
bool holds_for(bool all, const Filter::Term& term, const FieldTree& tree, Passes passes) {
    bool result = false;
    find_value(term, tree, [&](const FieldValue& value) {
        result = passes(value);
        return result != all;
    });
    return result;
}

bool passes(const Filter::Test& test, const FieldValue& value, const FieldTree& tree) {
    if (test.index) return test.index->contains(value);
    if (test.relation == Relation::Present) return is_true(test.subject, value);
    if (test.pattern) return test.pattern->is_in(bytes_in(value).value_or(Bytes{}));
    if (test.other) {
        return holds_for(test.for_all, *test.other, tree,
                         [&](const FieldValue& other) { return holds(test.relation, value, other); });
    }
    return std::any_of(test.members.begin(), test.members.end(), [&](const Filter::Member& member) {
        if (test.relation == Relation::Contains) return holds(test.relation, value, value_of(member.low));
        if (member.high)
            return std::is_gteq(compare_with(value, member.low)) &&
                   std::is_lteq(compare_with(value, *member.high));
        return holds(test.relation, compare_with(value, member.low));
    });
}

bool evaluate(const Filter::Expression& expression, const FieldTree& tree) {
    using enum Filter::Expression::Kind;
    if (const auto& test = expression.test) {
        return holds_for(test->for_all, test->subject, tree,
                         [&](const FieldValue& value) { return passes(*test, value, tree); });
    }
    bool odd = false;
    for (const Filter::Expression& operand : expression.operands) {
        const bool value = evaluate(operand, tree);
        if (expression.kind == Not) return !value;
        if (expression.kind != ExclusiveOr && value == (expression.kind == Or)) return value;
        odd = odd != value;
    }
    return expression.kind == ExclusiveOr ? odd : expression.kind == And;
}

bool is_membership(const Filter::Test& test) {
    return (test.relation == Relation::Equal || test.relation == Relation::In) && !test.other &&
           !test.pattern;
}

std::optional<MemberIndex> index_of(const std::vector<Filter::Member>& members) {
    if (members.size() < 2) return std::nullopt;
    MemberIndex index;
    for (const auto& [low, high] : members) {
        if (std::holds_alternative<records::Decimal>(low.value) ||
            (high && std::holds_alternative<records::Decimal>(high->value)))
            return std::nullopt;
        const auto* network = std::get_if<IpAddress>(&low.value);
        if (high ? !index.add_range(value_of(low), value_of(*high))
                 : !(network != nullptr && low.prefix ? index.add_network(*network, *low.prefix)
                                                      : index.add(value_of(low))))
            return std::nullopt;
    }
    index.sort();
    return index;
}

/// Makes `a == 1 or a == 2` into `a in {1, 2}`.
void join_alternatives(std::vector<Filter::Expression>& operands) {
    std::vector<Filter::Expression> joined;
    std::map<std::size_t, std::size_t> place_of_field;
    for (Filter::Expression& operand : operands) {
        const Filter::Test* test = operand.test ? &*operand.test : nullptr;
        if (test != nullptr && is_membership(*test) && !test->for_all &&
            test->subject.kind == Filter::Term::Kind::Field && test->subject.field &&
            test->subject.layer == 0 && test->subject.record_field.empty()) {
            const auto [entry, is_first] =
                place_of_field.try_emplace(test->subject.field->index(), joined.size());
            if (std::optional<Filter::Test>* first = is_first ? nullptr : &joined[entry->second].test;
                first != nullptr && *first) {
                (*first)->members.insert((*first)->members.end(), test->members.begin(), test->members.end());
                continue;
            }
        }
        joined.push_back(std::move(operand));
    }
    operands = std::move(joined);
}

void prepare(Filter::Expression& expression) {
    if (expression.kind == Filter::Expression::Kind::Or) join_alternatives(expression.operands);
    for (Filter::Expression& operand : expression.operands) prepare(operand);
    if (expression.test && is_membership(*expression.test))
        expression.test->index = index_of(expression.test->members);
}

void add_record_fields(const Filter::Term& term, std::vector<std::string>& names) {
    if (!term.record_field.empty()) names.push_back(term.record_field);
    for (const Filter::Term& operand : term.operands) add_record_fields(operand, names);
}

void add_record_fields(const Filter::Expression& expression, std::vector<std::string>& names) {
    if (expression.test) add_record_fields(expression.test->subject, names);
    if (expression.test && expression.test->other) add_record_fields(*expression.test->other, names);
    for (const Filter::Expression& operand : expression.operands) add_record_fields(operand, names);
}

}  // namespace

Filter::Filter(std::string_view text) {
    root_ = parse_filter(text, fields_);
    prepare(root_);
}

bool Filter::matches(const FieldTree& tree) const { return evaluate(root_, tree); }

std::vector<std::string> Filter::record_fields() const {
    std::vector<std::string> names;
    add_record_fields(root_, names);
    return names;
}

}  // namespace nsscope
