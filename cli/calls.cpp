// nsscope calls
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/reading.hpp"
#include "dissectors/traffic_views.hpp"

namespace nsscope::cli {
namespace {

class Calls final : public TableView {
public:
    explicit Calls(Reading& reading) : TableView(reading, call_columns()) {}

    void report(const Report& report) override {
        for (const Call& call : report.calls) {
            any_ = true;
            if (!reading().selection().has_call(call)) continue;
            shown_ = true;
            add(call_row(call));
        }
        for (const CircuitInfo& circuit : report.finished) {
            evidence_ |= circuit.has_evidence_of_calls();
        }
    }

    void conclude() override {
        if (shown_) return;
        const CircuitId circuits = reading().analyzer().circuits();
        if (any_) {
            tell("no call matches the filter");
        } else if (circuits > 0 && !evidence_ && !reading().options().all) {
            tell(
                fmt::format("no circuit shows evidence of NetIPC ({} seen). Use --all to read every circuit "
                            "as NetIPC calls.",
                            counted(circuits, "circuit")));
        } else {
            tell(
                fmt::format("nothing in the capture implies a call ({} seen)", counted(circuits, "circuit")));
        }
    }

private:
    bool any_ = false;
    bool shown_ = false;
    bool evidence_ = false;
};

}  // namespace

void run_calls(const Options& options) {
    Reading reading(options, {.calls = options.all ? CallScope::All : CallScope::WithEvidence});
    Calls view(reading);
    reading.run(view);
}

}  // namespace nsscope::cli
