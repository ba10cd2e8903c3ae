// nsscope infer
#include <fmt/format.h>

#include "dissectors/inference/draft.hpp"
#include "dissectors/messages/description.hpp"
#include "dissectors/text/row_formats.hpp"
#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {
namespace {

using inference::Kind;
using InferredField = inference::Field;

constexpr auto kind_table = std::to_array<Column>({{"port", ""},
                                                   {"side", ""},
                                                   {"framing", ""},
                                                   {"kind", ""},
                                                   {"count", ""},
                                                   {"evidence", ""},
                                                   {"confidence", ""},
                                                   {"record", ""},
                                                   {"min_length", ""},
                                                   {"max_length", ""},
                                                   {"sampled", ""},
                                                   {"count_is_exact", ""},
                                                   {"element_size", ""},
                                                   {"replies", ""},
                                                   {"reasons", ""},
                                                   {"fields", ""}});
constexpr auto inferred_field_table =
    std::to_array<Column>({{"offset", "OFFSET", Column::Align::Right},
                           {"length", "BYTES", Column::Align::Right},
                           {"type", "TYPE"},
                           {"name", ""},
                           {"picture", "AS", Column::Align::Left, Column::Fit::Wrap},
                           {"meaning", ""},
                           {"pattern", ""},
                           {"signed", ""},
                           {"repeats", ""},
                           {"open_ended", ""},
                           {"copy_of", ""},
                           {"low", ""},
                           {"high", ""},
                           {"examples", ""},
                           {"", "HOLDS", Column::Align::Left, Column::Fit::Wrap, 0, ""}});
constexpr auto reply_table = std::to_array<Column>({{"kind", ""}, {"count", ""}});

Row inferred_field_row(const InferredField& field) {
    std::string holds = field.repeats ? "repeats" : (field.open_ended ? "up to so many bytes" : "");
    add_part(holds, ", ", meaning_text(field));
    add_part(holds, ": ", values_text(field));
    return {{field.offset, field.length, field.type(), name_of(field), field.clauses(),
             Cell::unless_empty(to_string(field.meaning)), Cell::unless_empty(upper_case(field.pattern)),
             field.has_sign, field.repeats, field.open_ended,
             field.source ? Cell(field.source->offset) : Cell(), Cell::unless_empty(field.low),
             Cell::unless_empty(field.high), json_list(field.examples), holds}};
}

/// Why its fields deserve little trust; or empty.
std::string doubt_about(const Kind& kind) {
    if (kind.is_likely()) return {};
    if (kind.fields.empty()) return "One message shows no fields.";
    if (!kind.gives_own_size())
        return "Nothing explains why their sizes differ, so they may not have one layout.";
    return kind.sampled < Kind::enough ? "So few messages leave the fields in doubt."
                                       : "Too little varies in a way that shows fields.";
}

Row kind_row(const Description& all, Side side, const Kind& kind) {
    const Description::OfSide& own = all.sides[side];
    std::vector<std::string> reasons{own.framing_reason, own.kinds_reason, doubt_about(kind)};
    std::erase(reasons, "");
    return {{all.port, to_string(side), own.framing ? Cell(own.framing->text()) : Cell(), kind.label,
             kind.count, to_string(Evidence::Guess), kind.is_likely() ? "fair" : "low", kind.name,
             kind.least_size, kind.most_size, kind.sampled, kind.is_counted,
             kind.table ? Cell(kind.table->element_size) : Cell(),
             json_list(kind.replies,
                       [](const Kind::Reply& each) {
                           return json_line(reply_table, {{each.kind, each.count}});
                       }),
             json_list(reasons), json_list(kind.fields, [](const InferredField& each) {
                 return json_line(inferred_field_table, inferred_field_row(each));
             })}};
}

std::string kind_heading(const Kind& kind, bool is_by_field) {
    std::string text =
        fmt::format("{}{}: {}{} of {}{}", kind.name, is_by_field ? ", kind " + kind.label.value_or("") : "",
                    kind.is_counted ? "" : "about ", counted(kind.count, "message"),
                    kind.least_size < kind.most_size ? fmt::format("{} to ", kind.least_size) : "",
                    counted(kind.most_size, "byte"));
    if (kind.table && kind.table->element_size > 1)
        text += fmt::format(", with a repeated group of {} bytes", kind.table->element_size);
    std::string replies;
    for (const Kind::Reply& reply : kind.replies) {
        add_part(
            replies, ", ",
            reply.kind ? fmt::format("{} by {}", reply.count, *reply.kind) : std::to_string(reply.count));
    }
    text += replies.empty() ? "." : "; answered: " + replies + ".";
    add_part(text, " ", doubt_about(kind));
    return text;
}

void print_side(const Description& all, Side side, Printer& printer) {
    const inference::Direction& direction = all.protocol[side];
    if (direction.kinds.empty()) return;
    printer.verbatim("\n");
    printer.paragraph("", side == Side::Caller ? "From the calling side" : "From the called side",
                      Tone::Accent);
    printer.paragraph("  ", all.sides[side].framing_reason, Tone::Plain);
    printer.paragraph("  ", all.sides[side].kinds_reason, Tone::Plain);
    for (const Kind& kind : direction.kinds) {
        printer.verbatim("\n");
        printer.paragraph("  ", kind_heading(kind, !kind.key.empty()), Tone::Plain);
        std::vector<Row> rows;
        rows.reserve(kind.fields.size());
        for (const InferredField& field : kind.fields) rows.push_back(inferred_field_row(field));
        std::vector<std::string> lines;
        if (!rows.empty())
            append_table(lines, inferred_field_table, rows, std::max<std::size_t>(printer.width(), 44) - 4);
        for (const std::string& line : lines) printer.verbatim("    " + line + "\n");
    }
}

class InferView final : public Copyable<InferView, Tabulator> {
public:
    void begin(const Settings& settings, Printer& printer) override {
        stream_.emplace(settings);
        if (printer.format() != Format::Text) printer.table(kind_table);
    }

