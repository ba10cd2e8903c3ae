// Display filters, in Wireshark's syntax. docs/filters.md describes the language.
#pragma once

#include <stdexcept>

#include "dissectors/filter/field_tree.hpp"
#include "dissectors/records/decimal.hpp"

namespace nsscope {

class FilterError : public std::runtime_error {
public:
    FilterError(const std::string& message, Place place) : std::runtime_error(message), place_(place) {}
    /// The part of the filter's text that is at fault.
    [[nodiscard]] Place place() const { return place_; }

private:
    Place place_;
};

class Filter {
public:
    /// A constant, in the type of the field that it is compared with.
    struct Literal {
        /// Text and MAC addresses are held as bytes.
        std::variant<std::uint64_t, Duration, IpAddress, Buffer, records::Decimal> value;
        /// For an address, how many bits count.
        std::optional<unsigned> prefix;
    };

    enum class Relation : std::uint8_t {
        Present,
        Equal,
        NotEqual,
        AllEqual,
        AnyNotEqual,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        Contains,
        In
    };

    /// A member of a set: one value, or a range of them.
    struct Member {
        Literal low;
        std::optional<Literal> high;
    };

    struct Test {
        FieldId field;
        Relation relation = Relation::Present;
        /// `field[offset:length]`.
        std::optional<Place> slice;
        /// `field & mask`.
        std::optional<std::uint64_t> mask;
        std::vector<Member> members;
        /// In place of a constant.
        std::optional<FieldId> other_field;
        /// For netipc.record.NAME: which of a record's fields, in upper case.
        std::string record_field;
    };

    struct Expression {
        enum class Kind : std::uint8_t { Test, Not, And, Or };

        Kind kind = Kind::And;
        std::optional<Test> test;
        std::vector<Expression> operands;
    };

    /// Throws `FilterError`. An empty filter matches everything.
    explicit Filter(std::string_view text);

    /// `tree` must have kept at least `fields()`.
    [[nodiscard]] bool matches(const FieldTree& tree) const;
    [[nodiscard]] const FieldSet& fields() const { return fields_; }
    /// The names that it uses after "netipc.record.".
    [[nodiscard]] std::vector<std::string> record_fields() const;

private:
    Expression root_;
    FieldSet fields_;
};

/// Throws `FilterError`.
Filter::Expression parse_filter(std::string_view text, FieldSet& fields);

}  // namespace nsscope
