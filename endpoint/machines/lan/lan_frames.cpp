#include "endpoint/machines/lan/lan_frames.hpp"

#include "decoder/core/text.hpp"
#include "decoder/link/hdlc.hpp"

namespace nsscope::endpoint::lan {

Buffer frame_of(const Hop& hop, EtherType type, Bytes payload) {
    constexpr std::size_t shortest = 60;
    Buffer frame = ethernet::encode({hop.to, hop.from, type, payload});
    frame.resize(std::max(frame.size(), shortest));
    return frame;
}

Buffer probe_frame(const Hop& hop, const probe::Message& message) {
    const auto [type, payload] = probe::on_lan(message, hop.framing);
    return frame_of(hop, type, payload);
}

Buffer ip_frame(const Hop& hop, Bytes packet) {
    if (hop.framing == LanFraming::EthernetII) return frame_of(hop, EtherType::Ipv4, packet);
    const Buffer payload =
        llc::encode({.destination = llc::Sap::Ip, .source = llc::Sap::Ip, .payload = packet});
    return frame_of(hop, static_cast<EtherType>(payload.size()), payload);
}

std::optional<Arrival> read_frame(Bytes bytes, const MacAddress& own) {
    const auto frame = ethernet::parse(bytes);
    if (!frame || frame->source.is_multicast() ||
        (frame->destination != own && !frame->destination.is_multicast())) {
        return std::nullopt;
    }
    Arrival arrival{{frame->source, frame->destination,
                     is_length(frame->type) ? LanFraming::Ieee8023 : LanFraming::EthernetII}};
    Bytes payload = frame->payload;
    bool is_ip = frame->type == EtherType::Ipv4;
    bool is_hps = frame->type == EtherType::HpExtended;
    if (const auto control = llc::parse(payload); control && is_length(frame->type)) {
        payload = control->payload;
        is_ip = control->destination == llc::Sap::Ip;
        is_hps =
            control->destination == llc::Sap::HpExtended || control->destination == llc::Sap::HpManagement;
    }
    if (is_ip) arrival.ip = payload;
    if (frame->type == EtherType::Arp) arrival.arp = payload;
    if (const auto header = hp_sap::parse(payload, arrival.hop.framing);
        is_hps && header && header->destination == hp_sap::Sap::Probe) {
        if (const auto message = probe::parse(header->payload); message && message->defect.empty())
            arrival.probe = *message;
    }
    return arrival;
}

path_report::Report Identity::report(LanFraming first) const {
    path_report::Report own{{{address, {}, first, mac, path_report::registry_service}}};
    if (first != LanFraming::EthernetII)
        own.paths.emplace_back(own.paths.front()).framing = LanFraming::EthernetII;
    return own;
}

std::optional<probe::Message> Identity::answer(const probe::Message& request, LanFraming first) const {
    if (request.type == probe::Type::NameRequest && lower_case(chars_of(request.name)) == name) {
        return probe::Message{probe::Type::NameReply, request.sequence, {}, report(first)};
    }
    const bool wants_address =
        request.report && !request.report->paths.empty() && request.report->paths.front().address == address;
    if (request.type == probe::Type::VnaRequest && wants_address)
        return probe::Message{probe::Type::VnaReply, request.sequence};
    return std::nullopt;
}

}  // namespace nsscope::endpoint::lan
