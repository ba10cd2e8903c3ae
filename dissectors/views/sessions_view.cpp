// nsscope sessions
#include <absl/container/flat_hash_map.h>
#include <fmt/ranges.h>

#include "dissectors/network/reply_times.hpp"
#include "dissectors/views/screen_text.hpp"
#include "dissectors/views/traffic_views.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {
namespace {

constexpr auto session_table = std::to_array<Column>({
    {"circuit", "#", Column::Align::Right, Column::Fit::Keep, 3},
    {"", "START", Column::Align::Left, Column::Fit::Dated, 19},
    {"service", "SERVICE"},
    {"caller", ""},
    {"called", ""},
    {"", "FROM", Column::Align::Left, Column::Fit::Wrap, 15},
    {"timestamp", ""},
    {"duration", ""},
    {"user", ""},
    {"account", ""},
    {"group", ""},
    {"", "USER", Column::Align::Left, Column::Fit::Wrap, 17},
    {"logon", "LOGON", Column::Align::Left, Column::Fit::Keep, 8},
    {"programs", ""},
    {"forms", ""},
    {"", "FORMS", Column::Align::Right},
    {"", "P50", Column::Align::Right, Column::Fit::Drop, 5},
    {"", "P95", Column::Align::Right, Column::Fit::Keep, 5},
    {"", "PROGRAMS", Column::Align::Left, Column::Fit::Below, 20, ""},
    {"failed_logons", ""},
    {"responses", ""},
    {"response_p50", ""},
    {"response_p95", ""},
    {"response_max", ""},
    {"terminal", ""},
    {"unknown_sequences", ""},
    {"frame", ""},
    {"evidence", ""},
});

Cell terminal_cell(terminal::Dialect dialect) {
    if (dialect == terminal::Dialect::Unknown) return {};
    return dialect == terminal::Dialect::Hp ? "hp" : "ansi";
}

Row session_row(const SessionInfo& session, const ReplyTimes& responses, const CircuitInfo& circuit,
                const Clock& clock) {
    const Endpoint& caller = circuit.ends[Side::Caller];
    const bool failed = session.logon == LogonResult::Failed;
    return {{circuit.id,
             clock.timestamp(session.first.time),
             circuit.service->name,
             Cell::unless_empty(caller.text()),
             Cell::unless_empty(circuit.ends[Side::Called].text()),
             Cell::unless_empty(caller.name.empty() ? caller.node() : caller.name),
             clock.timestamp(session.first.time),
             session.duration,
             Cell::unless_empty(session.names.user),
             Cell::unless_empty(session.names.account),
             Cell::unless_empty(session.names.group),
             Cell::unless_empty(session.names.text()),
             session.logon ? Cell(failed ? "failed" : "accepted") : Cell(),
             json_list(session.programs),
             json_list(session.forms),
             session.forms.size(),
             delay_cell(responses.percentile(50)),
             delay_cell(responses.percentile(95)),
             Cell::unless_empty(fmt::format("{}", fmt::join(session.programs, " "))),
             session.failed_logons,
             responses.count(),
             responses.percentile(50),
             responses.percentile(95),
             responses.longest(),
             terminal_cell(session.dialect),
             session.unknown_sequences,
             session.first.frame,
             to_string(Evidence::Inferred)},
            failed ? Tone::Warning : Tone::Plain};
}

class SessionsView final : public Copyable<SessionsView, Tabulator> {
public:
    void begin(const Settings& /*settings*/, Printer& printer) override { printer.table(session_table); }

    void add(const Report& report, Selection& selection, Printer& printer) override {
        for (const Reply& response : report.responses) open_[response.circuit].responses.add(response.delay);
        for (const SessionInfo& session : report.sessions) {
            Open& open = open_[session.circuit];
            if (open.ended.size() == most_of_a_circuit) {
                ++left_out_;
                open.ended.pop_back();
            }
            open.ended.emplace_back(session, std::exchange(open.responses, {}));
        }
        for (const CircuitInfo& circuit : report.finished) {
            const auto entry = open_.extract(circuit.id);
            if (!entry || !selection.has_circuit(circuit.id)) continue;
            for (const auto& [session, responses] : entry.mapped().ended) {
                ansi_ += session.dialect == terminal::Dialect::Ansi ? 1U : 0U;
                cut_ += session.lacks_items ? 1U : 0U;
                waiting_.emplace(std::pair(circuit.id, session.first.frame),
                                 session_row(session, responses, circuit, report.clock));
                if (waiting_.size() > most_waiting) print_first(printer);
            }
        }
    }

    void flush(Printer& printer) override {
        while (!waiting_.empty()) print_first(printer);
    }

    void finish(const Subject& subject, const Topology& /*network*/, Printer& printer) const override {
        if (printed_ == 0) return printer.note(no_sessions_note(subject));
        if (printer.format() == Format::Text) {
            printer.legend(
                "All of this is inferred from what was typed and shown. P50 and P95 are the seconds within "
                "which the host began to answer half of the input, and 95% of it.");
        }
        if (ansi_ > 0) printer.note(counted(ansi_, "session") + " for an ANSI terminal, not an HP one");
        if (cut_ > 0)
            printer.note(counted(cut_, "session") + " had too many programs or forms to list them all");
        if (left_out_ > 0)
            printer.note(fmt::format("{} left out, beyond {} on one circuit", counted(left_out_, "session"),
                                     most_of_a_circuit));
    }

private:
    /// Circuits finish in any order. Up to this many rows are held back and sorted.
    static constexpr std::size_t most_waiting = 5000;
    static constexpr std::size_t most_of_a_circuit = 1000;

    struct Open {
        std::vector<std::pair<SessionInfo, ReplyTimes>> ended;
        ReplyTimes responses;
    };

    void print_first(Printer& printer) {
        ++printed_;
        printer.row(std::move(waiting_.extract(waiting_.begin()).mapped()));
    }

    absl::flat_hash_map<CircuitId, Open> open_;
    std::multimap<std::pair<CircuitId, FrameNumber>, Row> waiting_;
    std::uint64_t printed_ = 0;
    std::uint64_t ansi_ = 0;
    std::uint64_t cut_ = 0;
    std::uint64_t left_out_ = 0;
};

}  // namespace

std::string no_sessions_note(const Subject& subject) {
    return subject.filtered ? "no terminal session has a frame that matches the filter"
                            : "the capture holds no terminal session; for one on another port, add "
                              "--decode-as tcp.port==N,telnet";
}

namespace views {
extern const ViewInfo sessions{
    .name = "sessions",
    .help = "Each terminal session: who logged on, and which programs and forms they used",
    .wants = {.sessions = true},
    .make = make_tabulator<SessionsView>};
}

}  // namespace nsscope
