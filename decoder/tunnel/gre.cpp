#include "decoder/tunnel/gre.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::gre {
namespace {

constexpr std::uint16_t checksum_bit = 0x8000;
constexpr std::uint16_t routing_bit = 0x4000;
constexpr std::uint16_t key_bit = 0x2000;
constexpr std::uint16_t sequence_bit = 0x1000;
constexpr std::uint16_t acknowledgment_bit = 0x0080;
constexpr std::uint16_t version_bits = 0x0007;

void skip_routing(Reader& reader) {
    for (bool more = true; more && reader.ok();) {
        const std::uint16_t family = reader.u16();
        reader.skip(1);
        const std::uint8_t length = reader.u8();
        reader.skip(length);
        more = family != 0 || length != 0;
    }
}

}  // namespace

Parsed<Packet> parse(Bytes bytes) {
    Reader reader(bytes);
    const std::uint16_t flags = reader.u16();
    const auto has = [flags](unsigned mask) { return (flags & mask) != 0; };
    Packet packet{EtherType{reader.u16()}};
    if (bits(flags, version_bits) > 1) return Malformed{"GRE version is neither 0 nor 1"};
    const bool pptp = has(version_bits);
    if (has(checksum_bit | routing_bit)) reader.skip(4);
    if (has(key_bit)) packet.key = reader.u32();
    if (pptp) packet.key.reset();
    if (has(sequence_bit)) packet.sequence = reader.u32();
    if (pptp && has(acknowledgment_bit)) reader.skip(4);
    if (has(routing_bit)) skip_routing(reader);
    // Version 2 of WCCP has a header, whose first bits are never IPv4's, and version 1 has none.
    if (packet.protocol == EtherType::Wccp && bits(Reader(reader).u8(), 0xF0) != 4) reader.skip(4);
    if (!reader.ok()) return Malformed{"GRE header is incomplete"};
    packet.header = reader.since(0);
    packet.payload = reader.rest();
    return packet;
}

Buffer encode(const Packet& packet) {
    Writer writer;
    writer.u16(bit_if(packet.key.has_value(), key_bit) | bit_if(packet.sequence.has_value(), sequence_bit));
    writer.u16(code_of(packet.protocol));
    if (packet.key) writer.u32(*packet.key);
    if (packet.sequence) writer.u32(*packet.sequence);
    if (packet.protocol == EtherType::Wccp) writer.u32(0);
    return writer.bytes(packet.payload).finish();
}

void describe(const Packet& packet, FieldSink& sink) {
    const Layer layer(sink, "gre", packet.header, packet.payload);
    const std::uint16_t flags = Reader(packet.header).u16();
    layer.add("gre.flags_and_version", {0, 2}, flags);
    layer.add("gre.proto", {2, 2}, packet.protocol);
    const std::size_t key_offset = (flags & (checksum_bit | routing_bit)) != 0 ? 8 : 4;
    if (packet.key) layer.add("gre.key", {key_offset, 4}, *packet.key);
    if (packet.sequence)
        layer.add("gre.sequence_number", {key_offset + ((flags & key_bit) != 0 ? 4 : 0), 4},
                  *packet.sequence);
}

}  // namespace nsscope::gre
