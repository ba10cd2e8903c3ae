// GRE, on IP or in UDP, and the ERSPAN mirrors that ride in it.
#include "decoder/tunnel/gre.hpp"
#include "decoder/tunnel/erspan.hpp"
#include "dissectors/tunnels/tunnel.hpp"

namespace nsscope {
namespace {

Took dissect_erspan(Context& context, Path inner, Bytes bytes) {
    const auto packet = erspan::parse(bytes);
    if (!packet) return context.malformed(protocols::erspan, packet.error(), bytes, inner.captured());
    if (context.standard_fields != nullptr) erspan::describe(*packet, *context.standard_fields);
    inner.scope.add_label(packet->session);
    if (packet->vlan != 0) inner.scope.add_label(packet->vlan);
    // The switch does not say how much it cut off, so the headers inside are believed.
    if (packet->truncated) inner.uncaptured = UINT16_MAX;
    switch (packet->frame_type) {
        case erspan::FrameType::Ethernet:
            return dissect_wrapped(context, inner, protocols::erspan, EtherType::Bridged, packet->payload);
        case erspan::FrameType::Ip:
            return dissect_wrapped(context, inner, protocols::erspan, EtherType::Ipv4, packet->payload);
    }
    context.summarize(protocols::erspan, [] { return "Neither Ethernet nor IP"; });
    return context.unread(payload_kind("ERSPAN frame type", code_of(packet->frame_type)), packet->payload);
}

Took dissect_gre(Context& context, const Path& path, Bytes bytes) {
    const auto packet = gre::parse(bytes);
    if (!packet && path.ip->protocol == ip::Protocol::Udp) return Took::Nothing;
    if (!packet) return context.malformed(protocols::gre, packet.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) gre::describe(*packet, *context.standard_fields);
    if (packet->payload.empty()) {
        context.summarize(protocols::gre, [] { return "No payload"; });
        return Took::Packet;
    }
    Path inner = path.unwrapped();
    const std::uint32_t ends = tunnel_ends(*path.ip);
    switch (packet->protocol) {
        case EtherType::Erspan:
        case EtherType::Erspan3:
            // Two switches may mirror the same traffic.
            inner.scope.add_label(ends);
            if (packet->protocol == EtherType::Erspan3 || packet->sequence)
                return dissect_erspan(context, inner, packet->payload);
            return dissect_wrapped(context, inner, protocols::erspan, EtherType::Bridged, packet->payload);
        case EtherType::Wccp:
            return dissect_wrapped(context, inner, protocols::gre, EtherType::Ipv4, packet->payload);
        default:
            inner.scope.add_tenant(ends + packet->key.value_or(0));
            return dissect_wrapped(context, inner, protocols::gre, packet->protocol, packet->payload);
    }
}

}  // namespace

namespace layers {

constexpr auto gre_keys = std::to_array<LayerKey>({ip::Protocol::Gre, LayerKey::udp_port(gre::udp_port)});
extern const LayerInfo gre{&protocols::gre, gre_keys, dissect_gre};

}  // namespace layers
}  // namespace nsscope
