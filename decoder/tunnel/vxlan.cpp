#include "decoder/tunnel/vxlan.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::vxlan {

constexpr std::uint8_t network_valid_bit = 0x08;

Parsed<Packet> parse(Bytes bytes) {
    Reader reader(bytes);
    const std::uint8_t flags = reader.u8();
    reader.skip(3);
    Packet packet{reader.u24()};
    reader.skip(1);
    if (!reader.ok()) return Malformed{"VXLAN header is incomplete"};
    if ((flags & network_valid_bit) == 0) return Malformed{"VXLAN header names no network"};
    packet.header = reader.since(0);
    packet.payload = reader.rest();
    return packet;
}

Buffer encode(const Packet& packet) {
    return Writer().u8(network_valid_bit).u24(0).u24(packet.network).u8(0).bytes(packet.payload).finish();
}

void describe(const Packet& packet, FieldSink& sink) {
    Layer(sink, "vxlan", packet.header, packet.payload).add("vxlan.vni", {4, 3}, packet.network);
}

}  // namespace nsscope::vxlan
