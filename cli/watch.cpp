// nsscope watch, and diagnose --follow.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/monitor/metrics.hpp"
#include "cli/monitor/scrape_server.hpp"
#include "cli/reading.hpp"
#include "cli/settings.hpp"
#include "dissectors/circuit/fault_tap.hpp"

namespace nsscope::cli {
namespace {

using monitor::Steady;

constexpr std::uint64_t usual_ring_file_bytes = 100'000'000;
constexpr std::size_t usual_ring_files = 10;
/// Of the notes on what was lost, which must not fill a log in their turn.
constexpr std::chrono::minutes loss_note_interval(1);

/// Where findings go besides standard output. They are set up before the input is opened, which may wait.
struct Outlets {
    explicit Outlets(const Options& options) {
        const auto checked = [](std::string_view option, const auto& make) {
            try {
                make();
            } catch (const std::invalid_argument& error) {
                throw UsageError(fmt::format("{}: {}", option, error.what()));
            }
        };
        if (options.syslog) log.emplace();
        if (!options.alert_program.empty())
            checked("--exec", [&] { program.emplace(options.alert_program); });
        if (options.metrics) checked("--metrics", [&] { server.emplace(*options.metrics); });
        if (server) tell("the metrics are at " + server->url());
    }

    std::optional<monitor::SystemLog> log;
    std::optional<monitor::AlertProgram> program;
    std::optional<monitor::ScrapeServer> server;
};

class Watcher final : public Listener {
public:
    Watcher(Reading& reading, Outlets& outlets, std::vector<Filter> alerts)
        : reading_(reading), outlets_(outlets), alerts_(std::move(alerts)) {
        if (reading.options().format != Format::Text)
            table_ = make_table_writer(reading.options().format, bulletin_columns(), reading.output());
    }

    void record(const capture::Record& record, const Report& /*report*/, bool matches) override {
        metrics_.add_frame(std::max<std::size_t>(record.length, record.bytes.size()));
        is_checked_ = !matches;
    }

    void report(const Report& report) override {
        at_ = report.at;
        incidents_.advance(report);
        if (outlets_.server) metrics_.add(report, reading_.selection(), reading_.analyzer().directory());
        for (const Finding& finding : report.findings) {
            if (reading_.selection().has_finding(finding)) add(finding);
        }
        if (!std::exchange(is_checked_, true)) check_alerts(report);
        publish();
    }

    void flush(bool last) override {
        check_drops(last);
        if (last) incidents_.finish();
        publish();
        if (outlets_.program)
            last ? outlets_.program->finish(alert_counts_) : outlets_.program->advance(alert_counts_);
        if (outlets_.server)
            outlets_.server->serve([this] { return metrics_.text(incidents_, drops_, alert_counts_); });
        if (last || Steady::now() >= next_loss_note_) tell_losses(last);
    }

    void conclude() override {
        if (!worst_) tell(why_no_finding(reading_.subject()));
        fail_on(reading_.options(), worst_);
    }

private:
    void add(const Finding& finding) {
        metrics_.add(finding);
        incidents_.add(finding);
    }

    void check_alerts(const Report& report) {
        for (std::size_t i = 0; i < alerts_.size(); ++i) {
            const std::string& filter = reading_.options().alert_filters[i];
            if (!alerts_[i].matches(reading_.tree())) continue;
            add({.fault = &faults::user_alert,
                 .at = report.at,
                 .text = "A frame matches the filter: " + without_controls(filter),
                 .circuit = report.circuits.empty() ? std::nullopt : std::optional(report.circuits.back())});
        }
    }

    void check_drops(bool last) {
        if (!last && Steady::now() < next_drop_check_) return;
        next_drop_check_ = Steady::now() + std::chrono::seconds(1);
        const capture::Drops before = drops_.value_or(capture::Drops{});
        const auto now = reading_.source().drops();
        if (!now) return;
        drops_ = now;
        const auto add_drops = [&](std::uint64_t count, std::string_view place, std::string_view advice) {
            if (count == 0) return;
            add({.fault = &faults::capture_gap,
                 .at = at_,
                 .text = fmt::format("The {} dropped {}, so faults may be missed or imagined.", place,
                                     counted(count, "frame")),
                 .own_severity = Severity::Warning,
                 .own_advice = advice,
                 .subject = std::string(place)});
        };
        add_drops(now->kernel - before.kernel, "kernel", kernel_drops_advice);
        add_drops(now->interface - before.interface, "interface", interface_drops_advice);
    }

