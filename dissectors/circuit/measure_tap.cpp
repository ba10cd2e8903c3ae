#include "dissectors/circuit/measure_tap.hpp"

namespace nsscope {

void MeasureTap::count_data(Context& context, const CircuitInfo& circuit, const Data& data) {
    const bool counts_requests = circuit.traits().counts_requests;
    add(context, circuit,
        {.metric = Metric::Payload,
         .circuit = circuit.id,
         .side = data.side,
         .at = circuit.last,
         .amount = data.bytes.size(),
         .counts_requests = counts_requests});

    // TCP does not even show where messages end.
    const bool turn =
        std::exchange(last_to_speak_, data.side) != data.side && circuit.first_to_speak == data.side;
    if (turn && circuit.transport != Transport::Tcp && !counts_requests)
        measure(context, circuit, Metric::Turn, data.side, 1);
}

void MeasureTap::signal(Context& context, const CircuitInfo& circuit, const Signal& signal) {
    if (signal.kind == Signal::Kind::Call) measure(context, circuit, Metric::Call, signal.side, 1);
    if (signal.kind == Signal::Kind::Accept) measure(context, circuit, Metric::Answer, signal.side, 1);
}

void MeasureTap::closed(Context& context, const CircuitInfo& circuit, const Closing& closing) {
    if (!context.settings.measures) return;
    add(context, circuit,
        {Metric::Closed, circuit.id, closing.side, closing.origin, 0, closing.kind, closing.reason});
}

void MeasureTap::add(Context& context, const CircuitInfo& circuit, const CircuitMeasure& measure) {
    // What rides in a carrier is counted instead of it.
    const bool of_tunnel =
        is_of_line(measure.metric) || measure.metric == Metric::Answer || measure.metric == Metric::Closed;
    if (circuit.traits().is_carrier && !(of_tunnel && circuit.transport == Transport::Tcp)) return;
    if (std::exchange(announced_, context.counters.listener) != context.counters.listener) {
        context.report.measures.opened.push_back(circuit);
    }
    context.report.measures.of_circuits.push_back(measure);
}

}  // namespace nsscope
