// VXLAN (RFC 7348), which carries Ethernet in UDP.
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope::vxlan {

inline constexpr std::uint16_t port = 4789;
/// Linux used this one before a port was assigned, and still does by default.
inline constexpr std::uint16_t linux_port = 8472;

struct Packet {
    std::uint32_t network = 0;
    Bytes payload;
    Bytes header;
};

Parsed<Packet> parse(Bytes bytes);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, FieldSink& sink);

}  // namespace nsscope::vxlan
