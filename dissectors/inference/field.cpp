#include "dissectors/inference/field.hpp"

#include <fmt/format.h>

#include <charconv>

#include "dissectors/records/value.hpp"

namespace nsscope::inference {
namespace {

std::size_t digits_of(const Field& field) {
    if (field.form == Form::Packed) return 2 * field.length - 1;
    if (field.form == Form::Binary) return field.length == 2 ? 4 : (field.length == 4 ? 9 : 18);
    return field.length - (field.sign.separate ? 1 : 0);
}

}  // namespace

std::optional<records::Decimal> Field::number_in(Bytes row, Charset charset) const {
    if (!is_number() || row.size() < end()) return std::nullopt;
    using records::Storage;
    const records::Item item{.storage = form == Form::Digits
                                            ? Storage::Zoned
                                            : (form == Form::Packed ? Storage::Packed : Storage::Binary),
                             .picture = {.length = digits_of(*this), .numeric = true, .has_sign = has_sign},
                             .sign = sign};
    return records::number_in(item, slice(row, offset, length), charset);
}

std::optional<std::int64_t> Field::integer_in(Bytes row, Charset charset) const {
    constexpr std::size_t longest = 18;
    const auto number = number_in(row, charset);
    const std::string text = number ? number->text() : "";
    std::int64_t value = 0;
    if (text.size() > longest ||
        std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc())
        return std::nullopt;
    return value;
}

std::string Field::clauses() const {
    if (!is_number()) return fmt::format("PIC X({})", length);
    if (form == Form::Binary && length == 1) return "PIC X COMP-X";
    std::string text = fmt::format("PIC {}9({})", has_sign ? "S" : "", digits_of(*this));
    if (form != Form::Digits) return text + (form == Form::Packed ? " COMP-3" : " COMP");
    if (sign != records::SignPlace{}) text += sign.leading ? " LEADING" : " TRAILING";
    return sign.separate ? text + " SEPARATE" : text;
}

std::string_view Field::type() const {
    constexpr std::array<std::string_view, 6> words{"text", "digits", "packed", "binary", "binary", "text"};
    return constant ? "constant" : words.at(code_of(form));
}

std::string_view to_string(Meaning meaning) {
    constexpr std::array<std::string_view, 8> words{"",        "kind",   "date",  "time",
                                                    "counter", "length", "count", "secret"};
    return words.at(code_of(meaning));
}

}  // namespace nsscope::inference
