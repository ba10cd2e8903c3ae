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
    return took != Took::Nothing ? took : context.undecoded(frame->payload);
}

}  // namespace nsscope
