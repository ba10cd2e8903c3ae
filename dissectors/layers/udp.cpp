// UDP.
#include <fmt/format.h>

#include "decoder/ip/udp.hpp"
#include "dissectors/circuit/context.hpp"

namespace nsscope {
namespace {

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
    return Took::Packet;
}

}  // namespace

namespace layers {

constexpr auto udp_keys = std::to_array<LayerKey>({ip::Protocol::Udp});
extern const LayerInfo udp{&protocols::udp, udp_keys, dissect_udp};

}  // namespace layers
}  // namespace nsscope
