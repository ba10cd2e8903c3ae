// PPP, on a serial line or over Ethernet.
#include "decoder/link/ppp.hpp"
#include "decoder/link/cisco_hdlc.hpp"
#include "dissectors/context/context.hpp"

namespace nsscope {
namespace {

Took dissect_ppp(Context& context, const Path& path, Bytes bytes) {
    const auto packet = ppp::parse(bytes);
    if (!packet) return context.malformed(protocols::ppp, packet.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) ppp::describe(*packet, *context.standard_fields);
    switch (packet->protocol) {
        case ppp::Protocol::Ipv4:
        case ppp::Protocol::Ipv6: return context.dissect(LinkType::RawIp, path, packet->payload);
        case ppp::Protocol::Mpls: return context.dissect(EtherType::Mpls, path, packet->payload);
    }
    const std::uint16_t number = code_of(packet->protocol);
    context.summarize(protocols::ppp, [&] { return names::ppp_protocols.name_or("Protocol", number); });
    if (packet->is_control()) return context.undecoded(packet->payload);
    return context.unread(payload_kind("PPP protocol 0x", number, &names::ppp_protocols), packet->payload);
}

/// Captures of serial lines give either framing this link type.
Took dissect_serial_ppp(Context& context, const Path& path, Bytes bytes) {
    const cisco_hdlc::Address address{Reader(bytes).u8()};
    const bool is_ciscos =
        address == cisco_hdlc::Address::Unicast || address == cisco_hdlc::Address::Broadcast;
    return is_ciscos ? context.dissect(LinkType::CiscoHdlc, path, bytes) : dissect_ppp(context, path, bytes);
}

Took dissect_ppp_with_direction(Context& context, const Path& path, Bytes bytes) {
    return dissect_serial_ppp(context, path, slice(bytes, 1));
}

Took dissect_pppoe(Context& context, const Path& path, Bytes bytes) {
    const auto packet = pppoe::parse(bytes);
    if (!packet) return context.malformed(protocols::pppoe, packet.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) pppoe::describe(*packet, *context.standard_fields);
    return dissect_ppp(context, path, packet->payload);
}

}  // namespace

namespace layers {

constexpr auto ppp_keys = std::to_array<LayerKey>({LinkType::Ppp, LinkType::PppSerial, EtherType::Ppp});
extern const LayerInfo ppp{&protocols::ppp, ppp_keys, dissect_serial_ppp};

constexpr auto ppp_with_direction_keys = std::to_array<LayerKey>({LinkType::PppWithDirection});
extern const LayerInfo ppp_with_direction{&protocols::ppp, ppp_with_direction_keys,
                                          dissect_ppp_with_direction};

constexpr auto pppoe_keys = std::to_array<LayerKey>({EtherType::PppoeSession});
extern const LayerInfo pppoe{&protocols::pppoe, pppoe_keys, dissect_pppoe};

}  // namespace layers
}  // namespace nsscope
