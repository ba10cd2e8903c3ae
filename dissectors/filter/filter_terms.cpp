#include "dissectors/filter/filter_terms.hpp"

#include "dissectors/records/record.hpp"

namespace nsscope {
namespace {

using Term = Filter::Term;

/// A protocol's bytes are its header's, but for `contains` and `matches`.
FieldValue own_value(const FieldTree::Node& node) {
    return node.field->type == FieldType::Protocol ? FieldValue(node.where) : node.value;
}

/// The VALUE of NAME=VALUE, if it is the field that the term names.
std::optional<FieldValue> record_value(const Term& term, const FieldValue& value) {
    const std::string_view text = *value.as<std::string_view>();
    const std::size_t sign = text.find('=');
    if (!records::is_called(text.substr(0, sign), term.record_field)) return std::nullopt;
    return text.substr(sign + 1);
}

bool find_field(const Term& term, const FieldTree& tree, bool headers_only, ValueVisitor visit) {
    const std::vector<FieldTree::Node>& nodes = tree.nodes();
    const auto opens_layer = [&](const FieldTree::Node& node) { return node.field == term.protocol; };
    std::int64_t layer = term.layer < 0 ? -std::count_if(nodes.begin(), nodes.end(), opens_layer) - 1 : 0;
    for (const FieldTree::Node& node : nodes) {
        if (term.layer != 0 && opens_layer(node)) ++layer;
        if (node.field != term.field || layer != term.layer) continue;
        if (term.record_field.empty()) {
            if (visit(headers_only ? own_value(node) : node.value)) return true;
        } else if (const auto value = record_value(term, node.value); value && visit(*value)) {
            return true;
        }
    }
    return false;
}

bool find_operand(const Term& term, const FieldTree& tree, ValueVisitor visit) {
    const Term& operand = term.operands.front();
    return operand.kind == Term::Kind::Field ? find_field(operand, tree, true, visit)
                                             : find_value(operand, tree, visit);
}

/// Nothing if the bytes are too few for it.
std::optional<Buffer> sliced(Bytes bytes, const std::vector<Filter::Range>& ranges) {
    const std::int64_t size = std::ssize(bytes);
    const auto from_start = [size](std::int64_t place) { return place < 0 ? size + place : place; };
    Buffer joined;
    for (const Filter::Range& range : ranges) {
        const std::int64_t first = from_start(range.first);
        const std::int64_t end =
            range.length ? first + *range.length : from_start(range.last.value_or(-1)) + 1;
        if (first < 0 || end <= first || end > size) return std::nullopt;
        joined.insert(joined.end(), bytes.begin() + first, bytes.begin() + end);
    }
    return joined;
}

bool apply_function(const Term& term, const FieldValue& value, ValueVisitor visit) {
    const Bytes bytes = bytes_in(value).value_or(Bytes{});
    switch (term.kind) {
        case Term::Kind::Slice: {
            const auto part = sliced(bytes, term.ranges);
            return part && visit(Bytes(*part));
        }
        case Term::Kind::Length: return visit(bytes.size());
        case Term::Kind::Lower: return visit(lower_case(chars_of(bytes)));
        case Term::Kind::Upper: return visit(upper_case(chars_of(bytes)));
        case Term::Kind::String: {
            // Whatever its field's base, a number is spelt in decimal.
            const auto* number = value.as<std::uint64_t>();
            if (number != nullptr) return visit(std::to_string(static_cast<std::int64_t>(*number)));
            return visit(value.as<Bytes>() != nullptr ? to_hex(bytes, ":")
                                                      : to_string(*term.operands.front().field, value));
        }
        default: {
            if (const auto* time = value.as<Duration>()) return visit(abs(*time));
            const std::uint64_t number = *value.as<std::uint64_t>();
            return visit(static_cast<std::int64_t>(number) < 0 ? 0 - number : number);
        }
    }
}

/// Numbers wrap. Nothing comes of a division by 0.
std::optional<std::uint64_t> calculate(Term::Kind kind, std::uint64_t left, std::uint64_t right) {
    const auto dividend = static_cast<std::int64_t>(left);
    const auto divisor = static_cast<std::int64_t>(right);
    switch (kind) {
        case Term::Kind::BitwiseAnd: return left & right;
        case Term::Kind::Add: return left + right;
        case Term::Kind::Subtract: return left - right;
        case Term::Kind::Multiply: return left * right;
        default:
            if (divisor == 0 || (divisor == -1 && dividend == INT64_MIN)) return std::nullopt;
            return static_cast<std::uint64_t>(kind == Term::Kind::Divide ? dividend / divisor
                                                                         : dividend % divisor);
    }
}

bool apply_operator(const Term& term, const FieldValue& left, const FieldValue& right, ValueVisitor visit) {
    const auto number_in = [](const FieldValue& value) -> std::optional<std::uint64_t> {
        if (const auto* time = value.as<Duration>()) return static_cast<std::uint64_t>(time->count());
        return value.as<std::uint64_t>() != nullptr ? std::optional(*value.as<std::uint64_t>())
                                                    : std::nullopt;
    };
    if (const auto first = number_in(left)) {
        const auto result = calculate(term.kind, *first, number_in(right).value_or(0));
        if (!result) return false;
        return left.as<Duration>() != nullptr ? visit(Duration(*result)) : visit(*result);
    }
    const Bytes bytes = bytes_in(left).value_or(Bytes{});
    const Bytes mask = bytes_in(right).value_or(Bytes{});
    Buffer masked(std::min(bytes.size(), mask.size()));
    std::transform(bytes.begin(), bytes.begin() + std::ssize(masked), mask.begin(), masked.begin(),
                   std::bit_and<std::uint8_t>());
    const auto* address = left.as<IpAddress>();
    if (address == nullptr) return visit(Bytes(masked));
    IpAddress network = *address;
    std::copy(masked.begin(), masked.end(), network.octets.begin());
    return visit(network);
}

bool find_extreme(const Term& term, const FieldTree& tree, ValueVisitor visit) {
    // Only numbers and times are allowed, and those are no views.
    std::optional<FieldValue> best;
    for (const Term& operand : term.operands) {
        find_value(operand, tree, [&](const FieldValue& value) {
            if (!best || (term.kind == Term::Kind::Largest ? std::is_gt(compare(value, *best))
                                                           : std::is_lt(compare(value, *best))))
                best = value;
            return false;
        });
    }
    return best && visit(*best);
}

}  // namespace

std::optional<Bytes> bytes_in(const FieldValue& value) {
    if (const auto* bytes = value.as<Bytes>()) return *bytes;
    if (const auto* text = value.as<std::string_view>()) return bytes_of(*text);
    if (const auto* mac = value.as<MacAddress>()) return Bytes(mac->octets);
    if (const auto* address = value.as<IpAddress>()) return address->bytes();
    return std::nullopt;
}

std::partial_ordering compare(const FieldValue& left, const FieldValue& right) {
    if (const auto* number = left.as<std::uint64_t>()) {
        const auto* other = right.as<std::uint64_t>();
        return other != nullptr ? static_cast<std::int64_t>(*number) <=> static_cast<std::int64_t>(*other)
                                : std::partial_ordering::unordered;
    }
    if (const auto* time = left.as<Duration>()) {
        return right.as<Duration>() != nullptr ? *time <=> *right.as<Duration>()
                                               : std::partial_ordering::unordered;
    }
    const auto left_bytes = bytes_in(left);
    const auto right_bytes = bytes_in(right);
    return left_bytes && right_bytes ? chars_of(*left_bytes) <=> chars_of(*right_bytes)
                                     : std::partial_ordering::unordered;
}

FieldValue value_of(const Filter::Literal& literal) {
    if (const auto* bytes = std::get_if<Buffer>(&literal.value)) return Bytes(*bytes);
    if (const auto* address = std::get_if<IpAddress>(&literal.value)) return *address;
    if (const auto* time = std::get_if<Duration>(&literal.value)) return *time;
    return std::get<std::uint64_t>(literal.value);
}

bool find_value(const Term& term, const FieldTree& tree, ValueVisitor visit) {
    if (term.kind == Term::Kind::Field) return find_field(term, tree, false, visit);
    if (term.kind == Term::Kind::Constant) return visit(value_of(term.constant));
    if (term.kind == Term::Kind::Largest || term.kind == Term::Kind::Smallest)
        return find_extreme(term, tree, visit);
    if (term.kind == Term::Kind::Count) {
        std::uint64_t count = 0;
        find_operand(term, tree, [&](const FieldValue& /*value*/) { return ++count == 0; });
        // As in Wireshark, a field that is absent has no count.
        return count > 0 && visit(count);
    }
    if (term.kind == Term::Kind::Length && term.operands.front().kind == Term::Kind::Field &&
        term.operands.front().record_field.empty() && !has_bytes(term.operands.front().type)) {
        return std::any_of(tree.nodes().begin(), tree.nodes().end(), [&](const FieldTree::Node& node) {
            return node.field == term.operands.front().field && visit(node.where.size());
        });
    }
    return find_operand(term, tree, [&](const FieldValue& left) {
        if (term.kind < Term::Kind::BitwiseAnd) return apply_function(term, left, visit);
        return find_value(term.operands.back(), tree,
                          [&](const FieldValue& right) { return apply_operator(term, left, right, visit); });
    });
}

}  // namespace nsscope
