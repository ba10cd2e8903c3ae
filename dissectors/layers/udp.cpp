// UDP.
#include <fmt/format.h>

#include "decoder/ip/udp.hpp"
#include "dissectors/context/context.hpp"

namespace nsscope {
namespace {

/// What no layer takes on these ports may still hold circuits.
constexpr auto tunnel_port_table = std::to_array<ValueName>({
    {1194, "OpenVPN"},
    {1701, "L2TP"},
    {2152, "GTP"},
    {3544, "Teredo"},
    {4500, "IPsec"},
    {4754, "GRE"},
    {4789, "VXLAN"},
    {4790, "VXLAN-GPE"},
    {5247, "CAPWAP"},
    {6081, "Geneve"},
    {6343, "sFlow"},
    {51820, "WireGuard"},
});
constexpr ValueNames tunnel_ports{tunnel_port_table};

Took dissect_udp(Context& context, const Path& path, Bytes bytes) {
    const auto datagram = udp::parse(bytes);
    if (!datagram) return context.malformed(protocols::udp, datagram.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) udp::describe(*datagram, *context.standard_fields);
    for (const std::uint16_t port : {datagram->destination_port, datagram->source_port}) {
        const Took took = context.dissect(LayerKey::udp_port(port), path, datagram->payload);
        if (took != Took::Nothing) return took;
    }
    context.measure(Metric::Payload, path.route, path.ip->source, path.ip->destination,
                    datagram->payload.size());
    context.summarize(protocols::udp, [&] {
        return fmt::format("{} > {} len {}", datagram->source_port, datagram->destination_port,
                           path.ip->payload_length - datagram->header.size());
    });
    for (const std::uint16_t port : {datagram->destination_port, datagram->source_port}) {
        if (tunnel_ports.find(port) != nullptr)
            return context.unread(payload_kind("UDP port", port, &tunnel_ports), datagram->payload);
    }
    return context.undecoded(datagram->payload);
}

}  // namespace

namespace layers {

constexpr auto udp_keys = std::to_array<LayerKey>({ip::Protocol::Udp});
extern const LayerInfo udp{&protocols::udp, udp_keys, dissect_udp};

}  // namespace layers
}  // namespace nsscope
