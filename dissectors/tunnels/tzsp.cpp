// TZSP, a remote mirror.
#include "decoder/tunnel/tzsp.hpp"
#include "dissectors/tunnels/tunnel.hpp"

namespace nsscope {
namespace {

Took dissect_tzsp(Context& context, const Path& path, Bytes bytes) {
    const auto packet = tzsp::parse(bytes);
    // The port lies among those that clients take.
    if (!packet || code_of(packet->link) > UINT8_MAX) return Took::Nothing;
    if (context.standard_fields != nullptr) tzsp::describe(*packet, *context.standard_fields);
    if (packet->has_frame() && packet->link == tzsp::Link::Ethernet) {
        Path inner = path.unwrapped();
        inner.scope.add_label(tunnel_ends(*path.ip));
        return dissect_wrapped(context, inner, protocols::tzsp, EtherType::Bridged, packet->payload);
    }
    context.summarize(protocols::tzsp, [] { return "No Ethernet frame"; });
    return packet->has_frame()
               ? context.unread(payload_kind("TZSP link type", code_of(packet->link)), packet->payload)
               : Took::Packet;
}

}  // namespace

namespace layers {

constexpr auto tzsp_keys = std::to_array<LayerKey>({LayerKey::udp_port(tzsp::port)});
extern const LayerInfo tzsp{&protocols::tzsp, tzsp_keys, dissect_tzsp};

}  // namespace layers
}  // namespace nsscope
