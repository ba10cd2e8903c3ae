#include "cli/scrub/layers.hpp"
#include "decoder/ip/arp.hpp"
#include "decoder/link/cisco_hdlc.hpp"
#include "decoder/link/fddi.hpp"
#include "decoder/link/frame_relay.hpp"
#include "decoder/link/mpls.hpp"
#include "decoder/link/nflog.hpp"
#include "decoder/link/ppp.hpp"
#include "decoder/ns/pxp.hpp"
#include "decoder/tunnel/geneve.hpp"
#include "decoder/tunnel/gre.hpp"
#include "decoder/tunnel/tzsp.hpp"
#include "decoder/tunnel/vxlan.hpp"
#include "dissectors/model/limits.hpp"
#include "dissectors/tunnels/mpls.hpp"

namespace nsscope::scrub {
namespace {

/// Ethernet's, as it is sent.
Buffer frame_check(Bytes frame) {
    static constexpr auto table = [] {
        std::array<std::uint32_t, 256> all{};
        for (std::uint32_t byte = 0; byte < all.size(); ++byte) {
            std::uint32_t value = byte;
            for (int bit = 0; bit < 8; ++bit) value = value >> 1U ^ bit_if((value & 1U) != 0, 0xEDB88320);
            all.at(byte) = value;
        }
        return all;
    }();
    std::uint32_t crc = UINT32_MAX;
    for (const std::uint8_t byte : frame) crc = crc >> 8U ^ table[(crc ^ byte) & 0xFFU];
    return Writer().u32(__builtin_bswap32(~crc)).finish();
}

End sender_of(const Walker::Place& place) { return place.direction == Direction::Inbound ? End::B : End::A; }

}  // namespace

Walker::Walker(Policy& policy)
    : policy_(policy), connections_(policy, [this](Sheet& sheet, unsigned tunnels) {
          walk(LinkType::RawIp, {.sheet = sheet, .tunnels = tunnels}, sheet.in());
      }) {}

std::span<const Walker::Entry> Walker::entries() {
    using Key = LayerKey;
    static constexpr auto all = std::to_array<Entry>({
        {LinkType::Ethernet, &Walker::on_ethernet},
        {EtherType::Ipv4, &Walker::on_ip},
        {ip::Protocol::Tcp, &Walker::on_tcp},
        {ip::Protocol::Udp, &Walker::on_udp},
        {EtherType::Bridged, &Walker::on_ethernet},
        {EtherType::Vlan, &Walker::on_vlan},
        {EtherType::ProviderVlan, &Walker::on_vlan},
        {EtherType::OldProviderVlan, &Walker::on_vlan},
        {EtherType::Ipv6, &Walker::on_ip},
        {LinkType::RawIp, &Walker::on_ip},
        {LinkType::RawIpv4, &Walker::on_ip},
        {LinkType::RawIpv6, &Walker::on_ip},
        {Key::unnumbered(llc::Sap::Ip), &Walker::on_ip},
        {ip::Protocol::Ipv4, &Walker::on_ip},
        {ip::Protocol::Ipv6, &Walker::on_ip},
        {EtherType::Arp, &Walker::on_arp},
        {ip::Protocol::Icmp, &Walker::on_icmp},
        {ip::Protocol::Icmpv6, &Walker::on_icmp},
        {EtherType::PppoeSession, &Walker::on_pppoe},
        {LinkType::Fddi, &Walker::on_fddi},
        {LinkType::LinuxCooked, &Walker::on_cooked<cooked::Version::V1>},
        {LinkType::LinuxCooked2, &Walker::on_cooked<cooked::Version::V2>},
        {LinkType::Loopback, &Walker::on_loopback},
        {LinkType::OpenBsdLoopback, &Walker::on_loopback},
        {EtherType::HpExtended, &Walker::on_hp_sap},
        {Key::unnumbered(llc::Sap::HpExtended), &Walker::on_hp_sap},
        {Key::unnumbered(llc::Sap::HpManagement), &Walker::on_hp_sap},
        {hp_sap::Sap::Probe, &Walker::on_probe},
        {ip::Protocol::Pxp, &Walker::on_pxp},
        {Key::udp_port(pxp::udp_port), &Walker::on_pxp},
        {LinkType::Sita, &Walker::on_sita},
        {LinkType::LapbWithDirection, &Walker::on_lapb_with_direction},
        {LinkType::X25Packets, &Walker::on_x25},
        {Key::sap(llc::Sap::X25), &Walker::on_x25},
        {LinkType::Bisync, &Walker::on_bisync},
        {LinkType::CallTrace, &Walker::on_call_trace},
        {EtherType::Mpls, &Walker::on_mpls},
        {EtherType::MplsMulticast, &Walker::on_mpls},
        {ip::Protocol::Mpls, &Walker::on_mpls},
        {Key::udp_port(mpls_udp_port), &Walker::on_mpls},
        {ip::Protocol::Gre, &Walker::on_gre},
        {Key::udp_port(gre::udp_port), &Walker::on_gre},
        {Key::udp_port(vxlan::port), &Walker::on_vxlan},
        {Key::udp_port(vxlan::linux_port), &Walker::on_vxlan},
        {Key::udp_port(geneve::port), &Walker::on_geneve},
        {Key::udp_port(tzsp::port), &Walker::on_tzsp},
        {LinkType::Nflog, &Walker::on_nflog},
        {LinkType::CiscoHdlc, &Walker::on_cisco_hdlc},
        {LinkType::FrameRelay, &Walker::on_frame_relay},
        {LinkType::Ppp, &Walker::on_ppp},
        {LinkType::PppSerial, &Walker::on_ppp},
        {EtherType::Ppp, &Walker::on_ppp},
        {LinkType::PppWithDirection, &Walker::on_ppp_with_direction},
    });
    return all;
}

bool Walker::knows(LayerKey key) {
    return std::any_of(entries().begin(), entries().end(),
                       [&](const Entry& each) { return each.key == key; });
}

bool Walker::walk(LayerKey key, Place place, Bytes bytes) {
    if (++place.depth > limits::layer_depth || place.tunnels > limits::tunnel_depth) return false;
    const auto entry =
        std::find_if(entries().begin(), entries().end(), [&](const Entry& each) { return each.key == key; });
    return entry != entries().end() && (this->*entry->scrub)(place, bytes);
}

bool Walker::on_ethernet(Place place, Bytes bytes) {
    constexpr std::size_t check_size = 4;
    const auto frame = ethernet::parse(bytes);
    if (!frame) return false;
    Sheet& sheet = place.sheet;
    const Bytes checked = bytes.first(bytes.size() - check_size);
    if (place.depth == 1 && chars_of(frame_check(checked)) == chars_of(bytes.last(check_size))) {
        sheet.finally(
            [bytes, checked](Sheet& own) { own.put(bytes.last(check_size), frame_check(own.out(checked))); });
    }
    policy_.keep_header(sheet, "Ethernet", frame->header);
    policy_.replace_mac(sheet, bytes.first(MacAddress::size));
    policy_.replace_mac(sheet, bytes.subspan(MacAddress::size, MacAddress::size));
    place.stations = {.source = frame->source, .destination = frame->destination};
    place.framing = LanFraming::EthernetII;
    type_or_length(place, frame->type, frame->payload);
    return true;
}

bool Walker::type_or_length(Place place, EtherType type, Bytes payload) {
    if (!is_length(type)) return walk(type, place, payload);
    // Novell's IPX has no LLC header.
    if (Reader(payload).u16() != UINT16_MAX) return on_llc(place, slice(payload, 0, code_of(type)));
    place.sheet.keep(payload.first(2));
    return true;
}

bool Walker::on_vlan(Place place, Bytes bytes) {
    const auto tag = vlan::parse(bytes);
    if (tag) policy_.keep_header(place.sheet, "VLAN", tag->header);
    return tag && type_or_length(place, tag->type, tag->payload);
}

bool Walker::on_llc(Place place, Bytes bytes) {
    const auto frame = llc::parse(bytes);
    if (!frame) return false;
    policy_.keep_header(place.sheet, "LLC", frame->header);
    place.framing = LanFraming::Ieee8023;
    if (frame->snap && frame->snap->has_ether_type()) return walk(frame->snap->type, place, frame->payload);
    // Cisco's discovery protocol has its checksum there.
    if (frame->snap) place.sheet.put(slice(frame->payload, 2, 2), Buffer{0xFF, 0xFF});
    const hdlc::Kind kind = frame->control.kind;
    if (kind == hdlc::Kind::UnnumberedInformation &&
        walk(LayerKey::unnumbered(frame->destination), place, frame->payload))
        return true;
    return (kind == hdlc::Kind::UnnumberedInformation || kind == hdlc::Kind::Information) &&
           walk(LayerKey::sap(frame->destination), place, frame->payload);
}

bool Walker::on_fddi(Place place, Bytes bytes) {
    const auto frame = fddi::parse(bytes);
    if (!frame) return false;
    policy_.kept_protocols.insert("FDDI");
    place.sheet.put(frame->header, fddi::encode({frame->control, policy_.pseudonyms.of(frame->destination),
                                                 policy_.pseudonyms.of(frame->source)}));
    place.stations = {.source = frame->source, .destination = frame->destination};
    return frame->carries_llc() && on_llc(place, frame->payload);
}

template <cooked::Version Version>
bool Walker::on_cooked(Place place, Bytes bytes) {
    constexpr std::size_t address_room = 8;
    const auto header = cooked::parse(bytes, Version);
    if (!header) return false;
    policy_.keep_header(place.sheet, "Linux's cooked header", header->header);
    const Bytes address = bytes.subspan(Version == cooked::Version::V1 ? 6 : 12, address_room);
    place.sheet.put(address, Buffer(address_room));
    if (header->source) policy_.replace_mac(place.sheet, address.first(MacAddress::size));
    return header->protocol == cooked::llc_protocol ? on_llc(place, header->payload)
                                                    : walk(header->protocol, place, header->payload);
}

bool Walker::on_loopback(Place place, Bytes bytes) {
    const auto header = loopback::parse(bytes);
    if (header) policy_.keep_header(place.sheet, "loopback", header->header);
    return header && header->carries_ip() && walk(LinkType::RawIp, place, header->payload);
}

bool Walker::on_nflog(Place place, Bytes bytes) {
    const auto record = nflog::parse(bytes);
    if (!record) return false;
    for (const Bytes part : record->framing) policy_.keep_header(place.sheet, "NFLOG", part);
    place.uncaptured = UINT16_MAX;
    const bool is_ip = record->family == nflog::Family::Ipv4 || record->family == nflog::Family::Ipv6;
    return walk(is_ip ? EtherType::Ipv4 : record->type.value_or(EtherType{}), place, record->payload);
}

bool Walker::on_ppp(Place place, Bytes bytes) {
    const cisco_hdlc::Address address{Reader(bytes).u8()};
    if (address == cisco_hdlc::Address::Unicast || address == cisco_hdlc::Address::Broadcast)
        return on_cisco_hdlc(place, bytes);
    const auto packet = ppp::parse(bytes);
    if (!packet) return false;
    policy_.keep_header(place.sheet, "PPP", packet->header);
    if (packet->protocol == ppp::Protocol::Mpls) return walk(EtherType::Mpls, place, packet->payload);
    return (packet->protocol == ppp::Protocol::Ipv4 || packet->protocol == ppp::Protocol::Ipv6) &&
           walk(LinkType::RawIp, place, packet->payload);
}

bool Walker::on_ppp_with_direction(Place place, Bytes bytes) {
    place.sheet.keep(slice(bytes, 0, 1));
    return on_ppp(place, slice(bytes, 1));
}

bool Walker::on_pppoe(Place place, Bytes bytes) {
    const auto packet = pppoe::parse(bytes);
    if (packet) policy_.keep_header(place.sheet, "PPPoE", packet->header);
    return packet && on_ppp(place, packet->payload);
}

bool Walker::on_cisco_hdlc(Place place, Bytes bytes) {
    const auto frame = cisco_hdlc::parse(bytes);
    if (frame) policy_.keep_header(place.sheet, "Cisco HDLC", frame->header);
    return frame && walk(frame->protocol, place, frame->payload);
}

bool Walker::on_frame_relay(Place place, Bytes bytes) {
    const auto frame = frame_relay::parse(bytes);
    if (frame) policy_.keep_header(place.sheet, "Frame Relay", frame->header);
    return frame && frame->type && !frame->is_management() && walk(*frame->type, place, frame->payload);
}

bool Walker::on_mpls(Place place, Bytes bytes) {
    const auto entry = mpls::parse(bytes);
    if (!entry) return false;
    policy_.keep_header(place.sheet, "MPLS", entry->header);
    if (!entry->bottom) return walk(EtherType::Mpls, place, entry->payload);
    const auto inner = guess_labelled(entry->payload, place.uncaptured);
    return inner && walk(inner->type, place, inner->bytes);
}

bool Walker::on_arp(Place place, Bytes bytes) {
    constexpr std::size_t fixed_size = 8;
    const auto packet = arp::parse(bytes);
    if (!packet) return false;
    policy_.keep_header(place.sheet, "ARP", slice(bytes, 0, fixed_size));
    Reader reader(slice(bytes, fixed_size));
    for (int party = 0; party < 2 && packet->has_parties; ++party) {
        policy_.replace_mac(place.sheet, reader.take(MacAddress::size));
        policy_.replace_ip(place.sheet, reader.take(IpAddress::v4_size));
    }
    return true;
}

bool Walker::on_hp_sap(Place place, Bytes bytes) {
    const auto header = hp_sap::parse(bytes, place.framing);
    if (!header) return false;
    policy_.keep_header(place.sheet, "HP's extended SAPs", header->header);
    walk(header->destination, place, header->payload);
    return true;
}

bool Walker::on_probe(Place place, Bytes bytes) {
    scrub_probe(policy_, place.sheet, bytes);
    return true;
}

X25Line& Walker::x25_line(const Place& place, const Stations& stations) {
    if (x25_lines_.size() > limits::lines && place.tunnels == 0) x25_lines_.clear();
    const auto scrub_ip = [this, tunnels = place.tunnels + 1](Sheet& sheet) {
        walk(LinkType::RawIp, {.sheet = sheet, .tunnels = tunnels}, sheet.in());
    };
    const auto [first, second] = std::minmax(stations.source, stations.destination);
    return x25_lines_.try_emplace({place.interface, first, second, place.tunnels}, policy_, scrub_ip)
        .first->second;
}

bool Walker::on_sita(Place place, Bytes bytes) {
    const auto header = sita::parse(bytes);
    if (!header) return false;
    policy_.keep_header(place.sheet, "SITA's header", header->header);
    if (header->damaged) return true;
    if (header->protocol == sita::Protocol::Lapb)
        x25_line(place, {}).lapb_frame(place.sheet, header->received ? End::B : End::A, header->payload);
    return header->protocol == sita::Protocol::FrameRelay &&
           walk(LinkType::FrameRelay, place, header->payload);
}

bool Walker::on_lapb_with_direction(Place place, Bytes bytes) {
    place.sheet.keep(slice(bytes, 0, 1));
    x25_line(place, {}).lapb_frame(place.sheet, Reader(bytes).u8() != 0 ? End::A : End::B, slice(bytes, 1));
    return true;
}

bool Walker::on_x25(Place place, Bytes bytes) {
    const Stations& stations = place.stations;
    const End from = stations.source == stations.destination
                         ? sender_of(place)
                         : (stations.source < stations.destination ? End::A : End::B);
    x25_line(place, stations).packet(place.sheet, from, bytes);
    return true;
}

bool Walker::on_bisync(Place place, Bytes bytes) {
    if (bisync_lines_.size() > limits::lines) bisync_lines_.clear();
    BisyncLine& line = bisync_lines_.try_emplace(place.interface, policy_).first->second;
    line.take(sender_of(place), bytes, true, [&](Bytes unit) { return std::pair(&place.sheet, unit); });
    return true;
}

bool Walker::on_call_trace(Place place, Bytes /*bytes*/) {
    scrub_call_trace(policy_, place.sheet);
    return true;
}

}  // namespace nsscope::scrub
