#include "samples/builder/trace.hpp"

#include "capture/writer.hpp"
#include "decoder/link/hdlc.hpp"

namespace nsscope::builder {

Buffer hex(std::string_view text) {
    if (auto bytes = parse_hex(text)) return *bytes;
    throw std::invalid_argument("not hex: " + std::string(text));
}

Host host(std::uint8_t number) {
    return {.mac = {{0x02, 0, 0, 0, 0, number}}, .ip = {.octets = {192, 0, 2, number}}};
}

Host classic_hp3000(std::uint8_t number) {
    return {.mac = {{0x08, 0x00, 0x09, 0, 0, number}},
            .ip = host(number).ip,
            .framing = LanFraming::Ieee8023,
            .checksums = false};
}

void Trace::add(LinkType link_type, Buffer bytes, Direction direction) {
    const auto length = static_cast<std::uint32_t>(bytes.size());
    frames.push_back({link_type, direction, now_, std::move(bytes), length});
    now_ += tick;
}

void Trace::add_ethernet(const Host& from, MacAddress to, EtherType type, Bytes payload) {
    constexpr std::size_t shortest_frame = 60;
    Buffer body(payload.begin(), payload.end());
    for (std::size_t i = from.vlans.size(); i-- > 0;) {
        body = vlan::encode(
            {.id = from.vlans[i], .type = std::exchange(type, EtherType::Vlan), .payload = body});
    }
    Buffer bytes = ethernet::encode({to, from.mac, type, body});
    bytes.resize(std::max(bytes.size(), shortest_frame));
    add(LinkType::Ethernet, std::move(bytes));
}

void Trace::add_ip(const Host& from, const Host& to, ip::Packet packet) {
    packet.source = from.ip;
    packet.destination = to.ip;
    packet.type_of_service = from.type_of_service;
    packet.time_to_live = from.time_to_live;
    const Buffer bytes = ip::encode(packet);
    if (from.framing == LanFraming::EthernetII) {
        return add_ethernet(from, to.mac, from.ip.is_v6() ? EtherType::Ipv6 : EtherType::Ipv4, bytes);
    }
    const Buffer framed =
        llc::encode({.destination = llc::Sap::Ip, .source = llc::Sap::Ip, .payload = bytes});
    add_ethernet(from, to.mac, static_cast<EtherType>(framed.size()), framed);
}

void Trace::save(const std::string& path) const {
    const capture::LinkNumber link = code_of(frames.empty() ? LinkType::Ethernet : frames.front().link_type);
    const auto writer = capture::create(path, capture::format_for(path), link);
    for (const TraceFrame& frame : frames) {
        writer->write({.link_type = code_of(frame.link_type),
                       .direction = static_cast<capture::PacketDirection>(frame.direction),
                       .time = frame.time,
                       .bytes = frame.bytes,
                       .length = frame.length});
    }
    writer->flush();
}

}  // namespace nsscope::builder
