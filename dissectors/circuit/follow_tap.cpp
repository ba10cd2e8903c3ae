#include "dissectors/circuit/follow_tap.hpp"

#include "dissectors/circuit/calls.hpp"

namespace nsscope {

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
}

void FollowTap::gap(Context& context, const CircuitInfo& circuit, const Gap& gap) {
    if (!is_followed(context, circuit)) return;
    context.report.payloads.push_back(
        {.at = gap.origin, .side = gap.side, .kind = Payload::Kind::Gap, .missing = gap.length});
}

}  // namespace nsscope
