// PPP over Ethernet, as far as the IP that it carries.
#include "dissectors/circuit/context.hpp"

namespace nsscope {
namespace {

Took dissect_pppoe(Context& context, const Path& path, Bytes bytes) {
    const auto packet = pppoe::parse(bytes);
    if (!packet) return context.malformed(protocols::pppoe, packet.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) pppoe::describe(*packet, *context.standard_fields);
    if (packet->protocol == pppoe::Protocol::Ipv4 || packet->protocol == pppoe::Protocol::Ipv6) {
        return context.dissect(LinkType::RawIp, path, packet->payload);
    }
    context.summarize(protocols::ppp,
                      [&] { return names::ppp_protocols.name_or("Protocol", code_of(packet->protocol)); });
    return context.undecoded(packet->payload);
}

}  // namespace

namespace layers {

constexpr auto pppoe_keys = std::to_array<LayerKey>({EtherType::PppoeSession});
extern const LayerInfo pppoe{&protocols::pppoe, pppoe_keys, dissect_pppoe};

}  // namespace layers
}  // namespace nsscope
