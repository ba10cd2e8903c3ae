// nsscope packets
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/reading.hpp"
#include "dissectors/views/traffic_views.hpp"

namespace nsscope::cli {
namespace {

class Lines final : public Listener {
public:
    explicit Lines(Reading& reading)
        : reading_(reading),
          table_(make_table_writer(reading.options().format, packet_columns(), reading.output())) {}

    void frame(const Frame& frame, Stamp at) override {
        table_->add(packet_row(at, frame, reading_.summary(), reading_.analyzer().clock()));
    }
    void flush(bool last) override { last ? table_->finish() : table_->flush(); }

private:
    Reading& reading_;
    std::unique_ptr<TableWriter> table_;
};

/// Every occurrence of the field, with commas between.
Cell values_of(FieldId field, const FieldTree& tree) {
    std::optional<std::string> text;
    for (const FieldTree::Node& node : tree.nodes()) {
        if (node.field == field) text = (text ? *text + ',' : "") + to_string(field, node.value);
    }
    return text;
}

class Fields final : public Listener {
public:
    Fields(Reading& reading, std::vector<FieldId> fields) : reading_(reading), fields_(std::move(fields)) {
        for (const FieldId field : fields_) columns_.push_back({field->name, field->name});
        if (reading.options().format != Format::Text) {
            table_ = make_table_writer(reading.options().format, columns_, reading.output());
        }
    }

    void frame(const Frame& /*frame*/, Stamp /*at*/) override {
        Row row;
        for (const FieldId field : fields_) row.cells.push_back(values_of(field, reading_.tree()));
        if (table_) return table_->add(std::move(row));
        std::string line;
        for (const Cell& cell : row.cells) line.append(cell.text()).append("\t");
        line.pop_back();
        reading_.output().line(line);
    }

private:
    Reading& reading_;
    std::vector<FieldId> fields_;
    std::vector<Column> columns_;
    std::unique_ptr<TableWriter> table_;
};

constexpr auto node_columns = std::to_array<Column>({{"frame", ""},
                                                     {"field", ""},
                                                     {"depth", ""},
                                                     {"offset", ""},
                                                     {"length", ""},
                                                     {"reassembled", ""},
                                                     {"value", ""},
                                                     {"evidence", ""}});

Row node_row(FrameNumber number, const Frame& frame, const FieldTree::Node& node) {
    const bool placed = !node.where.empty();
    const bool heading = node.field->type == FieldType::Protocol || node.field->type == FieldType::Group;
    return {{number, node.field->name, node.depth, placed ? Cell(node.offset()) : Cell(),
             placed ? Cell(node.where.size()) : Cell(), placed && node.buffer.data() != frame.bytes.data(),
             heading ? Cell() : Cell(to_string(node.field, node.value)), to_string(node.field->evidence)}};
}

class Tree final : public Listener {
public:
    explicit Tree(Reading& reading) : reading_(reading) {
        if (reading.options().format == Format::Csv) {
            table_ = make_table_writer(Format::Csv, node_columns, reading.output());
        }
    }

    void frame(const Frame& frame, Stamp at) override {
        if (reading_.options().format == Format::Text) return print_text(at);
        std::string json;
        for (const FieldTree::Node& node : reading_.tree().nodes()) {
            if (node.field->hidden) continue;
            Row row = node_row(at.frame, frame, node);
            if (table_) {
                table_->add(std::move(row));
            } else {
                json += fmt::format("{}{{{}}}", json.empty() ? "" : ",", json_members(node_columns, row));
            }
        }
        if (table_) return;
        const std::string members = json_members(
            packet_columns(), packet_row(at, frame, reading_.summary(), reading_.analyzer().clock()));
        reading_.output().line(fmt::format("{{{},\"fields\":[{}]}}", members, json));
    }

private:
    void print_text(Stamp at) {
        constexpr std::size_t deepest = 8;
        Output& output = reading_.output();
        for (const FieldTree::Node& node : reading_.tree().nodes()) {
            if (node.field == FieldId("frame")) {
                output.paragraph(fmt::format("Frame {}: ", at.frame), reading_.summary().text(),
                                 Tone::Accent);
            } else if (!node.field->hidden) {
                output.paragraph(std::string(std::min<std::size_t>(node.depth, deepest) * 4, ' '),
                                 label_of(node),
                                 node.field == FieldId("_ws.malformed") ? Tone::Error : Tone::Plain);
            }
        }
        output.line("");
    }

    Reading& reading_;
    std::unique_ptr<TableWriter> table_;
};

}  // namespace

void run_packets(const Options& options) {
    Needs needs{.wants = {.calls = options.all ? CallScope::All : CallScope::WithEvidence,
                          .findings = options.annotate,
                          .previews = options.annotate},
                .summary = options.fields.empty()};
    std::vector<FieldId> fields;
    for (const std::string& name : options.fields) {
        const auto field = FieldId::find(name);
        if (!field) throw UsageError("-e: " + FieldId::unknown_message(name));
        fields.push_back(*field);
        needs.fields.set(field->index());
        needs.raw_dump |= (*field)->type == FieldType::Octets;
    }
    if (options.tree) needs.fields.set();
    needs.raw_dump |= options.tree;

    Reading reading(options, needs);
    std::unique_ptr<Listener> listener;
    if (options.tree) {
        listener = std::make_unique<Tree>(reading);
    } else if (!fields.empty()) {
        listener = std::make_unique<Fields>(reading, std::move(fields));
    } else {
        listener = std::make_unique<Lines>(reading);
    }
    reading.run(*listener);
}

}  // namespace nsscope::cli
