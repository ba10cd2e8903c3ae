// HP's extended SAPs, in either framing.
#include "dissectors/context/context.hpp"

namespace nsscope {
namespace {

Took dissect_hp_sap(Context& context, const Path& path, Bytes bytes) {
    const auto header = hp_sap::parse(bytes, path.framing);
    if (!header) return Took::Nothing;
    if (context.fields != nullptr) hp_sap::describe(*header, *context.fields);
    if (const Took took = context.dissect(header->destination, path, header->payload); took != Took::Nothing)
        return took;
    context.summarize(protocols::hp_sap, [&] {
        return names::hp_extended_saps.name_or("Extended SAP", code_of(header->destination));
    });
    return context.unread(
        payload_kind("HP extended SAP 0x", code_of(header->destination), &names::hp_extended_saps),
        header->payload);
}

}  // namespace

namespace layers {

constexpr auto hp_sap_keys =
    std::to_array<LayerKey>({EtherType::HpExtended, LayerKey::unnumbered(llc::Sap::HpExtended),
                             LayerKey::unnumbered(llc::Sap::HpManagement)});
extern const LayerInfo hp_sap{&protocols::hp_sap, hp_sap_keys, dissect_hp_sap};

}  // namespace layers
}  // namespace nsscope
