#include "dissectors/records/views.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "decoder/fields/field.hpp"
#include "dissectors/text/text_layout.hpp"

namespace nsscope::records {
namespace {

constexpr auto record_table = std::to_array<Column>({{"frame", ""},
                                                     {"time", ""},
                                                     {"circuit", ""},
                                                     {"side", ""},
                                                     {"record", ""},
                                                     {"evidence", ""},
                                                     {"problem", ""},
                                                     {"fields", ""},
                                                     {"conditions", ""},
                                                     {"timestamp", ""}});
/// A flat table has these, then the fields, and then the timestamp.
constexpr std::size_t flat_columns = record_table.size() - 3;

/// Most readers of JSON hold a number in a double.
constexpr int most_exact_digits = 15;

void append_json_value(std::string& json, const Field& field, Charset charset);

/// The members of an object, or the elements of an array.
void append_json_list(std::string& json, Field::Kind kind, const std::vector<Field>& fields,
                      Charset charset) {
    const bool named = kind == Field::Kind::Group;
    json += named ? '{' : '[';
    for (const Field& field : fields) {
        if (&field != fields.data()) json += ',';
        if (named) {
            append_json_string(json, field.item->name);
            json += ':';
        }
        append_json_value(json, field, charset);
    }
    json += named ? '}' : ']';
}

void append_json_value(std::string& json, const Field& field, Charset charset) {
    switch (field.kind) {
        case Field::Kind::Group:
        case Field::Kind::Table: return append_json_list(json, field.kind, field.members, charset);
        case Field::Kind::Text:
            return append_json_string(json, characters_of(bytes_of(field.value), charset));
        case Field::Kind::Unicode: return append_json_string(json, field.value);
        case Field::Kind::Number:
            if (!field.item->picture.is_whole_within(most_exact_digits))
                return append_json_string(json, field.value);
            json += field.value;
            return;
        case Field::Kind::Invalid:
            json += fmt::format(R"({{"invalid":true,"bytes":"{}"}})", to_hex(field.bytes));
            return;
        case Field::Kind::Secret: return append_json_string(json, text_of(field, charset));
        case Field::Kind::Absent: json += "null";
    }
}

/// Calls `visit(field, name)` for each level 88 name that holds, with its field's subscripts.
template <typename Visit>
void for_each_condition(const std::vector<Field>& fields, const Visit& visit) {
    for (const Field& field : fields) {
        for (std::string name : field.conditions) {
            for (std::size_t at = 0; (at = field.path.find('(', at)) != std::string::npos; ++at) {
                name += field.path.substr(at, field.path.find(')', at) + 1 - at);
            }
            visit(field, name);
        }
        for_each_condition(field.members, visit);
    }
}

Row row_start(const Record& record) {
    return {{record.at.frame, record.at.time, record.circuit, to_string(record.side),
             record.layout != nullptr ? Cell(record.layout->name()) : Cell(), to_string(record.evidence),
             Cell::unless_empty(record.problem)}};
}

}  // namespace

void describe(const Record& record, Bytes where, FieldSink& sink) {
    const Layer protocol(sink, "netipc", where);
    const Layer layer = protocol.group("netipc.application", where);
    if (record.layout != nullptr) layer.generate("netipc.record", record.layout->name());
    if (!record.bytes.empty()) layer.generate("netipc.message_length", record.bytes.size());
    if (!record.problem.empty()) layer.generate("netipc.record.problem", record.problem);
    layer.generate("netipc.record.evidence", to_string(record.evidence));
    const std::vector<Field> fields = fields_of(record);
    for (const Field* field : leaves_of(fields)) {
        if (field->kind == Field::Kind::Absent) continue;
        const Place place{static_cast<std::size_t>(field->bytes.data() - record.bytes.data()),
                          field->bytes.size()};
        layer.add("netipc.record.field", place, field->path + "=" + text_of(*field, record.charset));
        if (field->kind == Field::Kind::Invalid) layer.add("netipc.record.invalid", place, field->path);
    }
    for_each_condition(fields, [&](const Field& /*field*/, const std::string& name) {
        layer.generate("netipc.record.condition", name);
    });
}

std::string shown_value(const Field& field, Charset charset) {
    if (field.kind == Field::Kind::Absent) return "--";
    const bool is_text = field.kind == Field::Kind::Text || field.kind == Field::Kind::Unicode;
    return is_text ? '"' + text_of(field, charset) + '"' : text_of(field, charset);
}

std::string summary_of(const Record& record) {
    constexpr std::size_t most_width = 60;
    if (record.layout == nullptr && record.problem.empty()) {
        return preview(shown_bytes(record), most_width / 2, record.charset);
    }
    if (record.layout == nullptr) return "not decoded";
    std::string values;
    const std::vector<Field> fields = fields_of(record);
    for (const Field* field : leaves_of(fields)) {
        const std::string value = " " + shown_value(*field, record.charset);
        if (text_width(values) + text_width(value) > most_width) {
            return record.layout->name() + values + " ...";
        }
        values += value;
    }
    return record.layout->name() + values;
}

std::string heading_of(const Record& record, const Clock& clock) {
    return fmt::format(FMT_COMPILE("{}{}, {} > {}, frame {} at {}, circuit {}"),
                       record.layout != nullptr ? std::string_view(record.layout->name()) : "Not decoded",
                       record.evidence == Evidence::Guess ? " (guess)" : "", to_string(record.side),
                       to_string(other(record.side)), record.at.frame, clock.time(record.at.time).text(),
                       record.circuit);
}

std::vector<std::string> lines_of(const Record& record) {
    std::vector<std::string> lines;
    if (!record.problem.empty()) lines.push_back("[" + record.problem + "]");
    const std::vector<Field> fields = fields_of(record);
    const std::vector<const Field*> leaves = leaves_of(fields);
    lines.reserve(lines.size() + leaves.size());
    std::size_t width = 0;
    for (const Field* field : leaves) width = std::max(width, field->path.size());
    for (const Field* field : leaves) {
        const std::string value = shown_value(*field, record.charset);
        std::string& line = lines.emplace_back(width + 2 + value.size(), ' ');
        field->path.copy(line.data(), field->path.size());
        value.copy(&line[width + 2], value.size());
        if (!field->conditions.empty()) line += fmt::format(" ({})", fmt::join(field->conditions, ", "));
    }
    return lines;
}

Columns record_columns() { return record_table; }

Row record_row(const Record& record, const Clock& clock) {
    Row row = row_start(record);
    const std::vector<Field> fields = fields_of(record);
    std::string conditions;
    for_each_condition(fields, [&](const Field& /*field*/, const std::string& name) {
        add_part(conditions, ",", json_string(name));
    });
    if (record.layout != nullptr) {
        std::string object;
        append_json_list(object, Field::Kind::Group, fields, record.charset);
        row.cells.emplace_back(Verbatim{std::move(object)});
        row.cells.emplace_back(Verbatim{"[" + conditions + "]"});
    }
    row.cells.resize(record_table.size());
    row.cells.back() = clock.timestamp(record.at.time);
    return row;
}

FlatTable::FlatTable(const std::vector<const Layout*>& layouts)
    : columns_(record_table.begin(), record_table.begin() + flat_columns) {
    for (const Layout* layout : layouts) {
        for (std::string& path : paths_of(*layout)) {
            if (const auto [place, added] = places_.try_emplace(std::move(path), columns_.size()); added) {
                columns_.push_back({place->first, ""});
            }
        }
    }
    columns_.push_back(record_table.back());
}

Row FlatTable::row(const Record& record, const Clock& clock) const {
    Row row = row_start(record);
    row.cells.resize(columns_.size());
    row.cells.back() = clock.timestamp(record.at.time);
    const std::vector<Field> fields = fields_of(record);
    for (const Field* field : leaves_of(fields)) {
        if (field->kind == Field::Kind::Absent) continue;
        row.cells[places_.at(field->path)] = field->kind == Field::Kind::Number
                                                 ? Cell(Verbatim{field->value})
                                                 : Cell(text_of(*field, record.charset));
    }
    return row;
}

}  // namespace nsscope::records
