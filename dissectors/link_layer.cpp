// From a frame's link type to its network layer.
#include <fmt/format.h>

#include "decoder/arp.hpp"
#include "decoder/fddi.hpp"
#include "decoder/pseudo_headers.hpp"
#include "dissectors/layers.hpp"
#include "dissectors/tables.hpp"

namespace nsscope {
namespace {

/// Novell's "raw" 802.3 has no LLC header, and starts with a checksum that is always this.
constexpr std::uint16_t raw_ipx_mark = 0xFFFF;

void dissect_arp(Context& context, Bytes bytes) {
    const auto packet = arp::parse(bytes);
    if (!packet) return context.malformed("ARP", packet.error(), bytes);
    if (context.standard_fields != nullptr) arp::describe(*packet, *context.standard_fields);
    context.summarize("ARP", [&] { return arp::summary(*packet); });
    if (!packet->has_parties) return;
    context.tables.hosts.sighting(context, packet->sender.ip, packet->sender.mac);
    if (context.settings.findings && packet->operation == arp::Operation::Request) {
        context.tables.hosts.seek(context, packet->target.ip);
    }
}

/// Returns false if the bytes are not HP's.
bool dissect_hp_sap(Context& context, const Stations& stations, Bytes bytes) {
    const auto header = hp_sap::parse(bytes, context.framing);
    if (!header) return false;
    if (context.fields != nullptr) hp_sap::describe(*header, *context.fields);
    if (header->destination == hp_sap::Sap::Probe) {
        context.tables.lookups.probe(context, stations.source, stations.destination, header->payload);
    } else {
        context.summarize("HPEXT", [&] {
            return names::hp_extended_saps.name_or("Extended SAP", code_of(header->destination));
        });
        context.undecoded(header->payload);
    }
    return true;
}

void dissect_pppoe(Context& context, Bytes bytes) {
    const auto packet = pppoe::parse(bytes);
    if (!packet) return context.malformed("PPPoE", packet.error(), bytes);
    if (context.standard_fields != nullptr) pppoe::describe(*packet, *context.standard_fields);
    if (packet->protocol == pppoe::Protocol::Ipv4 || packet->protocol == pppoe::Protocol::Ipv6) {
        return dissect_ip(context, packet->payload);
    }
    context.summarize("PPP",
                      [&] { return names::ppp_protocols.name_or("Protocol", code_of(packet->protocol)); });
    context.undecoded(packet->payload);
}

/// What may follow either an Ethernet type or a SNAP header.
void dissect_network(Context& context, std::string_view framing, EtherType type, Bytes payload) {
    switch (type) {
        case EtherType::Ipv4:
        case EtherType::Ipv6: return dissect_ip(context, payload);
        case EtherType::Arp: return dissect_arp(context, payload);
        case EtherType::PppoeSession: return dissect_pppoe(context, payload);
        default:
            context.summarize(framing, [&] { return names::ether_types.name_or("Type", code_of(type)); });
            context.undecoded(payload);
    }
}

void dissect_llc(Context& context, const Stations& stations, Bytes bytes) {
    context.framing = LanFraming::Ieee8023;
    const auto frame = llc::parse(bytes);
    if (!frame) return context.malformed("LLC", frame.error(), bytes);
    if (context.standard_fields != nullptr) llc::describe(*frame, *context.standard_fields);
    if (const auto& snap = frame->snap; snap && snap->has_ether_type()) {
        return dissect_network(context, "SNAP", snap->type, frame->payload);
    }
    if (frame->destination == llc::Sap::Ip && frame->control.kind == hdlc::Kind::UnnumberedInformation) {
        context.ip_on_sap = true;
        return dissect_ip(context, frame->payload);
    }
    const bool hp =
        frame->destination == llc::Sap::HpExtended || frame->destination == llc::Sap::HpManagement;
    if (hp && frame->control.kind == hdlc::Kind::UnnumberedInformation &&
        dissect_hp_sap(context, stations, frame->payload)) {
        return;
    }
    context.summarize("LLC", [&] {
        return names::llc_saps.name_or("SAP", code_of(frame->destination)) + ", " +
               hdlc::summary(frame->control);
    });
    if (frame->destination == llc::Sap::X25) return dissect_x25_on_llc(context, stations, *frame);
    context.undecoded(frame->payload);
}

void dissect_802_3(Context& context, const Stations& stations, std::size_t length, Bytes payload) {
    // The length leaves out padding, and so does what the snap length took.
    context.uncaptured = length > payload.size() ? std::min(context.uncaptured, length - payload.size()) : 0;
    payload = slice(payload, 0, length);
    if (Reader(payload).u16() != raw_ipx_mark) return dissect_llc(context, stations, payload);
    context.summarize("802.3", [] { return "IPX"; });
    context.undecoded(payload);
}

void dissect_ether_type(Context& context, const Stations& stations, EtherType type, Bytes payload) {
    while (type == EtherType::Vlan || type == EtherType::ProviderVlan || type == EtherType::OldProviderVlan) {
        const auto tag = vlan::parse(payload);
        if (!tag) return context.malformed("VLAN", tag.error(), payload);
        if (context.standard_fields != nullptr) vlan::describe(*tag, *context.standard_fields);
        // VLAN 0 only carries a priority.
        if (tag->id != 0) context.scope.vlans = context.scope.vlans * 4099 + tag->id;
        type = tag->type;
        payload = tag->payload;
    }
    if (is_length(type)) return dissect_802_3(context, stations, code_of(type), payload);
    if (type == EtherType::HpExtended && dissect_hp_sap(context, stations, payload)) return;
    dissect_network(context, "Ether", type, payload);
}

void dissect_ethernet(Context& context, Bytes bytes) {
    const auto frame = ethernet::parse(bytes);
    if (!frame) return context.malformed("Ether", frame.error(), bytes);
    if (context.standard_fields != nullptr) ethernet::describe(*frame, *context.standard_fields);
    context.route.source = frame->source;
    context.route.destination = frame->destination;
    if (frame->type != EtherType::Ipv4) context.summarize_ends(frame->source, frame->destination);
    dissect_ether_type(context, {frame->source, frame->destination}, frame->type, frame->payload);
}

void dissect_fddi(Context& context, Bytes bytes) {
    const auto frame = fddi::parse(bytes);
    if (!frame) return context.malformed("FDDI", frame.error(), bytes);
    if (context.standard_fields != nullptr) fddi::describe(*frame, *context.standard_fields);
    context.route.source = frame->source;
    context.route.destination = frame->destination;
    context.summarize_ends(frame->source, frame->destination);
    if (frame->carries_llc()) {
        return dissect_llc(context, {frame->source, frame->destination}, frame->payload);
    }
    context.summarize("FDDI", [&] { return fmt::format("Frame control {:#04x}", frame->control); });
    context.undecoded(frame->payload);
}

void dissect_cooked(Context& context, Bytes bytes, cooked::Version version) {
    const auto header = cooked::parse(bytes, version);
    if (!header) return context.malformed("SLL", header.error(), bytes);
    if (context.standard_fields != nullptr) cooked::describe(*header, *context.standard_fields);
    const Stations stations{.source = header->source.value_or(MacAddress{})};
    if (context.summary != nullptr && header->source) context.summary->source = to_string(stations.source);
    if (header->protocol == cooked::llc_protocol) return dissect_llc(context, stations, header->payload);
    if (is_length(header->protocol)) {
        return dissect_network(context, "SLL", header->protocol, header->payload);
    }
    dissect_ether_type(context, stations, header->protocol, header->payload);
}

void dissect_loopback(Context& context, Bytes bytes) {
    const auto header = loopback::parse(bytes);
    if (!header) return context.malformed("Loop", header.error(), bytes);
    if (context.standard_fields != nullptr) loopback::describe(*header, *context.standard_fields);
    if (header->carries_ip()) return dissect_ip(context, header->payload);
    context.summarize("Loop", [&] { return fmt::format("Address family {}", header->family); });
    context.undecoded(header->payload);
}

}  // namespace

std::size_t pseudo_header_size(LinkType link_type) {
    if (link_type == LinkType::Sita) return sita::Header::size;
    return link_type == LinkType::LapbWithDirection ? 1 : 0;
}

void dissect_link(Context& context, const Frame& frame) {
    switch (frame.link_type) {
        case LinkType::Ethernet: return dissect_ethernet(context, frame.bytes);
        case LinkType::Fddi: return dissect_fddi(context, frame.bytes);
        case LinkType::LinuxCooked: return dissect_cooked(context, frame.bytes, cooked::Version::V1);
        case LinkType::LinuxCooked2: return dissect_cooked(context, frame.bytes, cooked::Version::V2);
        case LinkType::Loopback:
        case LinkType::OpenBsdLoopback: return dissect_loopback(context, frame.bytes);
        case LinkType::RawIp:
        case LinkType::RawIpv4:
        case LinkType::RawIpv6: return dissect_ip(context, frame.bytes);
        case LinkType::Bisync: return dissect_bisync(context, frame);
        case LinkType::CallTrace: return context.tables.traces.record(context, frame.bytes);
        case LinkType::Sita: return dissect_sita(context, frame.bytes);
        case LinkType::LapbWithDirection:
            return dissect_lapb(context, Reader(frame.bytes).u8() != 0 ? End::A : End::B,
                                slice(frame.bytes, 1));
        case LinkType::X25Packets:
            return dissect_bare_x25(context, frame.direction == Direction::Inbound ? End::B : End::A,
                                    frame.bytes);
    }
    context.note(Oddity::UnsupportedLink, code_of(frame.link_type));
    context.summarize("?", [] { return "Not decoded: unsupported link type"; });
    context.undecoded(frame.bytes);
}

}  // namespace nsscope
