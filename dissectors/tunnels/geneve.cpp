// Geneve.
#include "decoder/tunnel/geneve.hpp"
#include "dissectors/tunnels/tunnel.hpp"

namespace nsscope {
namespace {

Took dissect_geneve(Context& context, const Path& path, Bytes bytes) {
    const auto packet = geneve::parse(bytes);
    // Any program may happen to use the port.
    if (!packet || is_length(packet->protocol)) return Took::Nothing;
    if (context.standard_fields != nullptr) geneve::describe(*packet, *context.standard_fields);
    Path inner = path.unwrapped();
    inner.scope.add_tenant(packet->network);
    return dissect_wrapped(context, inner, protocols::geneve, packet->protocol, packet->payload);
}

}  // namespace

namespace layers {

constexpr auto geneve_keys = std::to_array<LayerKey>({LayerKey::udp_port(geneve::port)});
extern const LayerInfo geneve{&protocols::geneve, geneve_keys, dissect_geneve};

}  // namespace layers
}  // namespace nsscope
