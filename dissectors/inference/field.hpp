// A field as it is guessed from the messages.
#pragma once

#include "dissectors/copybook/decimal.hpp"
#include "dissectors/copybook/layout.hpp"
#include "dissectors/inference/alphabet.hpp"

namespace nsscope::inference {

enum class Form : std::uint8_t {
    Text,
    Digits,
    Packed,
    Binary,
    Opaque,  ///< bytes with no structure that shows
    Sign,    ///< of digits, until it is joined to them
};

enum class Meaning : std::uint8_t { None, Kind, Date, Time, Counter, Length, Count, Secret };

struct Field {
    /// What a reply takes from its request.
    struct Source {
        /// The request's kind, if there are several.
        std::optional<std::string> kind;
        std::size_t offset = 0;
    };

    std::size_t offset = 0;
    std::size_t length = 0;
    Form form = Form::Text;
    Meaning meaning = Meaning::None;
    bool has_sign = false;
    records::SignPlace sign;
    /// Of a date or a time, such as YYMMDD.
    std::string_view pattern;

    bool constant = false;
    /// It lies in the repeated group.
    bool repeats = false;
    /// It takes the rest of the message, so `length` is the most that was seen.
    bool open_ended = false;
    std::optional<Source> source;
    /// Safe to print. Text has no range, and a secret has neither.
    std::string low;
    std::string high;
    std::vector<std::string> examples;

    [[nodiscard]] std::size_t end() const { return offset + length; }
    [[nodiscard]] bool is_number() const { return form >= Form::Digits && form <= Form::Binary; }
    /// Nothing unless it is a number, and the row holds a valid one.
    [[nodiscard]] std::optional<records::Decimal> number_in(Bytes row, Charset charset) const;
    [[nodiscard]] std::optional<std::int64_t> integer_in(Bytes row, Charset charset) const;
    /// "PIC S9(5) COMP-3".
    [[nodiscard]] std::string clauses() const;
    /// "text", "digits", "packed", "binary" or "constant".
    [[nodiscard]] std::string_view type() const;
};

using Fields = std::vector<Field>;

/// Empty for `None`.
std::string_view to_string(Meaning meaning);

}  // namespace nsscope::inference
