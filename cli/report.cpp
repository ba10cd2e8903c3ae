// nsscope report
#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "cli/output_file.hpp"
#include "cli/reading.hpp"
#include "cli/report/page.hpp"
#include "dissectors/model/limits.hpp"
#include "dissectors/views/diagnosis.hpp"

namespace nsscope::cli {
namespace {

class Handover final : public Listener {
public:
    explicit Handover(Reading& reading) : reading_(reading), options_(reading.options()) {}

    void frame(const Frame& frame, Stamp /*at*/) override { counted_bytes_ = frame.length; }

    void report(const Report& report) override {
        if (const auto bytes = std::exchange(counted_bytes_, std::nullopt))
            timeline_.add(report.at, report.elapsed, *bytes);
        views_.add(report, reading_.selection());
        inventory_.add(report, reading_.selection());
        terminals_.add(report, reading_.selection());
        for (const Call& call : report.calls) failures_.add(call);
        for (const Finding& finding : report.findings) {
            failures_.add(finding);
            if (reading_.selection().has_finding(finding)) diagnosis_.add(finding);
        }
        for (const CircuitInfo& circuit : report.finished) {
            failures_.finish(circuit, reading_.selection().has_circuit(circuit.id));
        }
    }

    void flush(bool last) override {
        if (!last) return;
        const Analyzer& analyzer = reading_.analyzer();
        std::vector<std::string> notes = reading_.notes();
        if (reading_.is_damaged() && reading_.source().remarks().problems.empty()) {
            notes.push_back("the capture could not be read beyond frame " +
                            std::to_string(analyzer.frames()));
        }
        if (!options_.filter.empty()) {
            notes.push_back("only what matches this filter is counted: " + options_.filter);
        }
        if (!options_.since.empty() || !options_.until.empty()) {
            notes.push_back("only what came" + (options_.since.empty() ? "" : " from " + options_.since) +
                            (options_.until.empty() ? "" : " until " + options_.until) + " is counted");
        }
        file_.write(
            report_page({input_title(options_), reading_.subject(), views_, timeline_, inventory_, terminals_,
                         failures_, diagnosis_.findings(), std::move(notes), options_.report_payload}),
            "open it in a browser");
    }

private:
    Reading& reading_;
    const Options& options_;
    OutputFile file_{options_, reading_.output()};
    ViewSet views_{&ViewInfo::in_report};
    Diagnosis diagnosis_;
    Timeline timeline_;
    /// Of the frame whose report comes next, if it matches.
    std::optional<std::uint64_t> counted_bytes_;
    Inventory inventory_{limits::report_pairs};
    TerminalDigest terminals_;
    Failures failures_;
};

}  // namespace

void run_report(const Options& options) {
    Reading reading(options, {.wants = {.calls = CallScope::All,
                                        .findings = true,
                                        .measures = true,
                                        .previews = options.report_payload,
                                        .sessions = true,
                                        .screens = true}});
    Handover listener(reading);
    reading.run(listener);
}

}  // namespace nsscope::cli
