#include "decoder/ip/arp.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"
#include "decoder/link/ethernet.hpp"

namespace nsscope {
namespace {

constexpr auto operation_table =
    std::to_array<ValueName>({{1, "Request"}, {2, "Reply"}, {3, "Reverse request"}, {4, "Reverse reply"}});

}  // namespace

const ValueNames names::arp_operations{operation_table};

Parsed<arp::Packet> arp::parse(Bytes bytes) {
    Reader reader(bytes);
    reader.skip(2);
    const EtherType protocol{reader.u16()};
    const std::uint8_t hardware_size = reader.u8();
    const std::uint8_t protocol_size = reader.u8();
    Packet packet{.operation = Operation{reader.u16()}};
    packet.has_parties = protocol == EtherType::Ipv4 && hardware_size == MacAddress::size &&
                         protocol_size == IpAddress::v4_size;
    if (packet.has_parties) {
        packet.sender = {MacAddress::read(reader), IpAddress::read_v4(reader)};
        packet.target = {MacAddress::read(reader), IpAddress::read_v4(reader)};
    }
    if (!reader.ok()) return Malformed{"ARP packet is incomplete"};
    packet.header = reader.since(0);
    return packet;
}

Buffer arp::encode(const Packet& packet) {
    Writer writer;
    writer.u16(1).u16(code_of(EtherType::Ipv4)).u8(MacAddress::size).u8(IpAddress::v4_size);
    writer.u16(code_of(packet.operation)).bytes(packet.sender.mac.octets).bytes(packet.sender.ip.bytes());
    return writer.bytes(packet.target.mac.octets).bytes(packet.target.ip.bytes()).finish();
}

void arp::describe(const Packet& packet, FieldSink& sink) {
    const Layer layer(sink, "arp", packet.header);
    layer.add("arp.opcode", {6, 2}, packet.operation);
    if (!packet.has_parties) return;
    layer.add("arp.src.hw_mac", {8, 6}, packet.sender.mac);
    layer.add("arp.src.proto_ipv4", {14, 4}, packet.sender.ip);
    layer.add("arp.dst.hw_mac", {18, 6}, packet.target.mac);
    layer.add("arp.dst.proto_ipv4", {24, 4}, packet.target.ip);
}

std::string arp::summary(const Packet& packet) {
    if (packet.has_parties && packet.operation == Operation::Request) {
        return fmt::format("Who has {}? Tell {}", to_string(packet.target.ip), to_string(packet.sender.ip));
    }
    if (packet.has_parties && packet.operation == Operation::Reply) {
        return fmt::format("{} is at {}", to_string(packet.sender.ip), to_string(packet.sender.mac));
    }
    return names::arp_operations.name_or("Operation", code_of(packet.operation));
}

}  // namespace nsscope
