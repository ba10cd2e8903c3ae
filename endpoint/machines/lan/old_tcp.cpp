#include "endpoint/machines/lan/old_tcp.hpp"

#include "decoder/ip/icmp.hpp"
#include "decoder/ip/tcp.hpp"

namespace nsscope::endpoint::lan {
namespace {

constexpr std::size_t service_place = 1;
constexpr std::size_t length_place = 2;
constexpr std::size_t header_checksum_place = 10;
constexpr std::size_t icmp_checksum_place = 2;
constexpr std::size_t tcp_checksum_place = 16;
constexpr std::size_t size_option_length = 4;

void set_word(Buffer& bytes, std::size_t place, std::size_t value) {
    bytes.at(place) = static_cast<std::uint8_t>(value >> 8U);
    bytes.at(place + 1) = static_cast<std::uint8_t>(value);
}

/// The header keeps its options, which `ip::encode` would not.
Buffer rebuilt(const ip::Packet& packet, std::uint8_t type_of_service, Bytes payload) {
    Buffer bytes(packet.header.begin(), packet.header.end());
    bytes.at(service_place) = type_of_service;
    set_word(bytes, length_place, bytes.size() + payload.size());
    set_word(bytes, header_checksum_place, 0);
    set_word(bytes, header_checksum_place, ip::checksum(bytes));
    append(bytes, payload);
    return bytes;
}

bool starts_segment(const ip::Packet& packet) {
    return packet.protocol == ip::Protocol::Tcp && packet.fragment.offset == 0;
}

}  // namespace

std::optional<Buffer> fit_for_mpe_v(const ip::Packet& packet) {
    if (!starts_segment(packet)) return rebuilt(packet, 0, packet.payload);
    const auto parsed = tcp::parse(packet.payload, packet.payload.size());
    if (parsed && !parsed->has(tcp::Flags::Syn)) return rebuilt(packet, 0, packet.payload);
    if (!parsed || packet.fragment.more) return std::nullopt;
    constexpr std::uint16_t flags_of_1981 = 0x3F;
    tcp::Segment syn = *parsed;
    syn.flags = static_cast<tcp::Flags>(code_of(syn.flags) & flags_of_1981);
    const Bytes size_option = tcp::parse_options(syn.options).maximum_segment_size;
    syn.options = size_option.size() == size_option_length ? size_option : Bytes();
    // Fast Open's data will be sent again once the connection is up.
    syn.payload = {};
    return rebuilt(packet, 0, tcp::encode_checksummed(syn, packet));
}

TcpChecksum checksum_of(const ip::Packet& packet) {
    if (!starts_segment(packet)) return TcpChecksum::Right;
    const auto segment = tcp::parse(packet.payload, packet.payload.size());
    if (packet.fragment.more)
        return segment && segment->checksum == 0 ? TcpChecksum::AbsentInFragment : TcpChecksum::Right;
    if (!segment) return TcpChecksum::Wrong;
    if (ip::transport_checksum(packet, packet.payload) == 0) return TcpChecksum::Right;
    return segment->checksum == 0 ? TcpChecksum::Absent : TcpChecksum::Wrong;
}

Buffer with_checksum(const ip::Packet& packet) {
    Buffer segment(packet.payload.begin(), packet.payload.end());
    set_word(segment, tcp_checksum_place, 0);
    set_word(segment, tcp_checksum_place, ip::transport_checksum(packet, segment));
    return rebuilt(packet, packet.type_of_service, segment);
}

Buffer unreachable(const ip::Packet& packet) {
    constexpr std::uint8_t destination_unreachable = 3;
    constexpr std::uint8_t host_unreachable = 1;
    Buffer message = icmp::encode({ip::Protocol::Icmp, destination_unreachable, host_unreachable,
                                   slice(whole(packet), 0, packet.header.size() + 8)});
    set_word(message, icmp_checksum_place, ip::checksum(message));
    return ip::encode({.source = packet.destination,
                       .destination = packet.source,
                       .protocol = ip::Protocol::Icmp,
                       .payload = message});
}

}  // namespace nsscope::endpoint::lan
