#include "tests/support/mirror.hpp"

#include "decoder/ip/udp.hpp"
#include "decoder/link/cisco_hdlc.hpp"
#include "decoder/link/frame_relay.hpp"
#include "decoder/link/mpls.hpp"
#include "decoder/link/nflog.hpp"
#include "decoder/link/ppp.hpp"
#include "decoder/tunnel/erspan.hpp"
#include "decoder/tunnel/geneve.hpp"
#include "decoder/tunnel/gre.hpp"
#include "decoder/tunnel/tzsp.hpp"
#include "decoder/tunnel/vxlan.hpp"

namespace nsscope::test {
namespace {

constexpr std::size_t type_offset = 12;

/// The IPv4 packet of an Ethernet frame in either framing, without padding; or nothing.
Bytes ip_in(const TraceFrame& frame) {
    Reader reader(slice(frame.bytes, type_offset));
    EtherType type{reader.u16()};
    while (type == EtherType::Vlan) type = static_cast<EtherType>(reader.u32());
    const bool is_ip = is_length(type) ? reader.u24() == 0x060603 : type == EtherType::Ipv4;
    const Bytes rest = reader.rest();
    return is_ip && frame.link_type == LinkType::Ethernet ? slice(rest, 0, Reader(slice(rest, 2)).u16())
                                                          : Bytes();
}

TraceFrame reframed(const TraceFrame& frame, LinkType link_type, const Buffer& bytes) {
    return {link_type, frame.direction, frame.time, bytes, static_cast<std::uint32_t>(bytes.size())};
}

TraceFrame in_ethernet(const TraceFrame& frame, EtherType type, const Buffer& payload) {
    return reframed(frame, LinkType::Ethernet,
                    ethernet::encode({host(251).mac, host(250).mac, type, payload}));
}

TraceFrame in_ip(const TraceFrame& frame, ip::Protocol protocol, const Buffer& payload, bool v6 = false) {
    const auto address = [&](std::uint8_t number) {
        return v6 ? *IpAddress::parse("2001:db8::" + std::to_string(number)) : host(number).ip;
    };
    return in_ethernet(
        frame, v6 ? EtherType::Ipv6 : EtherType::Ipv4,
        ip::encode(
            {.source = address(250), .destination = address(251), .protocol = protocol, .payload = payload}));
}

TraceFrame in_udp(const TraceFrame& frame, std::uint16_t port, const Buffer& payload) {
    return in_ip(frame, ip::Protocol::Udp,
                 udp::encode({.source_port = 50000, .destination_port = port, .payload = payload}));
}

TraceFrame in_gre(const TraceFrame& frame, const gre::Packet& packet) {
    return in_ip(frame, ip::Protocol::Gre, gre::encode(packet));
}

Buffer owned(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

Trace in_order_of_time(Trace trace) {
    std::stable_sort(trace.frames.begin(), trace.frames.end(),
                     [](const TraceFrame& left, const TraceFrame& right) { return left.time < right.time; });
    return trace;
}

}  // namespace

const std::map<std::string, Wrapping>& wrappings() {
    using In = const TraceFrame&;
    using Network = std::uint32_t;
    static const std::map<std::string, Wrapping> all{
        {"erspan1",
         {true,
          [](In frame, Network) {
              return in_gre(frame, {.protocol = EtherType::Erspan, .payload = frame.bytes});
          }}},
        {"erspan2",
         {true,
          [](In frame, Network network) {
              const Buffer packet =
                  erspan::encode({.session = static_cast<std::uint16_t>(network), .payload = frame.bytes});
              return in_gre(frame, {.protocol = EtherType::Erspan, .sequence = 1, .payload = packet});
          }}},
        {"erspan3",
         {true,
          [](In frame, Network network) {
              const Buffer packet = erspan::encode({.version = erspan::Version::TypeThree,
                                                    .vlan = 12,
                                                    .session = static_cast<std::uint16_t>(network),
                                                    .payload = frame.bytes});
              return in_gre(frame, {.protocol = EtherType::Erspan3, .sequence = 1, .payload = packet});
          }}},
        {"gre",
         {false,
          [](In frame, Network network) {
              return in_gre(frame, {.protocol = EtherType::Ipv4, .key = network, .payload = ip_in(frame)});
          }}},
        {"gre_ethernet",
         {true,
          [](In frame, Network network) {
              return in_gre(frame, {.protocol = EtherType::Bridged, .key = network, .payload = frame.bytes});
          }}},
        {"gre_in_udp",
         {false,
          [](In frame, Network network) {
              return in_udp(
                  frame, gre::udp_port,
                  gre::encode({.protocol = EtherType::Ipv4, .key = network, .payload = ip_in(frame)}));
          }}},
        {"wccp",
         {false,
          [](In frame, Network) {
              return in_gre(frame, {.protocol = EtherType::Wccp, .payload = ip_in(frame)});
          }}},
        {"vxlan",
         {true,
          [](In frame, Network network) {
              return in_udp(frame, vxlan::port, vxlan::encode({network, frame.bytes}));
          }}},
        {"geneve",
         {true,
          [](In frame, Network network) {
              return in_udp(
                  frame, geneve::port,
                  geneve::encode(
                      {.network = network, .options = hex("fff0 01 01 00000000"), .payload = frame.bytes}));
          }}},
        {"tzsp",
         {true, [](In frame,
                   Network) { return in_udp(frame, tzsp::port, tzsp::encode({.payload = frame.bytes})); }}},
        {"mpls",
         {false,
          [](In frame, Network network) {
              return in_ethernet(frame, EtherType::Mpls,
                                 mpls::encode({network + 16, 0, true, 64, ip_in(frame)}));
          }}},
        {"pseudowire",
         {true,
          [](In frame, Network network) {
              return in_ethernet(frame, EtherType::Mpls,
                                 mpls::encode({network + 16, 0, true, 64, Buffer(4) + frame.bytes}));
          }}},
        {"ip_in_ip",
         {false, [](In frame, Network) { return in_ip(frame, ip::Protocol::Ipv4, owned(ip_in(frame))); }}},
        {"ip_in_ipv6",
         {false,
          [](In frame, Network) { return in_ip(frame, ip::Protocol::Ipv4, owned(ip_in(frame)), true); }}},
        {"nflog",
         {false,
          [](In frame, Network) {
              return reframed(frame, LinkType::Nflog, nflog::encode({.group = 3, .payload = ip_in(frame)}));
          }}},
        {"cisco_hdlc",
         {false,
          [](In frame, Network) {
              return reframed(frame, LinkType::CiscoHdlc,
                              cisco_hdlc::encode({.protocol = EtherType::Ipv4, .payload = ip_in(frame)}));
          }}},
        {"ppp",
         {false,
          [](In frame, Network) {
              return reframed(frame, LinkType::Ppp,
                              hex("ff03") + ppp::encode({ppp::Protocol::Ipv4, ip_in(frame)}));
          }}},
        {"frame_relay",
         {false,
          [](In frame, Network network) {
              return reframed(frame, LinkType::FrameRelay,
                              frame_relay::encode({network + 16, EtherType::Ipv4, 0xCC, ip_in(frame)}));
          }}},
        {"frame_relay_cisco",
         {false,
          [](In frame, Network network) {
              return reframed(frame, LinkType::FrameRelay,
                              frame_relay::encode({network + 16, EtherType::Ipv4, {}, ip_in(frame)}));
          }}},
    };
    return all;
}

Trace wrapped(Trace trace, const std::string& name, std::uint32_t network) {
    for (TraceFrame& frame : trace.frames) frame = wrappings().at(name).wrap(frame, network);
    return trace;
}

bool is_ethernet(const Trace& trace) { return trace.frames.at(0).link_type == LinkType::Ethernet; }

bool is_all_ip(const Trace& trace) {
    return std::none_of(trace.frames.begin(), trace.frames.end(),
                        [](const TraceFrame& frame) { return ip_in(frame).empty(); });
}

End direction_of(const TraceFrame& frame) {
    if (frame.link_type != LinkType::Ethernet) return (frame.bytes.at(0) & 1U) != 0 ? End::B : End::A;
    const auto part = [](Bytes bytes, std::size_t offset, std::size_t length) {
        return chars_of(slice(bytes, offset, length));
    };
    // By the stations, or on loopback by the addresses, or else by the ports.
    const Bytes packet = ip_in(frame);
    const bool to_all = (frame.bytes.at(0) & 1U) != 0;
    return to_all || std::tuple(part(frame.bytes, 6, 6), part(packet, 12, 4), part(packet, 20, 2)) <
                         std::tuple(part(frame.bytes, 0, 6), part(packet, 16, 4), part(packet, 22, 2))
               ? End::A
               : End::B;
}

Trace merged(Trace first, const Trace& second) {
    first.frames.insert(first.frames.end(), second.frames.begin(), second.frames.end());
    return in_order_of_time(std::move(first));
}

Trace tagged(Trace trace, std::uint16_t vlan, std::optional<End> only) {
    const Buffer tag = Writer().u16(code_of(EtherType::Vlan)).u16(vlan).finish();
    for (TraceFrame& frame : trace.frames) {
        if (only && direction_of(frame) != only) continue;
        frame.bytes.insert(frame.bytes.begin() + type_offset, tag.begin(), tag.end());
        frame.length += 4;
    }
    return trace;
}

Trace with_copies(const Trace& trace, CopyKind kind, Duration delay) {
    Trace copies = without(trace, [](const TraceFrame& frame) { return ip_in(frame).empty(); });
    for (TraceFrame& frame : copies.frames) {
        frame.time += delay;
        if (kind == CopyKind::Routed)
            --frame.bytes.at(static_cast<std::size_t>(ip_in(frame).data() - frame.bytes.data()) + 8);
        if (kind == CopyKind::OtherVlan) continue;
        frame.bytes.at(3) ^= 0x55U;
        frame.bytes.at(9) ^= 0x55U;
    }
    return merged(trace, kind == CopyKind::OtherVlan ? tagged(copies, 99) : copies);
}

Trace out_of_step(Trace trace, End late, Duration lag) {
    for (TraceFrame& frame : trace.frames) frame.time += direction_of(frame) == late ? lag : Duration{};
    return in_order_of_time(std::move(trace));
}

Trace with_clock_step(Trace trace, std::size_t index, Duration step, std::size_t count) {
    for (std::size_t i = index; i < trace.frames.size() && i - index < count; ++i)
        trace.frames[i].time += step;
    return trace;
}

Trace without(Trace trace, const std::function<bool(const TraceFrame&)>& is_lost) {
    std::erase_if(trace.frames, is_lost);
    return trace;
}

}  // namespace nsscope::test
