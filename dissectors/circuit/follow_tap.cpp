#include "dissectors/circuit/follow_tap.hpp"

#include "dissectors/circuit/calls.hpp"

namespace nsscope {
namespace {

template <typename Event>
void report_event(Context& context, const Event& event, Bytes bytes = {}) {
    if (context.settings.events) context.report.events.push_back({event, {bytes.begin(), bytes.end()}});
}

}  // namespace

void FollowTap::report_data(Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
    const Data& data = delivery.data;
    const ServiceTraits& traits = circuit.traits();
    std::string remark =
        traits.reads_calls ? std::string(to_string(circuit.evidence)) : remark_on(circuit, data);
    if (traits.reads_calls) add_part(remark, ": ", delivery.summary);
    if (!delivery.withheld.empty())
        add_part(remark, ", ", "not shown, since " + std::string(delivery.withheld));
    context.report.payloads.push_back(
        {.at = data.origin,
         .side = data.side,
         .kind = traits.reports_dialogue ? Payload::Kind::Framed : Payload::Kind::Data,
         .bytes = {data.bytes.begin(), data.bytes.end()},
         .shown = {data.shown.begin(), data.shown.end()},
         .remark = std::move(remark),
         .charset = context.charset_of(circuit),
         .late = data.late});
    report_event(context, data, data.bytes);
}

void FollowTap::gap(Context& context, const CircuitInfo& circuit, const Gap& gap) {
    if (!is_followed(context, circuit)) return;
    report_event(context, gap);
    context.report.payloads.push_back(
        {.at = gap.origin, .side = gap.side, .kind = Payload::Kind::Gap, .missing = gap.length});
}

void FollowTap::signal(Context& context, const CircuitInfo& circuit, const Signal& signal) {
    if (is_followed(context, circuit)) report_event(context, signal, signal.user_data);
}

void FollowTap::closed(Context& context, const CircuitInfo& circuit, const Closing& closing) {
    if (is_followed(context, circuit)) report_event(context, closing);
}

}  // namespace nsscope
