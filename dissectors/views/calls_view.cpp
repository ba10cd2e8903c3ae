// nsscope calls
#include <fmt/format.h>

#include "dissectors/views/traffic_views.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {
namespace {

class CallsView final : public Copyable<CallsView, Tabulator> {
public:
    void begin(const Settings& /*settings*/, Printer& printer) override { printer.table(call_columns()); }

    void add(const Report& report, Selection& selection, Printer& printer) override {
        for (const Call& call : report.calls) {
            any_ = true;
            if (!selection.has_call(call)) continue;
            shown_ = true;
            printer.row(call_row(call, report.clock));
        }
        for (const CircuitInfo& circuit : report.finished) evidence_ |= circuit.traits().has_calls;
    }

    void finish(const Subject& subject, const Topology& /*network*/, Printer& printer) const override {
        if (shown_) return;
        const std::string circuits = counted(subject.circuits, "circuit");
        if (any_) {
            printer.note("no call matches the filter");
        } else if (subject.circuits > 0 && !evidence_ && subject.settings.calls != CallScope::All) {
            printer.note(
                fmt::format("no circuit shows evidence of NetIPC ({} seen). Use --all to read every circuit "
                            "as NetIPC calls.",
                            circuits));
        } else {
            printer.note(fmt::format("nothing in the capture implies a call ({} seen)", circuits));
        }
    }

private:
    bool any_ = false;
    bool shown_ = false;
    bool evidence_ = false;
};

}  // namespace

namespace views {
extern const ViewInfo calls{.name = "calls",
                            .help = "The NetIPC calls behind the traffic",
                            .wants = {.calls = CallScope::WithEvidence},
                            .make = make_tabulator<CallsView>};
}

}  // namespace nsscope
