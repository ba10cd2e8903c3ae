// UDP (RFC 768).
#pragma once

#include "decoder/core/bytes.hpp"

namespace nsscope {

class FieldSink;

namespace udp {

struct Datagram {
    std::uint16_t source_port = 0;
    std::uint16_t destination_port = 0;
    std::uint16_t length = 0;
    std::uint16_t checksum = 0;
    Bytes payload;
    Bytes header;
};

Parsed<Datagram> parse(Bytes bytes);
Buffer encode(const Datagram& datagram);
void describe(const Datagram& datagram, FieldSink& sink);

}  // namespace udp
}  // namespace nsscope
