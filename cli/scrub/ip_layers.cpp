#include "cli/scrub/layers.hpp"
#include "decoder/ip/icmp.hpp"
#include "decoder/ip/udp.hpp"
#include "decoder/tunnel/erspan.hpp"
#include "decoder/tunnel/geneve.hpp"
#include "decoder/tunnel/gre.hpp"
#include "decoder/tunnel/tzsp.hpp"
#include "decoder/tunnel/vxlan.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::scrub {
namespace {

constexpr std::size_t ipv4_size = 20;
constexpr std::size_t ipv6_size = 40;
constexpr std::size_t tcp_size = 20;
constexpr std::uint8_t no_operation = 1;

struct Checksum {
    Bytes covered;
    /// Of the checksum, in those.
    std::size_t offset = 0;
    /// The capture has all that it covers.
    bool is_whole = true;
    /// For a pseudo-header.
    const ip::Packet* packet = nullptr;
};

/// One that was wrong, or cannot be tested, gets a value that has nothing to do with the old one. Keeping the
/// difference instead would give away the sum of the old bytes, which for a keystroke is the key.
void renew(Policy& policy, Sheet& sheet, const Checksum& checksum) {
    const Bytes place = slice(checksum.covered, checksum.offset, 2);
    std::optional<ip::Packet> renamed;
    if (checksum.packet != nullptr) {
        renamed = {policy.pseudonyms.of(checksum.packet->source),
                   policy.pseudonyms.of(checksum.packet->destination), checksum.packet->protocol};
    }
    const bool was_right = checksum.is_whole && (checksum.packet != nullptr
                                                     ? transport_checksum(*checksum.packet, checksum.covered)
                                                     : ip::checksum(checksum.covered)) == 0;
    if (Reader(place).u16() == 0 && (!was_right || (renamed && renamed->protocol == ip::Protocol::Udp)))
        return;
    sheet.finally([=, covered = checksum.covered](Sheet& own) {
        own.put(place, Buffer(2));
        const std::uint16_t right =
            renamed ? transport_checksum(*renamed, own.out(covered)) : ip::checksum(own.out(covered));
        const unsigned wrong = right == 0x5A5A ? 1 : right ^ 0x5A5AU;
        const bool zero_is_none = renamed && renamed->protocol == ip::Protocol::Udp;
        own.put(place,
                Writer().u16(was_right ? (right == 0 && zero_is_none ? UINT16_MAX : right) : wrong).finish());
    });
}

/// Each keeps its place in the chain. Options become padding, and routes and signatures zeros.
void scrub_extension_headers(Sheet& sheet, const ip::Packet& packet) {
    constexpr std::uint8_t authentication = 51;
    std::uint8_t type = packet.header[6];
    for (Bytes rest = slice(packet.header, ipv6_size); rest.size() >= 2;) {
        const bool is_fragment = rest.data() == packet.ipv6_fragment_header.data();
        sheet.keep(slice(rest, 0, is_fragment ? 8 : 2));
        const std::size_t length =
            is_fragment ? 8 : 8 + std::size_t{rest[1]} * (type == authentication ? 4 : 8);
        type = rest[0];
        rest = slice(rest, length);
    }
}

/// Those that only say how to carry the data stay. Of others, the kind and length do.
void scrub_tcp_options(Sheet& sheet, Bytes options) {
    // Their lengths, by kind: the segment size, the window scale, SACK permitted, SACK and timestamps.
    constexpr std::array<std::uint8_t, 9> usual{0, 0, 4, 3, 2, 34, 0, 0, 10};
    while (!options.empty() && options[0] != 0) {
        const std::size_t length = options[0] == no_operation ? 1 : Reader(slice(options, 1)).u8();
        const bool is_known = options[0] < usual.size() && length <= usual.at(options[0]);
        sheet.keep(slice(options, 0, is_known ? length : std::min<std::size_t>(length, 2)));
        if (length == 0) return;
        options = slice(options, length);
    }
}

/// Waits for all of a datagram's fragments.
class DatagramSyntax final : public Syntax {
public:
    DatagramSyntax(std::shared_ptr<const std::optional<std::size_t>> length,
                   std::function<void(Sheet&, std::size_t)> scrub)
        : length_(std::move(length)), scrub_(std::move(scrub)) {}

