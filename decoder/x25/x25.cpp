#include "decoder/x25/x25.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"
#include "decoder/x25/x25_facilities.hpp"

namespace nsscope::x25 {
namespace {

constexpr std::uint16_t qualifier_bit = 0x8000;
constexpr std::uint16_t delivery_bit = 0x4000;
constexpr std::uint16_t numbering_bits = 0x3000;
constexpr std::uint16_t channel_bits = 0x0FFF;
constexpr std::uint8_t more_bit = 0x10;

constexpr Place format_place{0, 1};
constexpr Place type_place{2, 1};
constexpr Place cause_place{3, 1};
constexpr Place diagnostic_place{4, 1};

bool is_registration(Type type) {
    return type == Type::Registration || type == Type::RegistrationConfirmation;
}

bool has_cause(Type type) {
    return type == Type::Clear || type == Type::Reset || type == Type::Restart ||
           type == Type::RegistrationConfirmation;
}

bool has_address_block(Type type) {
    return type == Type::Call || type == Type::CallAccepted || type == Type::Clear ||
           type == Type::ClearConfirmation || is_registration(type);
}

void read_type(Reader& reader, Packet& packet) {
    const std::uint8_t octet = reader.u8();
    const bool basic = packet.modulo == Modulo::Eight;
    const auto flow_type = static_cast<Type>(basic ? octet & 0x1FU : octet);
    if ((octet & 1U) == 0) {
        packet.type = Type::Data;
        packet.send_number = bits(octet, basic ? 0x0E : 0xFE);
    } else if (flow_type == Type::ReceiveReady || flow_type == Type::ReceiveNotReady ||
               flow_type == Type::Reject) {
        packet.type = flow_type;
    } else {
        packet.type = Type{octet};
        return;
    }
    const std::uint8_t numbers = basic ? octet : reader.u8();
    packet.receive_number = bits(numbers, basic ? 0xE0 : 0xFE);
    packet.more = packet.type == Type::Data && (numbers & (basic ? more_bit : 1U)) != 0;
}

/// Section 5.2.1. The two addresses are packed without a break, so the second may start in mid-byte.
void read_addresses(Reader& reader, Packet& packet) {
    const std::size_t start = reader.position();
    const bool toa_npi = packet.qualified && !is_registration(packet.type);
    const std::uint8_t first = reader.u8();
    const std::size_t called = toa_npi ? first : bits(first, 0x0F);
    const std::size_t calling = toa_npi ? reader.u8() : bits(first, 0xF0);
    const std::string digits = upper_case(to_hex(reader.take((called + calling + 1) / 2)));
    if (!reader.ok()) {
        packet.defect = "X.25 addresses run past the end of the packet";
        return;
    }
    // In TOA/NPI form each address starts with two half-bytes that give its type and numbering plan.
    const auto address = [&](std::size_t offset, std::size_t length) {
        const std::size_t prefix = toa_npi ? std::min<std::size_t>(length, 2) : 0;
        return digits.substr(offset + prefix, length - prefix);
    };
    packet.addresses = Addresses{address(0, called), address(called, calling), reader.since(start)};
}

/// Addresses, facilities and user data. The packet may end before any of them.
void read_call_body(Reader& reader, Packet& packet) {
    if (reader.at_end()) {
        if (packet.type == Type::Call) packet.defect = "X.25 call has no address block";
        return;
    }
    read_addresses(reader, packet);
    if (reader.at_end()) return;
    const Bytes facilities = reader.take(reader.u8());
    if (!reader.ok()) {
        packet.defect = "X.25 facilities run past the end of the packet";
        return;
    }
    packet.facilities = facilities;
    if (!is_registration(packet.type) && !parse_facilities(facilities).complete) {
        packet.defect = "an X.25 facility runs past the end of the facility field";
    }
}

void read_body(Reader& reader, Packet& packet) {
    if (has_cause(packet.type)) {
        packet.reason.cause = reader.u8();
        if (!reader.ok()) packet.defect = "X.25 packet has no cause";
    }
    if ((has_cause(packet.type) || packet.type == Type::Diagnostic) && !reader.at_end()) {
        packet.reason.diagnostic = reader.u8();
    }
    if (has_address_block(packet.type)) read_call_body(reader, packet);
    packet.user_data = reader.rest();
    if (packet.type == Type::Interrupt && packet.user_data.empty()) {
        packet.defect = "X.25 interrupt has no data";
    }
    if (!packet.has_known_type()) packet.defect = "unknown X.25 packet type";
}

void write_type(Writer& writer, const Packet& packet) {
    const unsigned low = packet.type == Type::Data ? packet.send_number * 2U : code_of(packet.type);
    if (!packet.has_receive_number()) {
        writer.u8(low);
    } else if (packet.modulo == Modulo::Eight) {
        writer.u8(packet.receive_number * 0x20U | bit_if(packet.more, more_bit) | low);
    } else {
        writer.u8(low).u8(packet.receive_number * 2U | bit_if(packet.more, 1));
    }
}

void write_call_body(Writer& writer, const Packet& packet) {
    const Addresses addresses = packet.addresses.value_or(Addresses{});
    std::string digits = addresses.called + addresses.calling;
    if (digits.size() % 2 != 0) digits += '0';
    writer.u8(addresses.calling.size() << 4U | addresses.called.size())
        .bytes(parse_hex(digits).value_or(Buffer{}));
    const Bytes facilities = packet.facilities.value_or(Bytes{});
    writer.u8(facilities.size()).bytes(facilities);
}

void describe_header(const Layer& layer, const Packet& packet) {
    const Place receive_place{packet.modulo == Modulo::Eight ? 2U : 3U, 1};
    const bool data = packet.type == Type::Data;
    const bool set_up = packet.type == Type::Call || packet.type == Type::CallAccepted;
    layer.add("x25.gfi", format_place, bits(packet.whole.front(), 0xF0));
    if (data) layer.add("x25.q", format_place, packet.qualified);
    if (has_address_block(packet.type) && !packet.is_for_line()) {
        layer.add("x25.a", format_place, packet.qualified);
    }
    if (data || set_up) layer.add("x25.d", format_place, packet.delivery_confirmation);
    layer.add("x25.mod", format_place, packet.modulo == Modulo::Eight ? 1 : 2);
    if (!packet.is_for_line()) layer.add("x25.lcn", {0, 2}, packet.channel);
    layer.add("x25.type", type_place, packet.type);
    if (packet.has_receive_number()) layer.add("x25.p_r", receive_place, packet.receive_number);
    if (data) {
        layer.add("x25.m", receive_place, packet.more);
        layer.add("x25.p_s", type_place, packet.send_number);
    }
}

void describe_reason(const Layer& layer, const Packet& packet) {
    if (packet.whole.size() <= cause_place.offset) return;
    const bool registration = packet.type == Type::RegistrationConfirmation;
    if (packet.type == Type::Clear) layer.add("x25.clear_cause", cause_place, packet.reason.cause);
    if (packet.type == Type::Reset) layer.add("x25.reset_cause", cause_place, packet.reason.cause);
    if (packet.type == Type::Restart) layer.add("x25.restart_cause", cause_place, packet.reason.cause);
    if (registration) layer.add("x25.reg_confirm.cause", cause_place, packet.reason.cause);
    if (packet.reason.diagnostic) {
        layer.add(registration ? FieldId("x25.reg_confirm.diagnostic") : FieldId("x25.diagnostic"),
                  packet.type == Type::Diagnostic ? cause_place : diagnostic_place,
                  *packet.reason.diagnostic);
    }
}

void describe_call_body(const Layer& layer, const Packet& packet) {
    if (const auto& addresses = packet.addresses) {
        if (!addresses->called.empty()) layer.add_at("x25.called_address", addresses->raw, addresses->called);
        if (!addresses->calling.empty()) {
            layer.add_at("x25.calling_address", addresses->raw, addresses->calling);
        }
    }
    const Bytes facilities = packet.facilities.value_or(Bytes{});
    if (is_registration(packet.type)) {
        layer.add_bytes("x25.registration", facilities);
    } else if (!facilities.empty()) {
        layer.add_at("x25.facilities_length", {facilities.data() - 1, 1}, facilities.size());
        describe_facilities(facilities, layer);
    }
    if (packet.type == Type::Call && !packet.user_data.empty()) {
        layer.add_at("x25.x263_sec_protocol_id", slice(packet.user_data, 0, 1), packet.user_data.front());
    }
}

Malformed read_packet(Packet& packet, Bytes bytes) {
    Reader reader(bytes);
    const std::uint16_t first = reader.u16();
    const std::uint8_t numbering = bits(first, numbering_bits);
    packet.modulo = numbering == 2 ? Modulo::Extended : Modulo::Eight;
    packet.qualified = (first & qualifier_bit) != 0;
    packet.delivery_confirmation = (first & delivery_bit) != 0;
    packet.channel = first & channel_bits;
    read_type(reader, packet);
    if (!reader.ok()) return Malformed{"X.25 header is incomplete"};
    if (numbering != 1 && numbering != 2) return Malformed{"X.25 format is neither modulo 8 nor modulo 128"};
    packet.whole = bytes;
    read_body(reader, packet);
    return {};
}

}  // namespace

Parsed<Packet> parse(Bytes bytes) {
    return {std::in_place, [&](Packet& packet) { return read_packet(packet, bytes); }};
}

Buffer encode(const Packet& packet) {
    Writer writer;
    writer.u16(bit_if(packet.qualified, qualifier_bit) | bit_if(packet.delivery_confirmation, delivery_bit) |
               (packet.modulo == Modulo::Eight ? 0x1000U : 0x2000U) | packet.channel);
    write_type(writer, packet);
    const bool extended = has_address_block(packet.type) && (packet.type == Type::Call || packet.addresses ||
                                                             packet.facilities || !packet.user_data.empty());
    if (has_cause(packet.type)) writer.u8(packet.reason.cause);
    if (packet.reason.diagnostic || (extended && has_cause(packet.type))) {
        writer.u8(packet.reason.diagnostic.value_or(0));
    }
    if (extended) write_call_body(writer, packet);
    return writer.bytes(packet.user_data).finish();
}

void describe(const Packet& packet, FieldSink& sink) {
    const Layer layer(sink, "x25", packet.whole);
    describe_header(layer, packet);
    describe_reason(layer, packet);
    describe_call_body(layer, packet);
    layer.add_bytes("x25.user_data", packet.user_data);
}

void describe(const Reassembled& message, Bytes bytes, FieldSink& sink) {
    const Layer layer(sink, "x25.fragments", bytes);
    layer.generate("x25.fragment.count", message.packets);
    layer.generate("x25.reassembled.length", message.length);
}

std::string summary(const Packet& packet) {
    std::string text = names::x25_packet_types.name_or("Type", code_of(packet.type));
    constexpr std::size_t usual_length = 48;
    text.reserve(usual_length);
    const auto add = [&](std::string_view label, std::size_t number) {
        text.append(label).append(fmt::format_int(number).c_str());
    };
    if (!packet.is_for_line()) add(" ch ", packet.channel);
    if (packet.type == Type::Data) add(" P(S)=", packet.send_number);
    if (packet.has_receive_number()) add(" P(R)=", packet.receive_number);
    if (packet.type == Type::Data) {
        text.append(packet.more ? " M" : "")
            .append(packet.qualified ? " Q" : "")
            .append(packet.delivery_confirmation ? " D" : "");
        add(" len ", packet.user_data.size());
    }
    if (packet.type == Type::Call && packet.addresses) {
        if (!packet.addresses->calling.empty()) text += " from " + packet.addresses->calling;
        if (!packet.addresses->called.empty()) text += " to " + packet.addresses->called;
    }
    if (has_cause(packet.type) || packet.reason.diagnostic) {
        text += ", " + reason_text(packet.type, packet.reason);
    }
    return text;
}

std::string reason_text(Type type, const Reason& reason) {
    std::string text;
    if (has_cause(type)) text = fmt::format("cause {}", reason.cause);
    if (reason.is_from_network()) text += fmt::format(" ({})", cause_names(type).name(reason.cause));
    if (!reason.diagnostic) return text;
    text += fmt::format("{}diagnostic {}", text.empty() ? "" : ", ", *reason.diagnostic);
    if (*reason.diagnostic != 0) {
        text += fmt::format(" ({})", names::x25_diagnostics.name(*reason.diagnostic));
    }
    return text;
}

}  // namespace nsscope::x25