    void publish() {
        for (Bulletin& bulletin : incidents_.take_news()) {
            const Clock clock = reading_.analyzer().clock();
            const Finding& finding = bulletin.finding;
            worst_ = std::max(worst_, std::optional(finding.severity()));
            if (reading_.recorder() != nullptr && bulletin.state == Bulletin::State::Raised &&
                finding.severity() == Severity::Error) {
                const auto spared = reading_.recorder()->spare(clock.since_1970(finding.at.time));
                bulletin.file = spared.path;
                for (const std::string& path : spared.removed)
                    tell(path +
                         " was deleted, to make room for a later error's file. A larger -W keeps more.");
            }
            print(bulletin, clock);
            send(bulletin, clock);
        }
    }

    void print(const Bulletin& bulletin, const Clock& clock) {
        Row row = bulletin_row(bulletin, clock);
        if (table_) return table_->add(std::move(row));
        Output& output = reading_.output();
        output.paragraph("", bulletin_heading(bulletin, clock), row.tone);
        output.paragraph("    ", bulletin.finding.text);
        if (bulletin.state == Bulletin::State::Raised)
            output.paragraph("    To do: ", bulletin.finding.advice());
        if (!bulletin.file.empty()) output.line("    Kept: " + without_controls(bulletin.file));
    }

    void send(const Bulletin& bulletin, const Clock& clock) {
        if (!outlets_.log && !outlets_.program) return;
        if (!limiter_.admits(bulletin, Steady::now())) {
            ++alert_counts_.held_back;
            return;
        }
        if (outlets_.log) outlets_.log->send(bulletin, clock, alert_counts_);
        if (outlets_.program)
            outlets_.program->send(json_line(bulletin_columns(), bulletin_row(bulletin, clock)) + '\n',
                                   alert_counts_);
    }

    /// Whoever watches for months cannot wait for the notes at the end.
    void tell_losses(bool last) {
        const auto tell_more = [this](std::uint64_t total, std::uint64_t& told, std::string_view noun,
                                      const std::string& why) {
            if (total == told) return;
            tell(counted(total - std::exchange(told, total), noun) + why);
            next_loss_note_ = Steady::now() + loss_note_interval;
        };
        tell_more(alert_counts_.held_back, told_.held_back, "alert",
                  " came too fast to be sent, and went to standard output only");
        tell_more(alert_counts_.failed, told_.failed, "alert", " failed: " + alert_counts_.last_failure);
        tell_more(incidents_.forgotten(), told_forgotten_, "old incident",
                  " had to make room, and will not be told as cleared");
        if (last || reading_.analyzer().frames() == 0) return;
        const std::vector<std::string> notes = reading_.notes();
        if (notes.size() == std::exchange(told_notes_, notes.size())) return;
        for (const std::string& note : notes) tell(note);
        next_loss_note_ = Steady::now() + loss_note_interval;
    }

    Reading& reading_;
    Outlets& outlets_;
    std::vector<Filter> alerts_;
    std::unique_ptr<TableWriter> table_;
    Incidents incidents_;
    monitor::Metrics metrics_;
    monitor::AlertLimiter limiter_;
    monitor::AlertCounts alert_counts_;
    std::optional<capture::Drops> drops_;
    std::optional<Severity> worst_;
    Stamp at_;
    /// Whether the alerts' filters are done with the latest frame.
    bool is_checked_ = true;
    Steady::time_point next_drop_check_;
    Steady::time_point next_loss_note_;
    monitor::AlertCounts told_;
    std::uint64_t told_forgotten_ = 0;
    std::size_t told_notes_ = 0;
};

}  // namespace

void run_watch(const Options& options) {
    Options own = options;
    // `diagnose` has a view, and its -w is that of the other commands.
    if (capture::Recording& ring = own.recording; !ring.path.empty() && options.view == nullptr) {
        if (!ring.file_bytes && !ring.file_frames) ring.file_bytes = usual_ring_file_bytes;
        ring.files = ring.files.value_or(usual_ring_files);
        ring.spares = true;
    }
    Needs needs{.wants = {.findings = true, .measures = options.metrics.has_value()}, .follows = true};
    std::vector<Filter> alerts;
    for (const std::string& text : options.alert_filters) {
        needs.fields |= alerts.emplace_back(filter_for(text)).fields();
        if (alerts.back().fields().none()) throw UsageError("--alert needs a filter that names a field");
    }
    Outlets outlets(own);
    Reading reading(own, needs);
    Watcher watcher(reading, outlets, std::move(alerts));
    reading.run(watcher);
}

}  // namespace nsscope::cli
