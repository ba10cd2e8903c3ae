// Display filters, in Wireshark's syntax. docs/filters.md describes the language.
#pragma once

#include <stdexcept>

#include "dissectors/copybook/decimal.hpp"
#include "dissectors/filter/field_tree.hpp"
#include "dissectors/filter/member_index.hpp"
#include "dissectors/filter/pattern.hpp"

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
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        Contains,
        Matches,
        In
    };

    /// A member of a set: one value, or a range of them.
    struct Member {
        Literal low;
        std::optional<Literal> high;
    };

    /// `[offset:length]` or `[first-last]`. A negative place counts from the end.
    struct Range {
        std::int64_t first = 0;
        std::optional<std::int64_t> length;
        /// With neither, it runs to the end.
        std::optional<std::int64_t> last;
    };

    /// Something that has values in a frame: none, one, or as a field that occurs several times, more.
    struct Term {
        enum class Kind : std::uint8_t {
            Field,
            Constant,
            Slice,
            // Functions.
            Length,
            Count,
            Lower,
            Upper,
            String,
            Absolute,
            Largest,
            Smallest,
            // Operators.
            BitwiseAnd,
            Add,
            Subtract,
            Multiply,
            Divide,
            Remainder,
        };

        Kind kind = Kind::Constant;
        FieldType type = FieldType::Decimal;
        /// For the others, the field whose names a constant beside it may use.
        std::optional<FieldId> field;
        /// For netipc.record.NAME: which of a record's fields, in upper case.
        std::string record_field;
        /// For `field#N`: the field's protocol, and which of its layers counts, from 1 or from -1.
        std::optional<FieldId> protocol;
        std::int64_t layer = 0;
        Literal constant;
        std::vector<Range> ranges;
        std::vector<Term> operands;
    };

    struct Test {
        Term subject;
        Relation relation = Relation::Present;
        /// Whether every value of the subject must pass, or any.
        bool for_all = false;
        /// What it is compared with: one of these.
        std::vector<Member> members;
        std::optional<Term> other;
        std::optional<Pattern> pattern;
        /// It stands for `members`, where the test is whether a value is among them.
        std::optional<MemberIndex> index;
    };

    struct Expression {
        enum class Kind : std::uint8_t { Test, Not, And, Or, ExclusiveOr };

        Kind kind = Kind::And;
        std::optional<Test> test;
        std::vector<Expression> operands;
    };

    /// Throws `FilterError`. An empty filter matches everything.
    explicit Filter(std::string_view text);

    /// `tree` must have kept at least `fields()`. Throws `SearchTooLong`.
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
