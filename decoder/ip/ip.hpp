// IPv4 (RFC 791) and IPv6 (RFC 8200), parsed into one view since the layers above treat them alike.
#pragma once

#include "decoder/core/address.hpp"

namespace nsscope {

class FieldSink;

namespace ip {

enum class Protocol : std::uint8_t {
    Icmp = 1,
    Ipv4 = 4,
    Tcp = 6,
    Udp = 17,
    Ipv6 = 41,
    Gre = 47,
    Icmpv6 = 58,
    Mpls = 137,
    Pxp = 241
};

struct Fragment {
    std::uint32_t id = 0;
    /// In bytes.
    std::uint16_t offset = 0;
    bool more = false;

    [[nodiscard]] bool is_partial() const { return more || offset != 0; }
};

struct Packet {
    IpAddress source;
    IpAddress destination;
    /// In IPv6, what follows the extension headers.
    Protocol protocol{};
    std::uint8_t type_of_service = 0;
    std::uint8_t time_to_live = 64;
    bool dont_fragment = false;
    Fragment fragment;
    /// What was captured of the payload, without link padding.
    Bytes payload;
    /// The payload's length on the wire.
    std::size_t payload_length = 0;
    /// The header claims more than the frame held.
    bool overlong = false;
    /// With options or extension headers.
    Bytes header;
    Bytes ipv6_fragment_header;
};

/// `uncaptured` is how many bytes the snap length took from the end of the frame. The header's length
/// is believed only as far as the frame was long.
Parsed<Packet> parse(Bytes bytes, std::size_t uncaptured = 0);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, FieldSink& sink);

/// The Internet checksum (RFC 1071).
std::uint16_t checksum(Bytes bytes);
/// The same of `segment` under the pseudo-header for `packet`'s addresses.
std::uint16_t transport_checksum(const Packet& packet, Bytes segment);

}  // namespace ip
}  // namespace nsscope