    std::size_t take(Stream& stream, Bytes bytes, Edge edge) override {
        const std::size_t length = length_->value_or(UINT16_MAX);
        if (scrub_ && bytes.size() < length && edge != Edge::Loss) return 0;
        if (scrub_) std::exchange(scrub_, nullptr)(stream.sheet_for(slice(bytes, 0, length)), length);
        return bytes.size();
    }
    void skip(std::optional<std::uint64_t> /*length*/) override { scrub_ = nullptr; }

private:
    std::shared_ptr<const std::optional<std::size_t>> length_;
    std::function<void(Sheet&, std::size_t)> scrub_;
};

bool is_whole(const ip::Packet& packet) {
    return packet.payload.size() == packet.payload_length && !packet.overlong;
}

}  // namespace

bool Walker::on_ip(Place place, Bytes bytes) {
    const auto packet = ip::parse(bytes, place.uncaptured);
    if (!packet) return false;
    Sheet& sheet = place.sheet;
    const std::size_t fixed = packet->source.is_v6() ? ipv6_size : ipv4_size;
    const std::size_t size = packet->source.size;
    policy_.keep_header(sheet, "IP", bytes.first(fixed));
    policy_.replace_ip(sheet, bytes.subspan(fixed - 2 * size, size));
    policy_.replace_ip(sheet, bytes.subspan(fixed - size, size));
    if (packet->source.is_v6()) {
        scrub_extension_headers(sheet, *packet);
    } else {
        sheet.put(slice(packet->header, fixed), Buffer(packet->header.size(), no_operation));
        renew(policy_, sheet, {packet->header, 10});
    }
    if (place.is_quoted) {
        const ip::Protocol protocol = packet->protocol;
        const bool has_ports =
            protocol == ip::Protocol::Tcp || protocol == ip::Protocol::Udp || protocol == ip::Protocol::Pxp;
        if (has_ports && packet->fragment.offset == 0) sheet.keep(slice(packet->payload, 0, 4));
    } else if (packet->fragment.is_partial()) {
        fragment(place, *packet);
    } else {
        transport(place, *packet);
    }
    return true;
}

void Walker::fragment(const Place& place, const ip::Packet& packet) {
    if (datagrams_.size() > limits::fragmented_datagrams) datagrams_.clear();
    const DatagramKey key{packet.source, packet.destination, packet.fragment.id, packet.protocol,
                          place.tunnels};
    Datagram datagram = datagrams_[key];
    if (!datagram.stream) {
        const auto scrub = [this, whole = ip::Packet{packet.source, packet.destination, packet.protocol},
                            tunnels = place.tunnels + 1](Sheet& sheet, std::size_t length) mutable {
            whole.payload = sheet.in();
            whole.payload_length = length;
            transport({.sheet = sheet, .uncaptured = length - sheet.in().size(), .tunnels = tunnels}, whole);
        };
        datagram.length = std::make_shared<std::optional<std::size_t>>();
        datagram.stream = policy_.stream(std::make_unique<DatagramSyntax>(datagram.length, scrub));
        datagrams_[key] = datagram;
    }
    if (!packet.fragment.more && !*datagram.length)
        *datagram.length = packet.fragment.offset + packet.payload_length;
    place.sheet.take_from(datagram.stream, packet.fragment.offset, packet.payload);
    datagram.stream->add(packet.fragment.offset, packet.payload, Edge::None);
    if (datagram.stream->end() >= datagram.length->value_or(SIZE_MAX)) datagrams_.erase(key);
}

void Walker::transport(Place place, const ip::Packet& packet) {
    place.ip = &packet;
    if (walk(packet.protocol, place, packet.payload) || knows(packet.protocol)) return;
    // IGMP, PIM and others have their checksum there, and for zeros this is the right one.
    place.sheet.put(slice(packet.payload, 2, 2), Buffer{0xFF, 0xFF});
}

bool Walker::on_tcp(Place place, Bytes bytes) {
    const auto segment = tcp::parse(bytes, place.ip->payload_length);
    if (!segment) return false;
    policy_.keep_header(place.sheet, "TCP", slice(bytes, 0, tcp_size));
    scrub_tcp_options(place.sheet, segment->options);
    renew(policy_, place.sheet, {bytes, 16, is_whole(*place.ip), place.ip});
    connections_.segment(place.sheet, *place.ip, *segment, place.tunnels);
    return true;
}

