// Geneve (RFC 8926), which carries Ethernet or IP in UDP.
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope::geneve {

inline constexpr std::uint16_t port = 6081;

struct Packet {
    EtherType protocol = EtherType::Bridged;
    std::uint32_t network = 0;
    /// Whole words.
    Bytes options;
    Bytes payload;
    Bytes header;
};

Parsed<Packet> parse(Bytes bytes);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, FieldSink& sink);

}  // namespace nsscope::geneve
