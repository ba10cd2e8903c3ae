// Reports a circuit's counts, for the network views.
#pragma once

#include "dissectors/circuit/tap.hpp"

namespace nsscope {

class MeasureTap : public Tap {
public:
    void data(Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
        if (context.settings.measures) count_data(context, circuit, delivery.data);
    }
    void signal(Context& context, const CircuitInfo& circuit, const Signal& signal);
    void resend(Context& context, const CircuitInfo& circuit, Side side) {
        measure(context, circuit, Metric::Retry, side, 1);
    }
    void measure(Context& context, const CircuitInfo& circuit, Metric metric, Side side,
                 std::uint64_t amount) {
        if (context.settings.measures)
            add(context, circuit, {metric, circuit.id, side, circuit.last, amount});
    }
    void ends_changed() { announced_.reset(); }
    void closed(Context& context, const CircuitInfo& circuit, const Closing& closing);

private:
    void count_data(Context& context, const CircuitInfo& circuit, const Data& data);
    void add(Context& context, const CircuitInfo& circuit, const CircuitMeasure& measure);

    std::optional<Side> last_to_speak_;
    /// The `Counters::listener` that knows of the circuit.
    std::optional<std::uint8_t> announced_;
};

}  // namespace nsscope
