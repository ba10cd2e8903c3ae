#include "decoder/ns/pxp.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"

namespace nsscope::pxp {
namespace {

constexpr std::size_t header_size = 14;
constexpr Place checksum_place{6, 2};
constexpr Place flags_place{12, 2};
constexpr std::uint16_t version_bits = 0xE000;
constexpr std::uint16_t class_bits = 0x1800;
constexpr std::uint16_t usual_class = 0x0800;
constexpr std::uint16_t reply_bit = 0x0400;
constexpr std::uint16_t error_bit = 0x0200;

}  // namespace

Parsed<Packet> parse(Bytes bytes) {
    Reader reader(bytes);
    Packet packet{reader.u16(), reader.u16()};
    const std::size_t length = reader.u16();
    reader.skip(checksum_place.length);
    packet.id = reader.u32();
    const std::uint16_t flags = reader.u16();
    if (!reader.ok()) return Malformed{"PXP header is incomplete"};
    if (length < header_size || length > bytes.size()) return Malformed{"PXP length does not fit the packet"};
    packet.reply = (flags & reply_bit) != 0;
    packet.error = (flags & error_bit) != 0;
    packet.header = reader.since(0);
    packet.payload = reader.take(length - header_size);
    return packet;
}

Buffer encode(const Packet& packet) {
    Writer writer;
    writer.u16(packet.source_port)
        .u16(packet.destination_port)
        .u16(header_size + packet.payload.size())
        .u16(0)
        .u32(packet.id);
    return writer.u16(usual_class | bit_if(packet.reply, reply_bit) | bit_if(packet.error, error_bit))
        .bytes(packet.payload)
        .finish();
}

void describe(const Packet& packet, const Answered* answered, FieldSink& sink) {
    const Layer layer(sink, "pxp", packet.header, packet.payload);
    const std::uint16_t flags = Reader(slice(packet.header, flags_place.offset)).u16();
    layer.add("pxp.srcport", {0, 2}, packet.source_port);
    layer.add("pxp.port", {0, 2}, packet.source_port);
    layer.add("pxp.dstport", {2, 2}, packet.destination_port);
    layer.add("pxp.port", {2, 2}, packet.destination_port);
    layer.add("pxp.length", {4, 2}, header_size + packet.payload.size());
    layer.add("pxp.checksum", checksum_place, Reader(slice(packet.header, checksum_place.offset)).u16());
    layer.add("pxp.id", {8, 4}, packet.id);
    layer.add("pxp.version", flags_place, bits(flags, version_bits));
    layer.add("pxp.class", flags_place, bits(flags, class_bits));
    layer.add("pxp.reply", flags_place, packet.reply);
    layer.add("pxp.error", flags_place, packet.error);
    if (answered == nullptr) return;
    layer.generate("pxp.response_to", answered->request);
    layer.generate("pxp.time", answered->delay);
}

std::string summary(const Packet& packet) {
    return fmt::format("{} > {} {}{} {} len {}", packet.source_port, packet.destination_port,
                       packet.error ? "error " : "", packet.reply ? "reply" : "request", packet.id,
                       packet.payload.size());
}

}  // namespace nsscope::pxp
