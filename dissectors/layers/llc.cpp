#include "dissectors/layers/llc.hpp"

#include "dissectors/layers/ethernet.hpp"

namespace nsscope {

Took dissect_llc(Context& context, Path path, Bytes bytes) {
    const auto frame = llc::parse(bytes);
    if (!frame) return context.malformed(protocols::llc, frame.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) llc::describe(*frame, *context.standard_fields);
    path.framing = LanFraming::Ieee8023;
    path.llc = &*frame;
    if (const auto& snap = frame->snap; snap && snap->has_ether_type()) {
        return dissect_ether_type(context, path, protocols::snap, snap->type, frame->payload);
    }
    if (frame->control.kind == hdlc::Kind::UnnumberedInformation) {
        const Took took = context.dissect(LayerKey::unnumbered(frame->destination), path, frame->payload);
        if (took != Took::Nothing) return took;
    }
    context.summarize(protocols::llc, [&] {
        return names::llc_saps.name_or("SAP", code_of(frame->destination)) + ", " +
               hdlc::summary(frame->control);
    });
    const Took took = context.dissect(LayerKey::sap(frame->destination), path, frame->payload);
    if (took != Took::Nothing) return took;
    // Switches tell each other of themselves by multicast, as in spanning tree and CDP.
    if (path.stations.destination.is_multicast() || frame->payload.empty())
        return context.undecoded(frame->payload);
    return context.unread(payload_kind("LLC SAP 0x", code_of(frame->destination), &names::llc_saps),
                          frame->payload);
}

}  // namespace nsscope
