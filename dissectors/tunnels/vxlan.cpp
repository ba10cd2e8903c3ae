// VXLAN.
#include "decoder/tunnel/vxlan.hpp"
#include "dissectors/tunnels/tunnel.hpp"

namespace nsscope {
namespace {

Took dissect_vxlan(Context& context, const Path& path, Bytes bytes) {
    const auto packet = vxlan::parse(bytes);
    // Any program may happen to use the port.
    if (!packet) return Took::Nothing;
    if (context.standard_fields != nullptr) vxlan::describe(*packet, *context.standard_fields);
    Path inner = path.unwrapped();
    inner.scope.add_tenant(packet->network);
    return dissect_wrapped(context, inner, protocols::vxlan, EtherType::Bridged, packet->payload);
}

}  // namespace

namespace layers {

constexpr auto vxlan_keys =
    std::to_array<LayerKey>({LayerKey::udp_port(vxlan::port), LayerKey::udp_port(vxlan::linux_port)});
extern const LayerInfo vxlan{&protocols::vxlan, vxlan_keys, dissect_vxlan};

}  // namespace layers
}  // namespace nsscope
