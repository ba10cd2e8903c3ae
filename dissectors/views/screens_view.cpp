// nsscope screens, and nsscope screens --distinct
#include <fmt/format.h>

#include "dissectors/model/limits.hpp"
#include "dissectors/network/form_catalogue.hpp"
#include "dissectors/views/screen_text.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {
namespace {

/// Picks the screens, and says at the end what could not be shown.
class ScreenPicker {
public:
    void begin(const Settings& settings) { circuit_ = settings.followed; }

    [[nodiscard]] bool wants(const ShownScreen& shown, const Selection& selection) const {
        // The last screen is reported when its circuit closes, which may be long after its frame.
        return circuit_.value_or(shown.circuit) == shown.circuit &&
               (shown.key ? selection.has_frame(shown.at.frame) : selection.has_circuit(shown.circuit));
    }

    void add(const Report& report, const Selection& selection) {
        for (const SessionInfo& session : report.sessions) {
            if (circuit_.value_or(session.circuit) != session.circuit ||
                !selection.has_circuit(session.circuit))
                continue;
            ++sessions_;
            session.dialect == terminal::Dialect::Ansi ? ++ansi_sessions_
                                                       : unknown_sequences_ += session.unknown_sequences;
        }
        for (const ShownScreen& shown : report.screens)
            incomplete_ += !shown.whole && wants(shown, selection) ? 1U : 0U;
    }

    /// Returns whether there was any session.
    bool finish(const Subject& subject, Printer& printer) const {
        if (sessions_ == 0) {
            printer.note(
                circuit_ ? fmt::format("circuit {} is no terminal session; `nsscope sessions` lists those",
                                       *circuit_)
                         : no_sessions_note(subject));
        }
        if (ansi_sessions_ > 0) {
            printer.note(counted(ansi_sessions_, "session") +
                         " for an ANSI terminal cannot be drawn; `nsscope follow` shows the text");
        }
        if (unknown_sequences_ > 0)
            printer.note(counted(unknown_sequences_, "unknown escape sequence") + " had to be skipped");
        if (incomplete_ > 0) {
            printer.note(counted(incomplete_, "screen") +
                         " may be incomplete, since the capture lacks a part of what the host drew. What was "
                         "typed there is left out");
        }
        return sessions_ > 0;
    }

private:
    std::optional<CircuitId> circuit_;
    std::uint64_t sessions_ = 0;
    std::uint64_t ansi_sessions_ = 0;
    std::uint64_t unknown_sequences_ = 0;
    std::uint64_t incomplete_ = 0;
};

void print_screen(const terminal::Screen& shown, Printer& printer) {
    const terminal::Screen screen = printer.shows_enhancements() ? shown : with_fields_outlined(shown);
    std::size_t rows = screen.lines.size();
    while (rows > 0 && screen.lines.at(rows - 1).empty()) --rows;
    for (std::size_t row = 0; row < rows; ++row) printer.screen_line(screen.lines.at(row));
    if (const std::string keys = key_line(screen); !keys.empty()) printer.paragraph("", keys, Tone::Plain);
    printer.screen_line({});
}

class ScreensView final : public Copyable<ScreensView, Tabulator> {
public:
    void begin(const Settings& settings, Printer& printer) override {
        picker_.begin(settings);
        if (printer.format() != Format::Text) printer.table(shown_screen_columns());
    }

    void add(const Report& report, Selection& selection, Printer& printer) override {
        picker_.add(report, selection);
        for (const ShownScreen& shown : report.screens) {
            if (!picker_.wants(shown, selection)) continue;
            if (printer.format() != Format::Text) {
                printer.row(screen_row(shown, report.clock));
                continue;
            }
            printer.paragraph(
                "== ", fmt::format("circuit {}, {}", shown.circuit, screen_title(shown, report.clock)),
                Tone::Accent);
            print_screen(*shown.screen, printer);
        }
    }

