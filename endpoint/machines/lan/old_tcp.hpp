// The changes to IPv4 packets that let today's TCP and an HP 3000's bear each other.
#pragma once

#include "decoder/ip/ip.hpp"

namespace nsscope::endpoint::lan {

/// With no type of service and, in a SYN, no option but the segment size and no request for ECN. Nothing for
/// a SYN that cannot be made so, such as one in fragments.
std::optional<Buffer> fit_for_mpe_v(const ip::Packet& packet);

enum class TcpChecksum : std::uint8_t {
    Right,  ///< or it is not TCP
    Absent,
    Wrong,
    AbsentInFragment,
};
TcpChecksum checksum_of(const ip::Packet& packet);
/// Of a whole TCP segment.
Buffer with_checksum(const ip::Packet& packet);

/// ICMP's "host unreachable" for `packet`, to its sender.
Buffer unreachable(const ip::Packet& packet);

inline Bytes whole(const ip::Packet& packet) {
    return {packet.header.data(), packet.header.size() + packet.payload.size()};
}

}  // namespace nsscope::endpoint::lan
