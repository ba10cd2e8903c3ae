// nsscope circuits
#include <fmt/format.h>

#include "dissectors/views/traffic_views.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {
namespace {

class CircuitsView final : public Copyable<CircuitsView, Tabulator> {
public:
    void begin(const Settings& /*settings*/, Printer& printer) override { printer.table(circuit_columns()); }

    void add(const Report& report, Selection& selection, Printer& printer) override {
        for (const CircuitInfo& circuit : report.finished) {
            clock_ = report.clock;
            if (!selection.has_circuit(circuit.id)) continue;
            waiting_.emplace(circuit.id, circuit);
            if (waiting_.size() > most_waiting) print_first(printer);
        }
    }

    void flush(Printer& printer) override {
        while (!waiting_.empty()) print_first(printer);
    }

    void finish(const Subject& subject, const Topology& /*network*/, Printer& printer) const override {
        if (subject.circuits == 0) {
            printer.note("the capture holds no circuits; `nsscope packets` shows what it does hold");
        } else if (printed_ == 0) {
            printer.note("no circuit has a frame that matches the filter");
        }
        if (printer.format() != Format::Text) return;
        if (any_normal_reset_) {
            printer.legend(
                "END is \"normal\" for a TCP reset on a NetIPC circuit, since IPCSHUTDOWN always sends one. "
                "`nsscope diagnose` says whether any data was lost by it.");
        }
        if (midway_ > 0) {
            printer.note(fmt::format("{} began before the capture did, so which end called is a guess",
                                     counted(midway_, "circuit")));
        }
        suggest_framings(printer);
    }

private:
    /// Circuits finish in any order. Up to this many are held back and sorted.
    static constexpr std::size_t most_waiting = 10000;

    void print_first(Printer& printer) {
        const CircuitInfo& circuit = waiting_.begin()->second;
        ++printed_;
        if (circuit.start == Start::Midway) ++midway_;
        any_normal_reset_ |= circuit.ends_in_normal_reset();
        note_framings(circuit);
        printer.row(circuit_row(circuit, clock_));
        waiting_.erase(waiting_.begin());
    }

    void note_framings(const CircuitInfo& circuit) {
        constexpr std::size_t most_ports = 8;
        const std::uint16_t port = circuit.called_port();
        for (const Side side : {Side::Caller, Side::Called}) {
            if (!circuit.framing[side].empty() &&
                (framings_.size() < most_ports || framings_.contains(port))) {
                std::string& known = framings_[port][side];
                if (known.empty()) known = circuit.framing[side];
            }
        }
    }

    void suggest_framings(Printer& printer) const {
        for (const auto& [port, framing] : framings_) {
            std::string text;
            for (const Side side : {Side::Caller, Side::Called}) {
                if (!framing[side].empty()) {
                    text += fmt::format("{}{} from the {} side", text.empty() ? "" : " and ", framing[side],
                                        side == Side::Caller ? "calling" : "called");
                }
            }
            printer.note(fmt::format("for `records`, the framing on port {} looks like {}", port,
                                     framing.first == framing.second ? framing.first : text));
        }
    }

    /// By called port.
    std::map<std::uint16_t, Both<Side, std::string>> framings_;
    std::map<CircuitId, CircuitInfo> waiting_;
    Clock clock_;
    std::uint64_t printed_ = 0;
    std::uint64_t midway_ = 0;
    bool any_normal_reset_ = false;
};

}  // namespace

namespace views {
extern const ViewInfo circuits{.name = "circuits",
                               .help = "A row for each connection",
                               .wants = {.framing_hints = true},
                               .make = make_tabulator<CircuitsView>};
}

}  // namespace nsscope
