// nsscope circuits
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/reading.hpp"
#include "dissectors/traffic_views.hpp"

namespace nsscope::cli {
namespace {

class Circuits final : public TableView {
public:
    explicit Circuits(Reading& reading) : TableView(reading, circuit_columns()) {}

    void report(const Report& report) override {
        for (const CircuitInfo& circuit : report.finished) {
            if (!reading().selection().has_circuit(circuit.id)) continue;
            waiting_.emplace(circuit.id, circuit);
            if (waiting_.size() > most_waiting) print_first();
        }
    }

    void flush(bool last) override {
        while (!waiting_.empty()) print_first();
        TableView::flush(last);
    }

    void conclude() override {
        if (reading().analyzer().circuits() == 0) {
            tell("the capture holds no circuits; `nsscope packets` shows what it does hold");
        } else if (printed_ == 0) {
            tell("no circuit has a frame that matches the filter");
        }
        if (midway_ > 0 && reading().options().format == Format::Text) {
            tell(fmt::format("{} began before the capture did, so which end called is a guess",
                             counted(midway_, "circuit")));
        }
        if (reading().options().format == Format::Text) tell_framings();
    }

private:
    /// Circuits finish in any order. Up to this many are held back and sorted.
    static constexpr std::size_t most_waiting = 10000;

    void print_first() {
        const CircuitInfo& circuit = waiting_.begin()->second;
        ++printed_;
        if (circuit.start == Start::Midway) ++midway_;
        note_framings(circuit);
        add(circuit_row(circuit));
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

    void tell_framings() const {
        for (const auto& [port, framing] : framings_) {
            std::string text;
            for (const Side side : {Side::Caller, Side::Called}) {
                if (!framing[side].empty()) {
                    text += fmt::format("{}{} from the {} side", text.empty() ? "" : " and ", framing[side],
                                        side == Side::Caller ? "calling" : "called");
                }
            }
            tell(fmt::format("for `records`, the framing on port {} looks like {}", port,
                             framing.first == framing.second ? framing.first : text));
        }
    }

    /// By called port.
    std::map<std::uint16_t, Both<Side, std::string>> framings_;
    std::map<CircuitId, CircuitInfo> waiting_;
    std::uint64_t printed_ = 0;
    std::uint64_t midway_ = 0;
};

}  // namespace

void run_circuits(const Options& options) {
    Reading reading(options, {.framing_hints = true});
    Circuits view(reading);
    reading.run(view);
}

}  // namespace nsscope::cli
