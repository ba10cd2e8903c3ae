// Cisco's framing for serial lines (RFC 1547 section 4.3.1).
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope::cisco_hdlc {

enum class Address : std::uint8_t { Unicast = 0x0F, Broadcast = 0x8F };

struct Frame {
    Address address = Address::Unicast;
    EtherType protocol{};
    Bytes payload;
    Bytes header;
};

Parsed<Frame> parse(Bytes bytes);
Buffer encode(const Frame& frame);
void describe(const Frame& frame, FieldSink& sink);

}  // namespace nsscope::cisco_hdlc
