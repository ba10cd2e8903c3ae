#include "decoder/link/pseudo_headers.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace {

constexpr auto cooked_packet_type_table = std::to_array<ValueName>({
    {0, "To us"},
    {1, "Broadcast"},
    {2, "Multicast"},
    {3, "To another host"},
    {4, "Sent by us"},
});

constexpr auto sita_protocol_table = std::to_array<ValueName>({
    {0x01, "LAPB"},
    {0x02, "Ethernet"},
    {0x03, "Async interrupt I/O"},
    {0x04, "Async block I/O"},
    {0x05, "IPARS"},
    {0x06, "UTS"},
    {0x07, "PPP"},
    {0x08, "SDLC"},
    {0x09, "Token Ring"},
    {0x10, "I2C"},
    {0x11, "DPM link"},
    {0x12, "Frame Relay"},
});

constexpr std::size_t cooked_address_room = 8;
constexpr std::uint8_t sita_crc_error = 0x40;

}  // namespace

const ValueNames names::cooked_packet_types{cooked_packet_type_table};
const ValueNames names::sita_protocols{sita_protocol_table};

Parsed<cooked::Header> cooked::parse(Bytes bytes, Version version) {
    Reader reader(bytes);
    Header header{.version = version};
    std::size_t address_length = 0;
    if (version == Version::V1) {
        header.packet_type = reader.u16();
        header.address_type = reader.u16();
        address_length = reader.u16();
    } else {
        header.protocol = EtherType{reader.u16()};
        reader.skip(2);
        header.interface = reader.u32();
        header.address_type = reader.u16();
        header.packet_type = reader.u8();
        address_length = reader.u8();
    }
    Reader address(reader.take(cooked_address_room));
    if (address_length == MacAddress::size) header.source = MacAddress::read(address);
    if (version == Version::V1) header.protocol = EtherType{reader.u16()};
    if (!reader.ok()) return Malformed{"Linux cooked header is incomplete"};
    header.header = reader.since(0);
    header.payload = reader.rest();
    return header;
}

Buffer cooked::encode(const Header& header) {
    const std::size_t address_length = header.source ? MacAddress::size : 0;
    Writer writer;
    if (header.version == Version::V1) {
        writer.u16(header.packet_type).u16(header.address_type).u16(address_length);
    } else {
        writer.u16(code_of(header.protocol)).u16(0).u32(header.interface);
        writer.u16(header.address_type).u8(header.packet_type).u8(address_length);
    }
    writer.bytes(header.source.value_or(MacAddress{}).octets).u16(0);
    if (header.version == Version::V1) writer.u16(code_of(header.protocol));
    return writer.bytes(header.payload).finish();
}

void cooked::describe(const Header& header, FieldSink& sink) {
    const bool v1 = header.version == Version::V1;
    const Layer layer(sink, "sll", header.header, header.payload);
    layer.add("sll.pkttype", v1 ? Place{0, 2} : Place{10, 1}, header.packet_type);
    layer.add("sll.hatype", v1 ? Place{2, 2} : Place{8, 2}, header.address_type);
    if (header.source) layer.add("sll.src.eth", v1 ? Place{6, 6} : Place{12, 6}, *header.source);
    if (!v1) layer.add("sll.ifindex", {4, 4}, header.interface);
    layer.add(is_length(header.protocol) ? FieldId("sll.ltype") : FieldId("sll.etype"),
              v1 ? Place{14, 2} : Place{0, 2}, header.protocol);
}

bool loopback::Header::carries_ip() const {
    // AF_INET is 2 everywhere. AF_INET6 is 10 on Linux, 23 on Windows and 24, 28 or 30 on the BSDs.
    return family == 2 || family == 10 || family == 23 || family == 24 || family == 28 || family == 30;
}

Parsed<loopback::Header> loopback::parse(Bytes bytes) {
    Reader reader(bytes);
    Header header{.family = reader.u32()};
    if (!reader.ok()) return Malformed{"loopback header is incomplete"};
    // The family is in the capturing machine's byte order, and is small.
    if (header.family > 0xFFFF) header.family = __builtin_bswap32(header.family);
    header.header = reader.since(0);
    header.payload = reader.rest();
    return header;
}

Buffer loopback::encode(const Header& header) {
    return Writer().u32(header.family).bytes(header.payload).finish();
}

void loopback::describe(const Header& header, FieldSink& sink) {
    Layer(sink, "null", header.header, header.payload).add("null.family", {0, 4}, header.family);
}

Parsed<sita::Header> sita::parse(Bytes bytes) {
    Reader reader(bytes);
    Header header;
    header.received = (reader.u8() & 1U) != 0;
    header.signals = reader.u8();
    const std::uint16_t errors = reader.u16();
    header.damaged = errors != 0;
    header.crc_error = header.received && (errors & sita_crc_error) != 0;
    header.protocol = Protocol{reader.u8()};
    if (!reader.ok()) return Malformed{"SITA header is incomplete"};
    header.header = reader.since(0);
    header.payload = reader.rest();
    return header;
}

Buffer sita::encode(const Header& header) {
    Writer writer;
    writer.u8(bit_if(header.received, 1)).u8(header.signals).u16(bit_if(header.crc_error, sita_crc_error));
    return writer.u8(code_of(header.protocol)).bytes(header.payload).finish();
}

void sita::describe(const Header& header, FieldSink& sink) {
    const Layer layer(sink, "sita", header.header, header.payload);
    layer.add("sita.flags.flags", {0, 1}, header.received);
    layer.add("sita.signals", {1, 1}, header.signals);
    if (header.received) layer.add("sita.errors.crc", {3, 1}, header.crc_error);
    layer.add("sita.errors.protocol", {4, 1}, header.protocol);
}

}  // namespace nsscope
