// IPv4 and IPv6.
#include <fmt/format.h>

#include "dissectors/circuit/activity.hpp"
#include "dissectors/layers/hosts.hpp"
#include "dissectors/layers/ip_fragments.hpp"

namespace nsscope {
namespace {

/// Such packets can hold no circuit, so nothing is lost by not reading them.
bool only_routes(ip::Protocol protocol) {
    // IGMP, IGRP, RSVP, no next header, EIGRP, OSPF, PIM, VRRP.
    constexpr auto numbers = std::to_array<std::uint8_t>({2, 9, 46, 59, 88, 89, 103, 112});
    return std::find(numbers.begin(), numbers.end(), code_of(protocol)) != numbers.end();
}

/// `path.ip` is the whole datagram.
Took dissect_transport(Context& context, const Path& path) {
    const ip::Packet& packet = *path.ip;
    if (const Took took = context.dissect(packet.protocol, path, packet.payload); took != Took::Nothing)
        return took;
    context.summarize(protocols::ip,
                      [&] { return names::ip_protocols.name_or("Protocol", code_of(packet.protocol)); });
    if (only_routes(packet.protocol)) return context.undecoded(packet.payload);
    return context.unread(payload_kind("IP protocol", code_of(packet.protocol), &names::ip_protocols),
                          packet.payload);
}

Took dissect_fragment(Context& context, const Path& path, const ip::Packet& fragment) {
    context.summarize(protocols::ip, [&] {
        return fmt::format("Fragment of {}, bytes {} to {}",
                           names::ip_protocols.name_or("protocol", code_of(fragment.protocol)),
                           fragment.fragment.offset, fragment.fragment.offset + fragment.payload_length);
    });
    const auto datagram = context.tables.get<IpFragments>().add(context, path, fragment);
    if (!datagram) return context.undecoded(fragment.payload);
    ip::Packet whole = fragment;
    whole.payload = datagram->bytes;
    whole.payload_length = datagram->length;
    return dissect_transport(context, path.within(whole));
}

Took dissect_ip(Context& context, const Path& path, Bytes bytes) {
    const auto packet = ip::parse(bytes, path.uncaptured);
    if (!packet) return context.malformed(protocols::ip, packet.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) ip::describe(*packet, *context.standard_fields);
    context.summarize_ends(packet->source, packet->destination);
    if (packet->overlong)
        context.malformed(protocols::ip, {"IP length is more than the frame's"}, packet->header,
                          path.captured());
    const Path inner = path.within(*packet);
    if (context.settings.findings) context.tables.get<Hosts>().ip(context, inner);
    const Took took = packet->fragment.is_partial() ? dissect_fragment(context, path, *packet)
                                                    : dissect_transport(context, inner);
    if (context.settings.findings && took == Took::Packet)
        context.tables.get<Activity>().add(context, packet->source);
    if (context.settings.measures && took == Took::Packet) {
        context.report.measures.of_ip.push_back(
            {Metric::Packet, path.route, packet->source, packet->destination, packet->time_to_live, 1});
    }
    return Took::Packet;
}

Took dissect_ip_on_sap(Context& context, const Path& path, Bytes bytes) {
    Path classic = path;
    classic.ip_on_sap = true;
    return dissect_ip(context, classic, bytes);
}

}  // namespace

namespace layers {

constexpr auto ip_keys = std::to_array<LayerKey>(
    {EtherType::Ipv4, EtherType::Ipv6, LinkType::RawIp, LinkType::RawIpv4, LinkType::RawIpv6});
extern const LayerInfo ip{&protocols::ip, ip_keys, dissect_ip};

constexpr auto ip_on_sap_keys = std::to_array<LayerKey>({LayerKey::unnumbered(llc::Sap::Ip)});
extern const LayerInfo ip_on_sap{&protocols::ip, ip_on_sap_keys, dissect_ip_on_sap};

}  // namespace layers
}  // namespace nsscope
