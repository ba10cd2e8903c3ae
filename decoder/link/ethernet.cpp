#include "decoder/link/ethernet.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace {

constexpr auto ether_type_table = std::to_array<ValueName>({
    {0x0800, "IPv4"},
    {0x0805, "X.25 level 3"},
    {0x0806, "ARP"},
    {0x22EB, "ERSPAN III"},
    {0x6002, "DEC MOP console"},
    {0x6003, "DECnet"},
    {0x6004, "DEC LAT"},
    {0x6558, "Ethernet"},
    {0x8005, "HP extended SAP"},
    {0x8035, "RARP"},
    {0x809B, "AppleTalk"},
    {0x80F3, "AppleTalk ARP"},
    {0x8100, "802.1Q VLAN"},
    {0x8137, "IPX"},
    {0x86DD, "IPv6"},
    {0x8808, "MAC control"},
    {0x880B, "PPP"},
    {0x883E, "WCCP"},
    {0x8847, "MPLS"},
    {0x8848, "MPLS multicast"},
    {0x8863, "PPPoE discovery"},
    {0x8864, "PPPoE session"},
    {0x88A8, "802.1ad VLAN"},
    {0x88BE, "ERSPAN"},
    {0x88CC, "LLDP"},
    {0x88E5, "MACsec"},
    {0x9000, "Loopback test"},
    {0x9100, "QinQ VLAN"},
});

}  // namespace

const ValueNames names::ether_types{ether_type_table};

Parsed<ethernet::Frame> ethernet::parse(Bytes bytes) {
    return {std::in_place, [&](Frame& frame) {
                if (bytes.size() < 2 * MacAddress::size + 2)
                    return Malformed{"Ethernet header is incomplete"};
                Reader reader(bytes);
                reader.copy_to<MacAddress::size>(frame.destination.octets);
                reader.copy_to<MacAddress::size>(frame.source.octets);
                frame.type = EtherType{reader.u16()};
                frame.header = reader.since(0);
                frame.payload = reader.rest();
                return Malformed{};
            }};
}

Buffer ethernet::encode(const Frame& frame) {
    Writer writer;
    writer.bytes(frame.destination.octets).bytes(frame.source.octets).u16(code_of(frame.type));
    return writer.bytes(frame.payload).finish();
}

void ethernet::describe(const Frame& frame, FieldSink& sink) {
    if (sink.hears_only_ends()) return;
    const Layer layer(sink, "eth", frame.header, frame.payload);
    layer.add("eth.dst", {0, 6}, frame.destination);
    layer.add("eth.addr", {0, 6}, frame.destination);
    layer.add("eth.src", {6, 6}, frame.source);
    layer.add("eth.addr", {6, 6}, frame.source);
    layer.add(is_length(frame.type) ? FieldId("eth.len") : FieldId("eth.type"), {12, 2}, frame.type);
}

Parsed<vlan::Tag> vlan::parse(Bytes bytes) {
    Reader reader(bytes);
    Tag tag;
    const std::uint16_t control = reader.u16();
    tag.priority = bits(control, 0xE000);
    tag.id = control & 0x0FFFU;
    tag.type = EtherType{reader.u16()};
    if (!reader.ok()) return Malformed{"VLAN tag is incomplete"};
    tag.header = reader.since(0);
    tag.payload = reader.rest();
    return tag;
}

Buffer vlan::encode(const Tag& tag) {
    return Writer().u16(tag.priority * 0x2000U + tag.id).u16(code_of(tag.type)).bytes(tag.payload).finish();
}

void vlan::describe(const Tag& tag, FieldSink& sink) {
    const Layer layer(sink, "vlan", tag.header, tag.payload);
    layer.add("vlan.priority", {0, 2}, tag.priority);
    layer.add("vlan.id", {0, 2}, tag.id);
    layer.add(is_length(tag.type) ? FieldId("vlan.len") : FieldId("vlan.etype"), {2, 2}, tag.type);
}

Parsed<pppoe::Packet> pppoe::parse(Bytes bytes) {
    Reader reader(bytes);
    Packet packet;
    reader.skip(2);
    packet.session = reader.u16();
    packet.length = reader.u16();
    if (!reader.ok()) return Malformed{"PPPoE header is incomplete"};
    packet.header = reader.since(0);
    packet.payload = slice(reader.rest(), 0, packet.length);
    return packet;
}

Buffer pppoe::encode(const Packet& packet) {
    Writer writer;
    writer.u16(0x1100).u16(packet.session).u16(packet.payload.size());
    return writer.bytes(packet.payload).finish();
}

void pppoe::describe(const Packet& packet, FieldSink& sink) {
    const Layer layer(sink, "pppoes", packet.header, packet.payload);
    layer.add("pppoe.session_id", {2, 2}, packet.session);
    layer.add("pppoe.payload_length", {4, 2}, packet.length);
}

}  // namespace nsscope
