#include "decoder/tunnel/erspan.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::erspan {
namespace {

constexpr std::uint16_t vlan_bits = 0x0FFF;
constexpr std::uint16_t truncated_bit = 0x0400;
constexpr std::uint16_t session_bits = 0x03FF;
constexpr std::uint16_t frame_type_bits = 0x7C00;
constexpr std::uint16_t platform_header_bit = 0x0001;

}  // namespace

Parsed<Packet> parse(Bytes bytes) {
    Reader reader(bytes);
    const std::uint16_t first = reader.u16();
    const std::uint16_t second = reader.u16();
    Packet packet{Version{bits(first, 0xF000)}, static_cast<std::uint16_t>(first & vlan_bits),
                  (second & truncated_bit) != 0, static_cast<std::uint16_t>(second & session_bits)};
    reader.skip(4);
    if (packet.version == Version::TypeThree) {
        reader.skip(2);
        const std::uint16_t last = reader.u16();
        packet.frame_type = FrameType{bits(last, frame_type_bits)};
        if ((last & platform_header_bit) != 0) reader.skip(8);
    }
    if (!reader.ok()) return Malformed{"ERSPAN header is incomplete"};
    if (packet.version != Version::TypeTwo && packet.version != Version::TypeThree)
        return Malformed{"ERSPAN version is neither 1 nor 2"};
    packet.header = reader.since(0);
    packet.payload = reader.rest();
    return packet;
}

Buffer encode(const Packet& packet) {
    Writer writer;
    writer.u16(code_of(packet.version) * 0x1000U + packet.vlan)
        .u16(bit_if(packet.truncated, truncated_bit) | packet.session)
        .u32(0);
    if (packet.version == Version::TypeThree)
        writer.u16(0).u16(code_of(packet.frame_type) * std::uint64_t{0x400});
    return writer.bytes(packet.payload).finish();
}

void describe(const Packet& packet, FieldSink& sink) {
    const Layer layer(sink, "erspan", packet.header, packet.payload);
    layer.add("erspan.version", {0, 1}, packet.version);
    layer.add("erspan.vlan", {0, 2}, packet.vlan);
    layer.add("erspan.truncated", {2, 1}, packet.truncated);
    layer.add("erspan.spanid", {2, 2}, packet.session);
}

}  // namespace nsscope::erspan
