// A PPP packet (RFC 1661), with or without the address and control bytes of RFC 1662.
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope::ppp {

enum class Protocol : std::uint16_t { Ipv4 = 0x0021, Ipv6 = 0x0057, Mpls = 0x0281 };

struct Packet {
    Protocol protocol{};
    Bytes payload;
    Bytes header;

    /// The numbers from 0x4000 on run the link, and carry no traffic.
    [[nodiscard]] bool is_control() const { return code_of(protocol) >= 0x4000; }
};

Parsed<Packet> parse(Bytes bytes);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, FieldSink& sink);

}  // namespace nsscope::ppp
