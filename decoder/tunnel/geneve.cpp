#include "decoder/tunnel/geneve.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::geneve {

Parsed<Packet> parse(Bytes bytes) {
    Reader reader(bytes);
    const std::uint8_t first = reader.u8();
    reader.skip(1);
    Packet packet{EtherType{reader.u16()}, reader.u24()};
    reader.skip(1);
    packet.options = reader.take(std::size_t{bits(first, 0x3F)} * 4);
    if (!reader.ok()) return Malformed{"Geneve header is incomplete"};
    if (bits(first, 0xC0) != 0) return Malformed{"Geneve version is not 0"};
    packet.header = reader.since(0);
    packet.payload = reader.rest();
    return packet;
}

Buffer encode(const Packet& packet) {
    Writer writer;
    writer.u8(packet.options.size() / 4).u8(0).u16(code_of(packet.protocol)).u24(packet.network).u8(0);
    return writer.bytes(packet.options).bytes(packet.payload).finish();
}

void describe(const Packet& packet, FieldSink& sink) {
    const Layer layer(sink, "geneve", packet.header, packet.payload);
    layer.add("geneve.proto_type", {2, 2}, packet.protocol);
    layer.add("geneve.vni", {4, 3}, packet.network);
}

}  // namespace nsscope::geneve
