#include "decoder/ip/ip.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace ip {
namespace {

constexpr std::size_t v4_header_size = 20;
constexpr std::size_t v6_header_size = 40;
constexpr std::uint16_t dont_fragment_bit = 0x4000;
constexpr std::uint16_t more_fragments_bit = 0x2000;

enum class Extension : std::uint8_t {
    HopByHop = 0,
    Routing = 43,
    Fragment = 44,
    Authentication = 51,
    DestinationOptions = 60,
};

constexpr auto protocol_table = std::to_array<ValueName>({
    {0, "IPv6 hop-by-hop options"},
    {1, "ICMP"},
    {2, "IGMP"},
    {4, "IP in IP"},
    {6, "TCP"},
    {17, "UDP"},
    {41, "IPv6"},
    {43, "IPv6 routing"},
    {44, "IPv6 fragment"},
    {47, "GRE"},
    {50, "ESP"},
    {51, "AH"},
    {58, "ICMPv6"},
    {60, "IPv6 destination options"},
    {88, "EIGRP"},
    {89, "OSPF"},
    {112, "VRRP"},
    {132, "SCTP"},
    {241, "HP PXP"},
});

/// Sets the payload from the length that the header claims for the whole packet. With segmentation
/// offload the capturing host leaves that length 0, and the frame's own length stands in.
[[gnu::always_inline]] inline Malformed with_payload(Packet& packet, Bytes bytes, std::size_t claimed,
                                                     std::size_t uncaptured) {
    const std::size_t on_wire = bytes.size() + uncaptured;
    const std::size_t total = claimed == 0 ? on_wire : std::min(claimed, on_wire);
    if (total < packet.header.size()) return Malformed{"IP length is less than the header's"};
    packet.overlong = claimed > on_wire;
    packet.payload_length = total - packet.header.size();
    packet.payload = slice(bytes, packet.header.size(), packet.payload_length);
    return {};
}

Malformed parse_v4(Packet& packet, Bytes bytes, std::size_t uncaptured) {
    Reader reader(bytes);
    const std::size_t header_size = std::size_t{bits(reader.u8(), 0x0F)} * 4;
    if (header_size < v4_header_size) return Malformed{"IPv4 header length is less than 20"};
    if (bytes.size() < v4_header_size || bytes.size() < header_size)
        return Malformed{"IPv4 header is incomplete"};
    packet.type_of_service = reader.u8();
    const std::uint16_t total_length = reader.u16();
    packet.fragment.id = reader.u16();
    const std::uint16_t fragmenting = reader.u16();
    packet.dont_fragment = (fragmenting & dont_fragment_bit) != 0;
    packet.fragment.more = (fragmenting & more_fragments_bit) != 0;
    packet.fragment.offset = static_cast<std::uint16_t>(fragmenting << 3U);
    packet.time_to_live = reader.u8();
    packet.protocol = Protocol{reader.u8()};
    reader.skip(2);
    reader.copy_to<IpAddress::v4_size>(packet.source.octets);
    reader.copy_to<IpAddress::v4_size>(packet.destination.octets);
    packet.header = bytes.first(header_size);
    return with_payload(packet, bytes, total_length, uncaptured);
}

void read_extension_headers(Reader& reader, Packet& packet) {
    // After the header of a partial fragment comes a piece of the datagram, not another header.
    while (reader.ok() && !packet.fragment.is_partial()) {
        const std::size_t start = reader.position();
        const auto extension = static_cast<Extension>(packet.protocol);
        switch (extension) {
            case Extension::HopByHop:
            case Extension::Routing:
            case Extension::DestinationOptions:
            case Extension::Authentication:
                packet.protocol = Protocol{reader.u8()};
                reader.skip(std::size_t{reader.u8()} * (extension == Extension::Authentication ? 4 : 8) + 6);
                break;
            case Extension::Fragment: {
                packet.protocol = Protocol{reader.u8()};
                reader.skip(1);
                const std::uint16_t place = reader.u16();
                packet.fragment = {reader.u32(), static_cast<std::uint16_t>(place & 0xFFF8U),
                                   (place & 1U) != 0};
                packet.ipv6_fragment_header = reader.since(start);
                break;
            }
            default: return;
        }
    }
}

Malformed parse_v6(Packet& packet, Bytes bytes, std::size_t uncaptured) {
    Reader reader(bytes);
    packet.type_of_service = bits(reader.u32(), 0x0FF00000);
    const std::size_t length = reader.u16();
    packet.protocol = Protocol{reader.u8()};
    packet.time_to_live = reader.u8();
    packet.source = IpAddress::read_v6(reader);
    packet.destination = IpAddress::read_v6(reader);
    read_extension_headers(reader, packet);
    if (!reader.ok()) return Malformed{"IPv6 header is incomplete"};
    packet.header = reader.since(0);
    return with_payload(packet, bytes, length == 0 ? 0 : length + v6_header_size, uncaptured);
}

std::uint64_t word_sum(Bytes bytes) {
    Reader reader(bytes);
    std::uint64_t sum = 0;
    while (reader.remaining() >= 2) sum += reader.u16();
    return sum + std::uint64_t{reader.u8()} * 0x100;
}

std::uint16_t fold(std::uint64_t sum) {
    while (sum > 0xFFFF) sum = (sum & 0xFFFFU) + (sum >> 16U);
    return static_cast<std::uint16_t>(~sum);
}

Buffer encode_v4(const Packet& packet) {
    const auto header = [&](std::uint16_t sum) {
        Writer writer;
        writer.u8(0x45).u8(packet.type_of_service).u16(v4_header_size + packet.payload.size());
        writer.u16(packet.fragment.id);
        writer.u16(bit_if(packet.dont_fragment, dont_fragment_bit) |
                   bit_if(packet.fragment.more, more_fragments_bit) | packet.fragment.offset / 8U);
        writer.u8(packet.time_to_live).u8(code_of(packet.protocol)).u16(sum);
        return writer.bytes(packet.source.bytes()).bytes(packet.destination.bytes()).finish();
    };
    Buffer bytes = header(fold(word_sum(header(0))));
    append(bytes, packet.payload);
    return bytes;
}

Buffer encode_v6(const Packet& packet) {
    const bool partial = packet.fragment.is_partial();
    Writer writer;
    writer.u32(0x60000000U | packet.type_of_service * 0x100000U)
        .u16(packet.payload.size() + (partial ? 8 : 0));
    writer.u8(partial ? code_of(Extension::Fragment) : code_of(packet.protocol)).u8(packet.time_to_live);
    writer.bytes(packet.source.bytes()).bytes(packet.destination.bytes());
    if (partial) {
        writer.u8(code_of(packet.protocol))
            .u8(0)
            .u16(packet.fragment.offset | bit_if(packet.fragment.more, 1));
        writer.u32(packet.fragment.id);
    }
    return writer.bytes(packet.payload).finish();
}

void describe_up_to_addresses(const Packet& packet, const Layer& layer) {
    const std::uint16_t claimed = Reader(slice(packet.header, 2)).u16();
    layer.add("ip.version", {0, 1}, 4);
    layer.add("ip.hdr_len", {0, 1}, packet.header.size());
    layer.add("ip.dsfield", {1, 1}, packet.type_of_service);
    layer.add("ip.len", {2, 2}, claimed != 0 ? claimed : packet.header.size() + packet.payload_length);
    layer.add("ip.id", {4, 2}, packet.fragment.id);
    layer.add("ip.flags.df", {6, 1}, packet.dont_fragment);
    layer.add("ip.flags.mf", {6, 1}, packet.fragment.more);
    layer.add("ip.frag_offset", {6, 2}, packet.fragment.offset / 8);
    layer.add("ip.ttl", {8, 1}, packet.time_to_live);
    layer.add("ip.proto", {9, 1}, packet.protocol);
    layer.add("ip.checksum", {10, 2}, Reader(slice(packet.header, 10)).u16());
}

void describe_v4(const Packet& packet, FieldSink& sink) {
    const Layer layer(sink, "ip", packet.header, packet.payload);
    if (!sink.hears_only_ends()) describe_up_to_addresses(packet, layer);
    layer.add("ip.src", {12, 4}, packet.source);
    layer.add("ip.addr", {12, 4}, packet.source);
    layer.add("ip.dst", {16, 4}, packet.destination);
    layer.add("ip.addr", {16, 4}, packet.destination);
    if (sink.hears_only_ends()) return;
    for (const auto& [field, address] : {std::pair(FieldId("ip.src_host"), &packet.source),
                                         std::pair(FieldId("ip.dst_host"), &packet.destination)}) {
        for (const FieldId each : {field, FieldId("ip.host")}) {
            if (sink.wants(each)) layer.generate(each, to_string(*address));
        }
    }
}

void describe_v6(const Packet& packet, FieldSink& sink) {
    const Layer layer(sink, "ipv6", packet.header, packet.payload);
    Reader lengths(slice(packet.header, 4));
    layer.add("ip.version", {0, 1}, 6);
    layer.add("ipv6.tclass", {0, 2}, packet.type_of_service);
    layer.add("ipv6.plen", {4, 2}, lengths.u16());
    layer.add("ipv6.nxt", {6, 1}, lengths.u8());
    layer.add("ipv6.hlim", {7, 1}, packet.time_to_live);
    layer.add("ipv6.src", {8, 16}, packet.source);
    layer.add("ipv6.addr", {8, 16}, packet.source);
    layer.add("ipv6.dst", {24, 16}, packet.destination);
    layer.add("ipv6.addr", {24, 16}, packet.destination);
    if (sink.wants("ipv6.host")) {
        for (const IpAddress& address : {packet.source, packet.destination})
            layer.generate("ipv6.host", to_string(address));
    }
    if (const Bytes header = packet.ipv6_fragment_header; !header.empty()) {
        layer.add_at("ipv6.fraghdr.offset", slice(header, 2, 2), packet.fragment.offset / 8);
        layer.add_at("ipv6.fraghdr.more", slice(header, 3, 1), packet.fragment.more);
        layer.add_at("ipv6.fraghdr.ident", slice(header, 4, 4), packet.fragment.id);
    }
}

}  // namespace

Parsed<Packet> parse(Bytes bytes, std::size_t uncaptured) {
    return {std::in_place, [&](Packet& packet) {
                switch (bits(Reader(bytes).u8(), 0xF0)) {
                    case 4: return parse_v4(packet, bytes, uncaptured);
                    case 6: return parse_v6(packet, bytes, uncaptured);
                    default:
                        return Malformed{bytes.empty() ? "IP header is missing"
                                                       : "IP version is neither 4 nor 6"};
                }
            }};
}

Buffer encode(const Packet& packet) { return packet.source.is_v6() ? encode_v6(packet) : encode_v4(packet); }

void describe(const Packet& packet, FieldSink& sink) {
    if (packet.source.is_v6()) {
        describe_v6(packet, sink);
    } else {
        describe_v4(packet, sink);
    }
}

std::uint16_t checksum(Bytes bytes) { return fold(word_sum(bytes)); }

std::uint16_t transport_checksum(const Packet& packet, Bytes segment) {
    return fold(word_sum(packet.source.bytes()) + word_sum(packet.destination.bytes()) +
                code_of(packet.protocol) + segment.size() + word_sum(segment));
}

}  // namespace ip

const ValueNames names::ip_protocols{ip::protocol_table};

}  // namespace nsscope
