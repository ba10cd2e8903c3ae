#include "dissectors/inference/values.hpp"

#include <map>

#include "decoder/ns/logon.hpp"
#include "dissectors/inference/dates.hpp"
#include "dissectors/records/value.hpp"

namespace nsscope::inference {
namespace {

constexpr std::size_t most_examples = 3;
constexpr std::size_t example_bytes = 24;
/// With fewer messages, any field may be the same in all.
constexpr std::size_t fewest_for_constants = 3;

std::string example_of(const Field& field, Bytes row, Charset charset) {
    const Bytes bytes = slice(row, field.offset, field.length);
    if (field.form == Form::Text) {
        const Bytes text = records::without_padding(bytes, charset);
        return printable(slice(text, 0, example_bytes), charset) + (text.size() > example_bytes ? "..." : "");
    }
    if (field.form == Form::Digits && field.meaning != Meaning::None && !field.has_sign)
        return printable(bytes, charset);
    const auto number = field.number_in(row, charset);
    return number
               ? number->text()
               : to_hex(slice(bytes, 0, example_bytes / 2)) + (bytes.size() > example_bytes / 2 ? "..." : "");
}

/// The commonest values.
void add_examples(Field& field, const Rows& rows, Charset charset) {
    struct Seen {
        std::size_t first = 0;
        std::size_t count = 0;
    };
    std::map<std::string_view, Seen> values;
    for (std::size_t row = 0; row < rows.size(); ++row) {
        ++values.try_emplace(chars_of(slice(rows[row], field.offset, field.length)), Seen{row})
              .first->second.count;
    }
    std::vector<Seen> ranked;
    ranked.reserve(values.size());
    for (const auto& [value, seen] : values) ranked.push_back(seen);
    std::sort(ranked.begin(), ranked.end(), [](Seen left, Seen right) {
        return std::tie(right.count, left.first) < std::tie(left.count, right.first);
    });
    ranked.resize(std::min(ranked.size(), most_examples));
    for (const Seen seen : ranked) field.examples.push_back(example_of(field, rows[seen.first], charset));
    field.constant =
        values.size() == 1 && (rows.size() >= fewest_for_constants || field.meaning == Meaning::Kind);
}

bool is_signed(const Field& field, const Rows& rows) {
    const auto any = [&](auto test) { return std::any_of(rows.begin(), rows.end(), test); };
    if (field.form == Form::Packed)
        return any([&](Bytes row) { return (row[field.end() - 1] & 0xFU) != 0xF; });
    if (field.form != Form::Binary) return field.has_sign;
    // A negative number is seldom as far from zero as it can be.
    return field.length > 1 &&
           !any([&](Bytes row) { return row[field.offset] >= 0x80 && row[field.offset] < 0xC0; });
}

bool rises(const std::vector<std::int64_t>& values, const std::vector<Succession>& steps) {
    constexpr std::size_t fewest_steps = 6;
    constexpr std::int64_t longest_step = 100;
    const auto is_step = [&](const Succession& each) {
        return values[each.later] > values[each.earlier] &&
               values[each.later] - values[each.earlier] <= longest_step;
    };
    return steps.size() >= fewest_steps &&
           static_cast<std::size_t>(std::count_if(steps.begin(), steps.end(), is_step)) * 10 >=
               steps.size() * 9;
}

void describe_number(Field& field, const Rows& rows, const Successions& successions, Charset charset) {
    field.has_sign = is_signed(field, rows);
    std::optional<records::Decimal> low;
    std::optional<records::Decimal> high;
    std::vector<std::int64_t> values;
    for (const Bytes row : rows) {
        const auto number = field.number_in(row, charset);
        if (number && (!low || *number < *low)) low = number;
        if (number && (!high || *number > *high)) high = number;
        if (const auto value = field.integer_in(row, charset)) values.push_back(*value);
    }
    if (!low || !high) return;
    field.low = low->text();
    field.high = high->text();
    if (values.size() < rows.size() || field.meaning != Meaning::None) return;
    recognize_date(field, values);
    if (field.meaning == Meaning::None &&
        std::any_of(successions.begin(), successions.end(),
                    [&](const auto& steps) { return rises(values, steps); })) {
        field.meaning = Meaning::Counter;
    }
}

}  // namespace

void describe_values(Fields& fields, const Rows& rows, const Successions& successions,
                     const Alphabet& alphabet) {
    for (Field& field : fields) {
        if (field.is_number()) describe_number(field, rows, successions, alphabet.charset());
        add_examples(field, rows, alphabet.charset());
    }
}

void withhold_secrets(Fields& fields, bool opens_circuits) {
    // A label, and then the field after it.
    bool follows_label = false;
    for (Field& field : fields) {
        const auto any_example = [&](auto test) {
            return field.form == Form::Text &&
                   std::any_of(field.examples.begin(), field.examples.end(), test);
        };
        const bool has_label = any_example(logon::names_a_password);
        const bool is_masked =
            any_example([](const std::string& each) { return each.find("***") != std::string::npos; });
        const bool is_suspect =
            std::exchange(follows_label, has_label) || has_label || is_masked ||
            (opens_circuits && field.meaning == Meaning::None && field.form <= Form::Digits);
        if (!is_suspect || field.meaning == Meaning::Kind) continue;
        if (field.meaning == Meaning::None) field.meaning = Meaning::Secret;
        field.low = field.high = "";
        field.examples.clear();
    }
}

}  // namespace nsscope::inference