bool Walker::on_udp(Place place, Bytes bytes) {
    const auto datagram = udp::parse(bytes);
    if (!datagram) return false;
    policy_.keep_header(place.sheet, "UDP", datagram->header);
    const Bytes covered = bytes.first(datagram->header.size() + datagram->payload.size());
    renew(policy_, place.sheet, {covered, 6, covered.size() == datagram->length, place.ip});
    for (const std::uint16_t port : {datagram->destination_port, datagram->source_port}) {
        if (knows(LayerKey::udp_port(port))) return walk(LayerKey::udp_port(port), place, datagram->payload);
    }
    return true;
}

bool Walker::on_icmp(Place place, Bytes bytes) {
    const bool is_v6 = place.ip->protocol == ip::Protocol::Icmpv6;
    const auto message = icmp::parse(bytes, place.ip->protocol);
    if (!message) return false;
    const std::uint8_t type = message->type;
    const bool is_error =
        is_v6 ? type < 128 : type == 3 || type == 4 || type == 5 || type == 11 || type == 12;
    const bool is_echo = is_v6 ? type == 128 || type == 129 : type == 0 || type == 8;
    policy_.keep_header(place.sheet, "ICMP", slice(bytes, 0, is_echo ? 8 : 4));
    // The largest packet that may be sent.
    if (is_v6 ? type == 2 : type == 3 && message->code == 4) place.sheet.keep(slice(bytes, 6, 2));
    renew(policy_, place.sheet, {bytes, 2, is_whole(*place.ip), is_v6 ? place.ip : nullptr});
    place.is_quoted = true;
    place.uncaptured = UINT16_MAX;
    return is_error && walk(LinkType::RawIp, place, message->body);
}

bool Walker::on_pxp(Place place, Bytes bytes) { return scrub_pxp(policy_, place.sheet, bytes); }

bool Walker::on_gre(Place place, Bytes bytes) {
    constexpr std::uint8_t checksum_present = 0x80;
    constexpr std::uint8_t routing_present = 0x40;
    const auto packet = gre::parse(bytes);
    if (!packet) return false;
    const bool has_route = (bytes[0] & routing_present) != 0;
    policy_.keep_header(place.sheet, "GRE",
                        has_route || packet->protocol == EtherType::Wccp ? bytes.first(4) : packet->header);
    if ((bytes[0] & checksum_present) != 0) renew(policy_, place.sheet, {bytes, 4, is_whole(*place.ip)});
    if (has_route) return true;
    if (packet->protocol == EtherType::Erspan3 || (packet->protocol == EtherType::Erspan && packet->sequence))
        return on_erspan(place, packet->payload);
    if (packet->protocol == EtherType::Wccp) return walk(EtherType::Ipv4, place, packet->payload);
    return walk(packet->protocol == EtherType::Erspan ? EtherType::Bridged : packet->protocol, place,
                packet->payload);
}

bool Walker::on_erspan(Place place, Bytes bytes) {
    constexpr std::size_t before_platform_header = 12;
    const auto packet = erspan::parse(bytes);
    if (!packet) return false;
    policy_.keep_header(place.sheet, "ERSPAN", slice(packet->header, 0, before_platform_header));
    if (packet->truncated) place.uncaptured = UINT16_MAX;
    if (packet->frame_type == erspan::FrameType::Ip) return walk(EtherType::Ipv4, place, packet->payload);
    return packet->frame_type == erspan::FrameType::Ethernet &&
           walk(EtherType::Bridged, place, packet->payload);
}

bool Walker::on_vxlan(Place place, Bytes bytes) {
    const auto packet = vxlan::parse(bytes);
    if (packet) policy_.keep_header(place.sheet, "VXLAN", packet->header);
    return packet && walk(EtherType::Bridged, place, packet->payload);
}

bool Walker::on_geneve(Place place, Bytes bytes) {
    const auto packet = geneve::parse(bytes);
    if (!packet || is_length(packet->protocol)) return false;
    policy_.keep_header(place.sheet, "Geneve",
                        packet->header.first(packet->header.size() - packet->options.size()));
    return walk(packet->protocol, place, packet->payload);
}

bool Walker::on_tzsp(Place place, Bytes bytes) {
    const auto packet = tzsp::parse(bytes);
    if (!packet || code_of(packet->link) > UINT8_MAX) return false;
    // Its tags become padding, up to the one that ends them.
    policy_.keep_header(place.sheet, "TZSP", bytes.first(4));
    place.sheet.keep(packet->header.last(1));
    return packet->has_frame() && packet->link == tzsp::Link::Ethernet &&
           walk(EtherType::Bridged, place, packet->payload);
}

}  // namespace nsscope::scrub
