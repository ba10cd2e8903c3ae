#include "dissectors/inference/draft.hpp"

#include <fmt/format.h>

#include "dissectors/model/limits.hpp"
#include "dissectors/text/text_layout.hpp"

namespace nsscope::inference {
namespace {

/// In fixed format, which every compiler takes.
class DraftWriter {
public:
    explicit DraftWriter(const DraftHeading& heading) : heading_(heading) {}

    std::string write(const Protocol& protocol) {
        comment(
            0,
            fmt::format(
                "A draft by nsscope infer, for {}. All of it is a guess, and the names are made up. A number "
                "may have a decimal point, which the wire does not show.",
                heading_.service));
        if (heading_.charset != Charset::Roman8) advice("--charset " + nsscope::name_of(heading_.charset));
        for (const Side side : {Side::Caller, Side::Called}) {
            for (const Kind& kind : protocol[side].kinds) write_record(kind, side, protocol[side].key);
        }
        return std::move(text_);
    }

private:
    static constexpr std::size_t line_width = 72;
    static constexpr std::size_t margin = 7;

    void comment(std::size_t depth, std::string_view words) {
        // A compiler counts bytes, and a value must not pass for one of our own comments.
        std::string plain = to_ascii(bytes_of(words), Charset::Ascii);
        for (std::size_t at = 0; (at = lower_case(plain).find("nsscope:", at)) != std::string::npos;)
            plain[at] = '?';
        for (const std::string_view line : fold(plain, line_width - margin - 4 * depth - 1)) {
            text_ += fmt::format("      * {:{}}{}\n", "", 4 * depth, line);
        }
    }

    void advice(const std::string& options) { text_ += fmt::format("      * nsscope: {}\n", options); }

    void entry(std::size_t depth, std::string_view level, std::string_view name,
               std::string_view clauses = "") {
        constexpr std::size_t clause_column = 35;
        std::string line = fmt::format("{:{}}{}  {}", "", margin + 4 * depth, level, name);
        if (!clauses.empty()) line.resize(std::max(clause_column, line.size() + 1), ' ');
        if (line.size() + clauses.size() >= line_width) {
            text_.append(line.substr(0, line.find_last_not_of(' ') + 1)) += '\n';
            line.assign(margin + 4 * depth + 4, ' ');
        }
        text_.append(line).append(clauses) += ".\n";
    }

    void write_rule(const Kind& kind, Side side, const KindKey& key) {
        std::string rule =
            fmt::format("--record {},from={},{}", kind.name, to_string(side), heading_.condition);
        if (key.by != KindKey::By::Nothing)
            rule += kind.key.empty() ? fmt::format(",bytes={}", kind.least_size) : ",IS-" + kind.name;
        if (const auto& framing = heading_.framings[side]) rule += ",framing=" + framing->text();
        advice(rule);
    }

    void write_record(const Kind& kind, Side side, const KindKey& key) {
        text_ += '\n';
        comment(0, fmt::format("From the {} side: {}{}.", side == Side::Caller ? "calling" : "called",
                               counted(kind.count, "message"),
                               kind.is_likely() ? "" : ", too few or too unlike to be sure of"));
        write_rule(kind, side, key);
        entry(0, "01", kind.name);
        // A count that is not in the message is a variable of the program's.
        const bool has_count = kind.table && kind.table->count_end;
        const Fields fields = kind.fields.empty() ? bare_fields(kind, key) : kind.fields;
        const auto count = std::find_if(fields.begin(), fields.end(),
                                        [](const Field& each) { return each.meaning == Meaning::Count; });
        const std::string counter = has_count ? name_of(*count) : kind.name + "-COUNT";
        bool is_in_table = false;
        for (const Field& field : fields) {
            if (field.repeats && !std::exchange(is_in_table, true)) {
                const std::size_t size = kind.table->element_size;
                entry(1, "05", fmt::format("GROUP-{}", field.offset),
                      occurs((kind.most_size - field.offset) / size, size, counter));
            }
            write_field(field, kind, counter);
        }
        if (!has_count && (is_in_table || fields.back().open_ended)) entry(0, "01", counter, "PIC 9(7)");
    }

