#include "cli/scrub/x25.hpp"

#include "decoder/ns/netipc.hpp"
#include "decoder/x25/x25_facilities.hpp"
#include "decoder/x25/x29.hpp"
#include "decoder/x25/xot.hpp"
#include "dissectors/context/layer.hpp"
#include "dissectors/protocols.hpp"

namespace nsscope::scrub {
namespace {

bool starts_x25(Bytes bytes) {
    const std::uint8_t numbering = bits(Reader(bytes).u8(), 0x30);
    return bytes.size() >= xot::shortest_packet && (numbering == 1 || numbering == 2);
}

/// The one in which the frame makes sense, or else `usual`.
Modulo modulo_of(Bytes frame, Modulo usual) {
    const std::uint8_t control = Reader(slice(frame, 1)).u8();
    const hdlc::Kind unnumbered{static_cast<std::uint8_t>(control & 0xEFU)};
    if (unnumbered == hdlc::Kind::Sabm) return Modulo::Eight;
    if (unnumbered == hdlc::Kind::SabmExtended) return Modulo::Extended;
    if (bits(control, 3) == 1 && frame.size() <= 3)
        return frame.size() == 2 ? Modulo::Eight : Modulo::Extended;
    const bool basic = starts_x25(slice(frame, 2));
    return bits(control, 1) != 0 || basic == starts_x25(slice(frame, 3))
               ? usual
               : (basic ? Modulo::Eight : Modulo::Extended);
}

/// The part of call user data that names the service.
Bytes service_part(const ServiceInfo& service, Bytes user_data) {
    constexpr std::size_t snap_size = 6;
    if (const auto data = netipc::parse_call_user_data(user_data))
        return user_data.first(user_data.size() - data->program_data.size());
    if (&service == &services::unknown) return {};
    return slice(user_data, 0, x25::ProtocolId{user_data[0]} == x25::ProtocolId::Snap ? snap_size : 1);
}

/// Its code, and the pairs of an X.3 parameter and its value.
Bytes pad_message_part(Bytes bytes) {
    constexpr std::uint8_t last_parameter = 29;
    const auto message = x29::parse(bytes);
    if (!message) return {};
    std::size_t length = 1;
    while (message->code <= x29::Code::SetAndRead && length + 2 <= bytes.size() &&
           bytes[length] <= last_parameter)
        length += 2;
    return bytes.first(length);
}

}  // namespace

void X25Line::lapb_frame(Sheet& sheet, End from, Bytes bytes) {
    constexpr std::size_t longest_rejection = 5;
    link_modulo_ = modulo_of(bytes, link_modulo_);
    const auto frame = lapb::parse(bytes, link_modulo_);
    if (!frame) return;
    policy_.keep_header(sheet, "LAPB", frame->header);
    if (frame->control.kind == hdlc::Kind::Information) packet(sheet, from, frame->payload);
    if (frame->control.kind == hdlc::Kind::FrameReject)
        sheet.keep(slice(frame->payload, 0, longest_rejection));
}

void X25Line::xot_record(Sheet& sheet, End from) {
    constexpr std::size_t pvc_setup_size = 15;
    policy_.keep_header(sheet, "XOT", slice(sheet.in(), 0, xot::header_size));
    const Bytes bytes = slice(sheet.in(), xot::header_size);
    if (!xot::is_pvc_setup(bytes)) return packet(sheet, from, bytes);
    const auto setup = xot::parse_pvc_setup(bytes);
    if (!setup) return;
    sheet.keep(bytes.first(pvc_setup_size));
    for (const Bytes name : {setup->initiator_interface, setup->responder_interface})
        sheet.put(name, policy_.pseudonyms.of_name(name));
}

void X25Line::packet(Sheet& sheet, End from, Bytes bytes) {
    using enum x25::Type;
    const auto parsed = x25::parse(bytes);
    if (!parsed) return;
    const x25::Type type = parsed->type;
    std::size_t header =
        xot::shortest_packet + (parsed->has_receive_number() && parsed->modulo == Modulo::Extended ? 1 : 0);
    if (type == Clear || type == Reset || type == Restart || type == RegistrationConfirmation) header += 2;
    policy_.keep_header(sheet, "X.25", slice(bytes, 0, header + (type == Diagnostic ? 1 : 0)));
    if (type == Data) return scrub_data(sheet, from, *parsed);
    scrub_set_up(sheet, from, *parsed);

    const auto found = channels_.find(parsed->channel);
    if (type == Restart) {
        for (auto& [number, channel] : channels_) end_flows(channel);
    } else if (found != channels_.end() && (type == Reset || type == ClearConfirmation)) {
        end_flows(found->second);
        if (type != Reset) channels_.erase(found);
    }
}

void X25Line::end_flows(Channel& channel) {
    for (const End end : {End::A, End::B}) {
        if (channel.flows[end].stream) channel.flows[end].stream->lose();
    }
    channel.flows = {};
}

void X25Line::scrub_set_up(Sheet& sheet, End from, const x25::Packet& packet) {
    if (packet.addresses) scrub_addresses(sheet, packet);
    if (packet.facilities && packet.addresses) {
        const Bytes addresses = packet.addresses->raw;
        sheet.keep({addresses.data() + addresses.size(), 1});
        FieldKeeper keeper(policy_, sheet);
        if (!packet.is_for_line())
            x25::describe_facilities(*packet.facilities, Layer(keeper, "x25", packet.whole));
    }
    if (packet.type != x25::Type::Call) return;
    const ServiceInfo& service = dissector_table().service_called(packet.user_data);
    sheet.keep(service_part(service, packet.user_data));
    const auto data = netipc::parse_call_user_data(packet.user_data);
    Channel& channel = channels_[packet.channel];
    end_flows(channel);
    channel = {from, &service, data ? data->socket_address : std::nullopt};
}

void X25Line::scrub_addresses(Sheet& sheet, const x25::Packet& packet) const {
    const x25::Addresses& addresses = *packet.addresses;
    const std::size_t lengths = packet.qualified && !packet.is_for_line() ? 2 : 1;
    const std::string old_digits = to_hex(slice(addresses.raw, lengths));
    std::string digits;
    for (const bool is_called : {true, false}) {
        const std::string& address = is_called ? addresses.called : addresses.calling;
        // In TOA/NPI form, two half-bytes come before each.
        if (lengths == 2)
            digits += old_digits.substr(digits.size(), addresses.raw[is_called ? 0 : 1] - address.size());
        digits += policy_.pseudonyms.of_x121(address);
    }
    digits.resize(old_digits.size(), '0');
    sheet.keep(addresses.raw.first(lengths));
    sheet.put(slice(addresses.raw, lengths), parse_hex(digits).value_or(Buffer()));
}

void X25Line::open_flow(const Channel& channel, End from, Flow& flow) {
    const CircuitInfo circuit{.transport = Transport::X25,
                              // Without its call, no rule can say which records it has.
                              .traced = !channel.caller,
                              .service = channel.service,
                              .socket_address = channel.socket_address};
    const Side side = channel.caller == from ? Side::Caller : Side::Called;
    flow.stream = policy_.stream(
        message_syntax(policy_, circuit, side, channel.service->traits.is_carrier ? scrub_ip_ : nullptr));
}

void X25Line::scrub_data(Sheet& sheet, End from, const x25::Packet& packet) {
    Channel& channel = channels_[packet.channel];
    if (packet.qualified && channel.service->traits.is_terminal)
        sheet.keep(pad_message_part(packet.user_data));
    Flow& flow = channel.flows[from];
    if (!flow.stream) open_flow(channel, from, flow);
    Stream& stream = *flow.stream;
    const std::size_t hash = std::hash<std::string_view>()(chars_of(packet.user_data));
    if (packet.send_number != flow.next) {
        const auto first = std::find_if(
            flow.recent.rbegin(), flow.recent.rend(),
            [&](const Flow::Sent& each) { return each.number == packet.send_number && each.hash == hash; });
        if (first != flow.recent.rend())
            return packet.qualified ? void() : sheet.take_from(flow.stream, first->offset, packet.user_data);
        stream.lose();
    }
    flow.next = successor(packet.send_number, packet.modulo);
    if (flow.recent.size() + 1 >= code_of(packet.modulo)) flow.recent.erase(flow.recent.begin());
    flow.recent.push_back({packet.send_number, stream.end(), hash});
    if (packet.qualified) return;
    sheet.take_from(flow.stream, stream.end(), packet.user_data);
    stream.add(stream.end(), packet.user_data, packet.more ? Edge::None : Edge::Message);
}

std::unique_ptr<Syntax> xot_syntax(std::shared_ptr<X25Line> line, End from, Start start) {
    constexpr PduFormat format{xot::header_size, xot::record_length, xot::header_size + 1,
                               xot::could_start_record};
    return std::make_unique<PduSyntax>(
        format, start, [line = std::move(line), from](Sheet& sheet) { line->xot_record(sheet, from); });
}

}  // namespace nsscope::scrub
