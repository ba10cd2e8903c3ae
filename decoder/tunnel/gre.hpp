// Generic Routing Encapsulation (RFC 2784 and 2890, with the older fields of RFC 1701 and PPTP's of RFC
// 2637).
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope::gre {

/// RFC 8086.
inline constexpr std::uint16_t udp_port = 4754;

struct Packet {
    EtherType protocol{};
    /// PPTP's is a length and a call's number, and is left out.
    std::optional<std::uint32_t> key;
    std::optional<std::uint32_t> sequence;
    /// For WCCP, what follows its redirect header.
    Bytes payload;
    Bytes header;
};

Parsed<Packet> parse(Bytes bytes);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, FieldSink& sink);

}  // namespace nsscope::gre
