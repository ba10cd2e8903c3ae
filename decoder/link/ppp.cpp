#include "decoder/link/ppp.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::ppp {
namespace {

constexpr std::uint16_t address_and_control = 0xFF03;

constexpr auto ppp_protocol_table = std::to_array<ValueName>({
    {0x0021, "IPv4"},
    {0x002D, "compressed TCP/IP"},
    {0x0031, "bridging"},
    {0x003D, "multilink"},
    {0x0057, "IPv6"},
    {0x00FD, "compressed data"},
    {0x0281, "MPLS"},
    {0x8021, "IPCP"},
    {0xC021, "LCP"},
    {0xC023, "PAP"},
    {0xC223, "CHAP"},
});

}  // namespace

Parsed<Packet> parse(Bytes bytes) {
    Reader reader(bytes);
    if (Reader(bytes).u16() == address_and_control) reader.skip(2);
    // RFC 1661 section 6.5: a protocol number may be compressed to its odd low byte.
    const std::uint8_t first = reader.u8();
    Packet packet{static_cast<Protocol>((first & 1U) != 0 ? first : first * 0x100U + reader.u8())};
    if (!reader.ok()) return Malformed{"PPP header is incomplete"};
    packet.header = reader.since(0);
    packet.payload = reader.rest();
    return packet;
}

Buffer encode(const Packet& packet) {
    return Writer().u16(code_of(packet.protocol)).bytes(packet.payload).finish();
}

void describe(const Packet& packet, FieldSink& sink) {
    const std::size_t size = 2 - packet.header.size() % 2;
    Layer(sink, "ppp", packet.header, packet.payload)
        .add("ppp.protocol", {packet.header.size() - size, size}, packet.protocol);
}

}  // namespace nsscope::ppp

const nsscope::ValueNames nsscope::names::ppp_protocols{ppp::ppp_protocol_table};
