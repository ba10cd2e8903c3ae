// What the tunnels share.
#pragma once

#include "dissectors/layers/ethernet.hpp"

namespace nsscope {

/// The same for both directions of a tunnel that `datagram` belongs to.
inline std::uint32_t tunnel_ends(const ip::Packet& datagram) {
    const auto folded = [](const IpAddress& address) {
        return std::hash<std::string_view>()(chars_of(address.bytes()));
    };
    return static_cast<std::uint32_t>(folded(datagram.source) + folded(datagram.destination));
}

/// Hands on what a tunnel carries. `inner` comes from `Path::unwrapped`. A layer returns the result.
inline Took dissect_wrapped(Context& context, const Path& inner, const ProtocolInfo& tunnel, EtherType type,
                            Bytes payload) {
    dissect_ether_type(context, inner, tunnel, type, payload);
    return Took::Tunnel;
}

}  // namespace nsscope