    void finish(const Subject& subject, const Topology& /*network*/, Printer& printer) const override {
        picker_.finish(subject, printer);
    }

private:
    ScreenPicker picker_;
};

Columns form_columns() {
    static const std::vector<Column> columns = [] {
        std::vector<Column> all(shown_screen_columns().begin(), shown_screen_columns().end());
        all.insert(all.end(), {{"count", ""}, {"users", ""}, {"next", ""}});
        return all;
    }();
    return columns;
}

class FormsView final : public Copyable<FormsView, Tabulator> {
public:
    void begin(const Settings& settings, Printer& /*printer*/) override { picker_.begin(settings); }

    void add(const Report& report, Selection& selection, Printer& /*printer*/) override {
        if (!report.has_terminal) return;
        picker_.add(report, selection);
        catalogue_.add(report, [&](const ShownScreen& shown) { return picker_.wants(shown, selection); });
    }

    void finish(const Subject& subject, const Topology& /*network*/, Printer& printer) const override {
        if (printer.format() != Format::Text) printer.table(form_columns());
        for (const FormCatalogue::Entry& entry : catalogue_.entries()) {
            printer.format() == Format::Text ? print(entry, printer)
                                             : printer.row(row_of(entry, subject.clock));
        }
        if (picker_.finish(subject, printer) && catalogue_.entries().empty())
            printer.note("no terminal showed a form");
        if (catalogue_.left_out() > 0) {
            printer.note(fmt::format(
                "the forms fill {} MB, so those of {} are left out; --circuit or -Y takes a part",
                limits::catalogue_bytes / limits::megabyte, counted(catalogue_.left_out(), "screen")));
        }
    }

private:
    [[nodiscard]] Row row_of(const FormCatalogue::Entry& entry, const Clock& clock) const {
        std::string next;
        for (const auto& [way, count] : entry.ways) {
            add_part(next, ",",
                     fmt::format(R"({{"key":"{}","form":"{}","count":{}}})", to_string(way.key),
                                 catalogue_.entries()[way.to].form().id, count));
        }
        Row row = screen_row(entry.first, clock);
        row.cells.insert(row.cells.end(),
                         {entry.count, json_list(std::vector(entry.users.begin(), entry.users.end())),
                          Verbatim{"[" + next + "]"}});
        return row;
    }

    void print(const FormCatalogue::Entry& entry, Printer& printer) const {
        std::string title = fmt::format("form {} ({}), used {}", entry.form().id,
                                        to_string(entry.first.evidence), counted(entry.count, "time"));
        add_part(title, " by ", entry.users_text());
        printer.paragraph("== ", title, Tone::Accent);
        print_screen(*entry.first.screen, printer);
        for (const auto& [field, value] : entry.first.screen->fields) {
            std::string text =
                fmt::format("row {}, column {}, width {}{}{}", field.row, field.column, field.width,
                            field.secret ? ", secret" : "",
                            field.kind == terminal::FieldKind::TransmitOnly ? ", transmit-only" : "");
            if (!field.label.empty()) text += ", labelled \"" + field.label + "\"";
            printer.paragraph("   field at ", text, Tone::Plain);
        }
        for (const auto& [way, count] : entry.ways) {
            const terminal::Form& next = catalogue_.entries()[way.to].form();
            printer.paragraph("   ",
                              fmt::format("{} leads to {} \"{}\", {}", to_string(way.key), next.id,
                                          next.title, counted(count, "time")),
                              Tone::Plain);
        }
        printer.screen_line({});
    }

    ScreenPicker picker_;
    FormCatalogue catalogue_;
};

const ViewInfo distinct_screens{
    .name = "screens", .wants = {.sessions = true, .screens = true}, .make = make_tabulator<FormsView>};

}  // namespace

namespace views {
extern const ViewInfo screens{.name = "screens",
                              .help = "What the terminals showed, with what was typed into their forms",
                              .wants = {.sessions = true, .screens = true},
                              .make = make_tabulator<ScreensView>,
                              .distinct = &distinct_screens};
}

}  // namespace nsscope
