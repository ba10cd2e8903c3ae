// IP of either version in IP of either version (RFC 2003, 2473 and 4213).
#include "dissectors/tunnels/tunnel.hpp"

namespace nsscope {
namespace {

Took dissect_ip_in_ip(Context& context, const Path& path, Bytes bytes) {
    Path inner = path.unwrapped();
    inner.scope.add_tenant(tunnel_ends(*path.ip));
    return dissect_wrapped(context, inner, protocols::ip,
                           path.ip->protocol == ip::Protocol::Ipv4 ? EtherType::Ipv4 : EtherType::Ipv6,
                           bytes);
}

}  // namespace

namespace layers {

constexpr auto ip_in_ip_keys = std::to_array<LayerKey>({ip::Protocol::Ipv4, ip::Protocol::Ipv6});
extern const LayerInfo ip_in_ip{&protocols::ip, ip_in_ip_keys, dissect_ip_in_ip};

}  // namespace layers
}  // namespace nsscope
