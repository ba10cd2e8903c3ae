// PXP, HP's request and reply transport on IP protocol 241. The layout is as HP-UX 9.10 implements it.
#pragma once

#include "decoder/core/answered.hpp"
#include "decoder/core/bytes.hpp"

namespace nsscope {

class FieldSink;

namespace pxp {

/// Between nsnodes that have no raw sockets, each packet is one UDP datagram to or from this port. HP systems
/// do not do that.
inline constexpr std::uint16_t udp_port = 1541;

struct Packet {
    std::uint16_t source_port = 0;
    std::uint16_t destination_port = 0;
    /// A reply and any retransmission repeat it.
    std::uint32_t id = 0;
    bool reply = false;
    /// What an error packet holds is not known.
    bool error = false;
    Bytes payload;
    Bytes header;
};

Parsed<Packet> parse(Bytes bytes);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, const Answered* answered, FieldSink& sink);
std::string summary(const Packet& packet);

}  // namespace pxp
}  // namespace nsscope
