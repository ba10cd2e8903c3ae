#include "decoder/tunnel/tzsp.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::tzsp {
namespace {

constexpr std::uint8_t version = 1;
constexpr std::uint8_t padding_tag = 0;
constexpr std::uint8_t end_tag = 1;

}  // namespace

Parsed<Packet> parse(Bytes bytes) {
    Reader reader(bytes);
    if (reader.u8() != version) return Malformed{"TZSP version is not 1"};
    Packet packet{Type{reader.u8()}, Link{reader.u16()}};
    for (std::uint8_t tag = padding_tag; packet.has_frame() && tag != end_tag && reader.ok();) {
        tag = reader.u8();
        if (tag > end_tag) reader.skip(reader.u8());
    }
    if (!reader.ok()) return Malformed{"TZSP header is incomplete"};
    packet.header = reader.since(0);
    packet.payload = reader.rest();
    return packet;
}

Buffer encode(const Packet& packet) {
    return Writer()
        .u8(version)
        .u8(code_of(packet.type))
        .u16(code_of(packet.link))
        .u8(end_tag)
        .bytes(packet.payload)
        .finish();
}

void describe(const Packet& packet, FieldSink& sink) {
    const Layer layer(sink, "tzsp", packet.header, packet.payload);
    layer.add("tzsp.type", {1, 1}, packet.type);
    if (packet.has_frame()) layer.add("tzsp.encap", {2, 2}, packet.link);
}

}  // namespace nsscope::tzsp