    /// For a kind that shows no fields.
    static Fields bare_fields(const Kind& kind, const KindKey& key) {
        Fields fields;
        const auto fill_to = [&](std::size_t end) {
            const std::size_t start = fields.empty() ? 0 : fields.back().end();
            if (end > start) fields.push_back({.offset = start, .length = end - start, .form = Form::Opaque});
        };
        if (!kind.key.empty()) {
            fill_to(key.field.offset);
            fields.push_back(key.field);
        }
        fill_to(kind.most_size);
        return fields;
    }

    /// With room for more than was seen.
    static std::string occurs(std::size_t seen, std::size_t size, const std::string& counter) {
        std::size_t most = 9;
        while (most < seen) most = most * 10 + 9;
        most = std::min(most, limits::record_fields / 2 / size);
        return fmt::format("OCCURS 0 TO {} DEPENDING ON {}", std::max<std::size_t>(most, 1), counter);
    }

    void write_field(const Field& field, const Kind& kind, const std::string& counter) {
        const std::size_t depth = field.repeats ? 2 : 1;
        std::string remark = meaning_text(field);
        if (field.meaning != Meaning::Kind) add_part(remark, ": ", values_text(field));
        if (!remark.empty()) comment(depth, remark);
        if (field.open_ended) {
            entry(depth, "05", name_of(field));
            entry(depth + 1, "10", "PIC X", occurs(field.length, 1, counter));
            return;
        }
        entry(depth, field.repeats ? "10" : "05", name_of(field), field.clauses());
        if (field.meaning == Meaning::Kind)
            entry(depth + 1, "88", "IS-" + kind.name, "VALUE " + literal_of(field, kind.key));
    }

    [[nodiscard]] std::string literal_of(Field field, Bytes value) const {
        field.offset = 0;
        if (const auto number = field.number_in(value, heading_.charset)) return number->text();
        const std::string text = to_ascii(value, heading_.charset);
        const bool is_plain = std::all_of(text.begin(), text.end(), [](char letter) {
            return is_printable(letter) && !is_one_of(letter, "\"?");
        });
        return is_plain ? '"' + text + '"' : fmt::format("X\"{}\"", upper_case(to_hex(value)));
    }

    const DraftHeading& heading_;
    std::string text_;
};

}  // namespace

std::string draft_copybook(const Protocol& protocol, const DraftHeading& heading) {
    return DraftWriter(heading).write(protocol);
}

std::string name_of(const Field& field) {
    if (field.meaning == Meaning::Kind) return "KIND";
    // `records` masks a field of that name.
    if (field.meaning == Meaning::Secret) return fmt::format("PASSWORD-{}", field.offset);
    std::string_view word = field.is_number() ? "NUMBER" : (field.form == Form::Text ? "TEXT" : "BYTES");
    if (field.constant) word = "CONSTANT";
    if (field.meaning != Meaning::None) word = to_string(field.meaning);
    return fmt::format("{}-{}", upper_case(word), field.offset);
}

std::string meaning_text(const Field& field) {
    std::string text(field.meaning == Meaning::Secret ? "perhaps a password" : to_string(field.meaning));
    add_part(text, " ", upper_case(field.pattern));
    if (field.form == Form::Opaque && !field.constant) add_part(text, ", ", "no structure shows");
    if (field.source) {
        add_part(text, ", ",
                 fmt::format("copy of offset {} of {}", field.source->offset,
                             field.source->kind ? "request " + *field.source->kind : "the request"));
    }
    return text;
}

std::string values_text(const Field& field) {
    if (field.low != field.high) return fmt::format("{} to {}", field.low, field.high);
    std::string text;
    for (const std::string& example : field.examples)
        add_part(text, ", ", field.form == Form::Text ? '"' + example + '"' : example);
    return text;
}

}  // namespace nsscope::inference
