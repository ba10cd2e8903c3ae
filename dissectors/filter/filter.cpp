// Evaluation of display filters.
#include "dissectors/filter/filter.hpp"
#include "dissectors/records/record.hpp"

namespace nsscope {
namespace {

using Relation = Filter::Relation;

/// Values that cannot be compared are unordered.
using Order = std::partial_ordering;

std::optional<Bytes> bytes_in(const FieldValue& value) {
    if (const auto* bytes = value.as<Bytes>()) return *bytes;
    if (const auto* text = value.as<std::string_view>()) return bytes_of(*text);
    if (const auto* mac = value.as<MacAddress>()) return Bytes(mac->octets);
    if (const auto* address = value.as<IpAddress>()) return address->bytes();
    return std::nullopt;
}

Order compare(const FieldValue& left, const FieldValue& right) {
    if (const auto* number = left.as<std::uint64_t>()) {
        const auto* other = right.as<std::uint64_t>();
        return other != nullptr ? static_cast<std::int64_t>(*number) <=> static_cast<std::int64_t>(*other)
                                : Order::unordered;
    }
    if (const auto* time = left.as<Duration>()) {
        return right.as<Duration>() != nullptr ? *time <=> *right.as<Duration>() : Order::unordered;
    }
    const auto left_bytes = bytes_in(left);
    const auto right_bytes = bytes_in(right);
    return left_bytes && right_bytes ? chars_of(*left_bytes) <=> chars_of(*right_bytes) : Order::unordered;
}

FieldValue value_of(const Filter::Literal& literal) {
    if (const auto* bytes = std::get_if<Buffer>(&literal.value)) return Bytes(*bytes);
    if (const auto* address = std::get_if<IpAddress>(&literal.value)) return *address;
    if (const auto* time = std::get_if<Duration>(&literal.value)) return *time;
    return std::get<std::uint64_t>(literal.value);
}

Order compare(const FieldValue& value, const Filter::Literal& literal) {
    if (const auto* wanted = std::get_if<records::Decimal>(&literal.value)) {
        const auto number = records::Decimal::parse(*value.as<std::string_view>());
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
        case Relation::NotEqual:
        case Relation::AnyNotEqual: return std::is_neq(order);
        case Relation::Less: return std::is_lt(order);
        case Relation::LessOrEqual: return std::is_lteq(order);
        case Relation::Greater: return std::is_gt(order);
        case Relation::GreaterOrEqual: return std::is_gteq(order);
        default: return std::is_eq(order);
    }
}

bool is_all(Relation relation) { return relation == Relation::NotEqual || relation == Relation::AllEqual; }

/// The VALUE of NAME=VALUE, if it is the field that the test names.
std::optional<FieldValue> record_value(const Filter::Test& test, const FieldValue& value) {
    const std::string_view text = *value.as<std::string_view>();
    const std::size_t sign = text.find('=');
    if (!records::is_called(text.substr(0, sign), test.record_field)) return std::nullopt;
    return text.substr(sign + 1);
}

/// Applies the test's slice or mask. Nothing is left of a field that is too short for the slice.
std::optional<FieldValue> operand(const Filter::Test& test, const FieldValue& value) {
    if (const auto* number = value.as<std::uint64_t>(); number != nullptr && test.mask) {
        return *number & *test.mask;
    }
    if (!test.slice) return value;
    const Bytes part = slice(bytes_in(value).value_or(Bytes{}), test.slice->offset, test.slice->length);
    if (part.empty() || (test.slice->length != SIZE_MAX && part.size() < test.slice->length)) {
        return std::nullopt;
    }
    return part;
}

bool passes(const Filter::Test& test, const FieldValue& value, const FieldTree& tree) {
    if (test.relation == Relation::Present) return !test.mask || std::is_neq(compare(value, FieldValue(0)));
    if (test.other_field) {
        bool any = false;
        for (const FieldTree::Node& node : tree.nodes()) {
            if (node.field != test.other_field) continue;
            any = holds(test.relation, compare(value, node.value));
            if (any != is_all(test.relation)) break;
        }
        return any;
    }
    return std::any_of(test.members.begin(), test.members.end(), [&](const Filter::Member& member) {
        if (test.relation == Relation::Contains) {
            const std::string_view needle = chars_of(std::get<Buffer>(member.low.value));
            return chars_of(bytes_in(value).value_or(Bytes{})).find(needle) != std::string_view::npos;
        }
        if (member.high) {
            return std::is_gteq(compare(value, member.low)) && std::is_lteq(compare(value, *member.high));
        }
        return holds(test.relation, compare(value, member.low));
    });
}

/// A field can occur several times in a frame. `!=` and `===` must hold for all of them, the others for any.
bool evaluate(const Filter::Test& test, const FieldTree& tree) {
    bool result = false;
    for (const FieldTree::Node& node : tree.nodes()) {
        if (node.field != test.field) continue;
        const auto whole = test.record_field.empty() ? node.value : record_value(test, node.value);
        const auto value = whole ? operand(test, *whole) : std::nullopt;
        if (!value) continue;
        result = passes(test, *value, tree);
        if (result != is_all(test.relation)) break;
    }
    return result;
}

bool evaluate(const Filter::Expression& expression, const FieldTree& tree) {
    using enum Filter::Expression::Kind;
    if (expression.test) return evaluate(*expression.test, tree);
    for (const Filter::Expression& operand : expression.operands) {
        const bool value = evaluate(operand, tree);
        if (expression.kind == Not) return !value;
        if (value == (expression.kind == Or)) return value;
    }
    return expression.kind == And;
}

void add_record_fields(const Filter::Expression& expression, std::vector<std::string>& names) {
    if (expression.test && !expression.test->record_field.empty()) {
        names.push_back(expression.test->record_field);
    }
    for (const Filter::Expression& operand : expression.operands) add_record_fields(operand, names);
}

}  // namespace

Filter::Filter(std::string_view text) { root_ = parse_filter(text, fields_); }

bool Filter::matches(const FieldTree& tree) const { return evaluate(root_, tree); }

std::vector<std::string> Filter::record_fields() const {
    std::vector<std::string> names;
    add_record_fields(root_, names);
    return names;
}

}  // namespace nsscope
