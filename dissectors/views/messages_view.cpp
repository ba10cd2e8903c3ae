// nsscope messages
#include <fmt/compile.h>
#include <fmt/format.h>

#include "dissectors/messages/message_stream.hpp"
#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {
namespace {

constexpr auto message_table = std::to_array<Column>({{"frame", ""},
                                                      {"time", ""},
                                                      {"timestamp", ""},
                                                      {"circuit", ""},
                                                      {"side", ""},
                                                      {"length", ""},
                                                      {"kind", ""},
                                                      {"reply_time", ""},
                                                      {"request_frame", ""},
                                                      {"evidence", ""},
                                                      {"problem", ""},
                                                      {"data", ""}});

std::optional<Duration> reply_time_of(const Message& message) {
    if (!message.request) return std::nullopt;
    return std::max(message.elapsed - message.request->elapsed, Duration{});
}

Row message_row(const Message& message, const Clock& clock) {
    const records::Record& record = message.record;
    return {{record.at.frame, record.at.time, clock.timestamp(record.at.time), record.circuit,
             to_string(record.side),
             record.bytes.empty() && !record.problem.empty() ? Cell() : Cell(record.bytes.size()),
             message.kind, reply_time_of(message), message.request ? Cell(message.request->frame) : Cell(),
             to_string(record.evidence), Cell::unless_empty(record.problem),
             record.bytes.empty() && !record.problem.empty() ? Cell() : Cell(to_hex(record.bytes))}};
}

void print_message(const Message& message, const Clock& clock, Printer& printer) {
    if (printer.format() != Format::Text) return printer.row(message_row(message, clock));
    const records::Record& record = message.record;
    std::string heading = fmt::format(FMT_COMPILE("{} > {}, frame {} at {}, circuit {}"),
                                      to_string(record.side), to_string(other(record.side)), record.at.frame,
                                      clock.time(record.at.time).text(), record.circuit);
    const std::string size = counted(record.bytes.size(), "byte");
    if (!record.bytes.empty() || record.problem.empty()) add_part(heading, ", ", size);
    if (message.kind && message.kind != size) heading += ", kind " + *message.kind;
    if (const auto delay = reply_time_of(message))
        heading += fmt::format(FMT_COMPILE(", {} s after frame {}"), seconds_text(*delay, 6),
                               message.request->frame);
    const Tone tone = record.side == Side::Caller ? Tone::Accent : Tone::Plain;
    printer.paragraph("", heading, tone);
    if (!record.problem.empty()) printer.paragraph("    ", "[" + record.problem + "]", Tone::Warning);
    std::string dump;
    append_hex_dump(dump, "    ", record.bytes, record.charset);
    printer.verbatim(dump);
}

std::string framing_note(const MessageStream& stream, Side side) {
    const Habits::OfSide& habit = stream.habits().sides[side];
    const MessageCutter::Fit fit = stream.fit(side);
    const std::string framing = habit.framing.text();
    if (habit.basis == Habits::Basis::Unknown) {
        return fmt::format("no framing shows, so a message is taken to end {}, as with --framing {}",
                           habit.framing.kind == records::Framing::Kind::Push ? "with each PSH"
                                                                              : "when the other side sends",
                           framing);
    }
    if (habit.basis != Habits::Basis::Found) return {};
    return "the framing is taken to be " + framing +
           (fit.misfits > 0
                ? fmt::format(", which does not fit {} of {}", fit.misfits, counted(fit.circuits, "circuit"))
                : "");
}

class MessagesView final : public Copyable<MessagesView, Tabulator> {
public:
    void begin(const Settings& settings, Printer& printer) override {
        stream_.emplace(settings);
        if (printer.format() != Format::Text) printer.table(message_table);
    }

    void add(const Report& report, Selection& selection, Printer& printer) override {
        clock_ = report.clock;
        stream_->add(report, selection,
                     [&](const Message& message) { print_message(message, clock_, printer); });
    }

    void flush(Printer& printer) override {
        stream_->pause([&](const Message& message) { print_message(message, clock_, printer); });
    }

    void finish(const Subject& /*subject*/, const Topology& /*network*/, Printer& printer) const override {
        MessageStream stream = *stream_;
        stream.settle([&](const Message& message) { print_message(message, clock_, printer); });
        const Both<Side, std::string> notes{framing_note(stream, Side::Caller),
                                            framing_note(stream, Side::Called)};
        if (!notes.first.empty())
            printer.note(notes.first == notes.second ? notes.first : "from the calling side, " + notes.first);
        if (!notes.second.empty() && notes.first != notes.second)
            printer.note("from the called side, " + notes.second);
        for (const std::string& note : stream.notes()) printer.note(note);
    }

private:
    std::optional<MessageStream> stream_;
    Clock clock_;
};

}  // namespace

namespace views {
extern const ViewInfo messages{.name = "messages",
                               .help = "An application's messages and reply times, with no copybook",
                               .wants = {.service = true},
                               .make = make_tabulator<MessagesView>};
}

}  // namespace nsscope
