// From IP to its transports.
#include <fmt/format.h>

#include "decoder/icmp.hpp"
#include "decoder/udp.hpp"
#include "dissectors/layers.hpp"
#include "dissectors/tables.hpp"

namespace nsscope {
namespace {

void dissect_tcp(Context& context, const ip::Packet& packet) {
    const auto segment = tcp::parse(packet.payload, packet.payload_length);
    if (!segment) return context.malformed("TCP", segment.error(), packet.payload);
    context.summarize("TCP", [&] { return tcp::summary(*segment); });
    context.tables.tcp.segment(context, packet, *segment);
    if (context.settings.findings) context.tables.hosts.tcp(context, packet, *segment);
}

void dissect_udp(Context& context, const ip::Packet& packet) {
    const auto datagram = udp::parse(packet.payload);
    if (!datagram) return context.malformed("UDP", datagram.error(), packet.payload);
    if (context.standard_fields != nullptr) udp::describe(*datagram, *context.standard_fields);
    if (datagram->source_port == pxp::udp_port || datagram->destination_port == pxp::udp_port) {
        // IANA gave the port to another product, so the content must fit too.
        if (const auto inner = pxp::parse(datagram->payload); inner && registry::parse(inner->payload)) {
            return context.tables.lookups.pxp(context, packet.source, packet.destination, datagram->payload);
        }
    }
    context.measure(Metric::Payload, packet.source, packet.destination, datagram->payload.size());
    context.summarize("UDP", [&] {
        return fmt::format("{} > {} len {}", datagram->source_port, datagram->destination_port,
                           packet.payload_length - datagram->header.size());
    });
}

void dissect_icmp(Context& context, const ip::Packet& packet) {
    const std::string_view name = packet.protocol == ip::Protocol::Icmp ? "ICMP" : "ICMPv6";
    const auto message = icmp::parse(packet.payload, packet.protocol);
    if (!message) return context.malformed(name, message.error(), packet.payload);
    if (context.standard_fields != nullptr) icmp::describe(*message, *context.standard_fields);
    context.summarize(name, [&] { return icmp::summary(*message); });
    if (!message->is_unreachable()) return;
    const auto failed = ip::parse(message->body, UINT16_MAX);
    // IPv4's code 4 only asks for smaller packets, and a UDP port that is closed is no one's concern here.
    constexpr std::uint8_t fragmentation_needed = 4;
    if (!failed || (packet.protocol == ip::Protocol::Icmp && message->code == fragmentation_needed) ||
        (failed->protocol != ip::Protocol::Tcp && failed->protocol != ip::Protocol::Pxp)) {
        return;
    }
    context.measure(Metric::Unreachable, failed->source, failed->destination, 1);
    if (!context.settings.findings) return;
    const Directory& directory = context.directory;
    context.find({Fault::HostUnreachable, context.now,
                  fmt::format("{} told {} that {} cannot be reached ({}).", directory.label(packet.source),
                              directory.label(failed->source), directory.label(failed->destination),
                              icmp::summary(*message))});
}

void dissect_transport(Context& context, const ip::Packet& packet) {
    context.uncaptured = packet.payload_length - packet.payload.size();
    switch (packet.protocol) {
        case ip::Protocol::Tcp: return dissect_tcp(context, packet);
        case ip::Protocol::Udp: return dissect_udp(context, packet);
        case ip::Protocol::Pxp:
            return context.tables.lookups.pxp(context, packet.source, packet.destination, packet.payload);
        case ip::Protocol::Icmp:
        case ip::Protocol::Icmpv6: return dissect_icmp(context, packet);
        default:
            context.summarize(
                "IP", [&] { return names::ip_protocols.name_or("Protocol", code_of(packet.protocol)); });
            context.undecoded(packet.payload);
    }
}

void dissect_fragment(Context& context, const ip::Packet& fragment) {
    context.summarize("IP", [&] {
        return fmt::format("Fragment of {}, bytes {} to {}",
                           names::ip_protocols.name_or("protocol", code_of(fragment.protocol)),
                           fragment.fragment.offset, fragment.fragment.offset + fragment.payload_length);
    });
    const auto datagram = context.tables.fragments.add(context, fragment);
    if (!datagram) return context.undecoded(fragment.payload);
    ip::Packet whole = fragment;
    whole.payload = datagram->bytes;
    whole.payload_length = datagram->length;
    dissect_transport(context, whole);
}

}  // namespace

void dissect_ip(Context& context, Bytes bytes) {
    const auto packet = ip::parse(bytes, context.uncaptured);
    if (!packet) return context.malformed("IP", packet.error(), bytes);
    if (context.standard_fields != nullptr) ip::describe(*packet, *context.standard_fields);
    context.summarize_ends(packet->source, packet->destination);
    if (packet->overlong) context.malformed("IP", {"IP length is more than the frame's"}, packet->header);
    if (context.settings.findings) context.tables.hosts.ip(context, *packet);
    context.in_tunnel = false;
    if (packet->fragment.is_partial()) {
        dissect_fragment(context, *packet);
    } else {
        dissect_transport(context, *packet);
    }
    if (context.settings.measures && !context.in_tunnel) {
        context.report.measures.of_ip.push_back(
            {Metric::Packet, context.route, packet->source, packet->destination, packet->time_to_live, 1});
    }
}

}  // namespace nsscope