    void add(const Report& report, Selection& selection, Printer& /*printer*/) override {
        stream_->add(report, selection, [this](const Message& message) { describer_.add(message); });
    }

    void finish(const Subject& subject, const Topology& /*network*/, Printer& printer) const override {
        MessageStream stream = *stream_;
        Describer describer = describer_;
        stream.settle([&](const Message& message) { describer.add(message); });
        for (const std::string& note : stream.notes()) printer.note(note);
        const Description all = describer.description(stream, subject.settings.masking);
        if (all.protocol.first.kinds.empty() && all.protocol.second.kinds.empty()) return;

        const ServiceChoice& service = subject.settings.service;
        if (printer.format() == Format::Text) {
            printer.paragraph("",
                              fmt::format("A guess at the protocol of {}, from {}.", service.text(),
                                          counted(stream.circuits(), "circuit")),
                              Tone::Plain);
        }
        for (const Side side : {Side::Caller, Side::Called}) {
            if (printer.format() == Format::Text) {
                print_side(all, side, printer);
                continue;
            }
            for (const Kind& kind : all.protocol[side].kinds) printer.row(kind_row(all, side, kind));
        }
        const bool is_plain = service.socket.find_first_of(" ,\"") == std::string::npos &&
                              printable(bytes_of(service.socket)) == service.socket;
        printer.file(draft_copybook(
            all.protocol,
            {service.text(),
             service.port || !is_plain ? fmt::format("port={}", all.port) : "socket=" + service.socket,
             {all.sides.first.cut_by, all.sides.second.cut_by},
             all.charset}));
    }

private:
    std::optional<MessageStream> stream_;
    Describer describer_;
};

}  // namespace

namespace views {
extern const ViewInfo infer{
    .name = "infer",
    .help = "Guess an application's framing, kinds of message and fields",
    .wants = {.service = true},
    .make = make_tabulator<InferView>,
    .file = {"DRAFT.cpy", "Write a draft copybook too", "`nsscope records --layout` takes it"}};
}

}  // namespace nsscope
