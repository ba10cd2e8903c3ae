// nsscope circuits
#include <fmt/format.h>

#include "dissectors/records/framing_survey.hpp"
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
        constexpr std::size_t most_circuits = 1000;
        const auto has_runs = [&](Side side) {
            return circuit.framing[side].turns.count + circuit.framing[side].pushes.count > 0;
        };
        const std::uint16_t port = circuit.called_port();
        if ((!has_runs(Side::Caller) && !has_runs(Side::Called)) ||
            (framings_.size() == most_ports && !framings_.contains(port)))
            return;
        if (auto& circuits = framings_[port]; circuits.size() < most_circuits)
            circuits.push_back(circuit.framing);
    }

    void suggest_framings(Printer& printer) const {
        constexpr std::size_t most_told = 8;
        std::size_t told = 0;
        for (const auto& [port, circuits] : framings_) {
            const auto [caller, called] = records::survey_framing(circuits);
            std::string text = caller ? caller->framing.text() : "";
            if (!caller || !called || caller->framing != called->framing) {
                if (caller) text += " from the calling side";
                if (called) add_part(text, " and ", called->framing.text() + " from the called side");
            }
            if (text.empty() || ++told > most_told) continue;
            printer.note(fmt::format(
                "the framing on port {0} looks like {1}; `nsscope infer --port {0}` says more", port, text));
        }
    }

    static constexpr std::size_t most_ports = 64;
    /// By called port.
    std::map<std::uint16_t, std::vector<Both<Side, FramingEvidence>>> framings_;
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
