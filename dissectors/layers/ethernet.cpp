#include "dissectors/layers/ethernet.hpp"

#include "dissectors/layers/llc.hpp"

namespace nsscope {
namespace {

/// Novell's "raw" 802.3 has no LLC header, and starts with a checksum that is always this.
constexpr std::uint16_t raw_ipx_mark = 0xFFFF;

constexpr std::uint16_t ipx_type = 0x8137;

/// Such frames can hold no circuit, so nothing is lost by not reading them.
bool only_runs_the_network(EtherType type) {
    // Wake-on-LAN, CDP, MOP, RARP and SLARP, AppleTalk ARP, MAC control, LACP, PPPoE discovery, 802.1X, LLDP,
    // PTP, CFM, loopback.
    constexpr auto types =
        std::to_array<std::uint16_t>({0x0842, 0x2000, 0x6002, 0x8035, 0x80F3, 0x8808, 0x8809, 0x8863, 0x888E,
                                      0x88CC, 0x88F7, 0x8902, 0x9000});
    return std::find(types.begin(), types.end(), code_of(type)) != types.end();
}

Took dissect_802_3(Context& context, Path path, std::size_t length, Bytes payload) {
    // The length leaves out padding, and so does what the snap length took.
    path.uncaptured = length > payload.size() ? std::min(path.uncaptured, length - payload.size()) : 0;
    payload = slice(payload, 0, length);
    if (Reader(payload).u16() != raw_ipx_mark) return dissect_llc(context, path, payload);
    context.summarize(protocols::ieee_802_3, [] { return "IPX"; });
    return context.unread(payload_kind("Ethernet type 0x", ipx_type, &names::ether_types), payload);
}

Took dissect_vlan(Context& context, const Path& path, Bytes bytes) {
    const auto tag = vlan::parse(bytes);
    if (!tag) return context.malformed(protocols::vlan, tag.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) vlan::describe(*tag, *context.standard_fields);
    Path tagged = path;
    // VLAN 0 only carries a priority.
    if (tag->id != 0) tagged.scope.add_label(tag->id);
    return dissect_type_or_length(context, tagged, tag->type, tag->payload);
}

Took dissect_ethernet(Context& context, const Path& path, Bytes bytes) {
    const auto frame = ethernet::parse(bytes);
    if (!frame) return context.malformed(protocols::ethernet, frame.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) ethernet::describe(*frame, *context.standard_fields);
    if (frame->type != EtherType::Ipv4) context.summarize_ends(frame->source, frame->destination);
    return dissect_type_or_length(context, path.between(frame->source, frame->destination), frame->type,
                                  frame->payload);
}

}  // namespace

Took dissect_ether_type(Context& context, const Path& path, const ProtocolInfo& framing, EtherType type,
                        Bytes payload) {
    if (const Took took = context.dissect(type, path, payload); took != Took::Nothing) return took;
    context.summarize(framing, [&] { return names::ether_types.name_or("Type", code_of(type)); });
    if (only_runs_the_network(type)) return context.undecoded(payload);
    return context.unread(payload_kind("Ethernet type 0x", code_of(type), &names::ether_types), payload);
}

Took dissect_type_or_length(Context& context, const Path& path, EtherType type, Bytes payload) {
    return is_length(type) ? dissect_802_3(context, path, code_of(type), payload)
                           : dissect_ether_type(context, path, protocols::ethernet, type, payload);
}

namespace layers {

constexpr auto ethernet_keys = std::to_array<LayerKey>({LinkType::Ethernet, EtherType::Bridged});
extern const LayerInfo ethernet{&protocols::ethernet, ethernet_keys, dissect_ethernet};

constexpr auto vlan_keys =
    std::to_array<LayerKey>({EtherType::Vlan, EtherType::ProviderVlan, EtherType::OldProviderVlan});
extern const LayerInfo vlan{&protocols::vlan, vlan_keys, dissect_vlan};

}  // namespace layers
}  // namespace nsscope
