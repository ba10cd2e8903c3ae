#include "decoder/link/hdlc.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace {

using hdlc::Control;
using hdlc::Kind;

constexpr auto format_table =
    std::to_array<ValueName>({{0, "Information"}, {1, "Supervisory"}, {3, "Unnumbered"}});
constexpr auto supervisory_table = std::to_array<ValueName>({{0, "RR"}, {1, "RNR"}, {2, "REJ"}, {3, "SREJ"}});
constexpr auto unnumbered_table = std::to_array<ValueName>({
    {0x00, "UI"},
    {0x03, "DM"},
    {0x0B, "SABM"},
    {0x10, "DISC"},
    {0x18, "UA"},
    {0x1B, "SABME"},
    {0x21, "FRMR"},
    {0x2B, "XID"},
    {0x38, "TEST"},
});

/// The bits above the two that give the format.
std::uint8_t function_of(Kind kind) { return bits(code_of(kind), 0xFC); }

constexpr auto sap_table = std::to_array<ValueName>({
    {0x00, "Null"},
    {0x04, "SNA"},
    {0x06, "IP"},
    {0x42, "Spanning tree"},
    {0x7E, "X.25"},
    {0xAA, "SNAP"},
    {0xE0, "NetWare"},
    {0xF0, "NetBIOS"},
    {0xF8, "HP network management"},
    {0xFC, "HP extended SAP or IBM RPL"},
    {0xFE, "OSI"},
    {0xFF, "Global"},
});

constexpr std::uint8_t poll_final_bit = 0x10;

Control read_control(Reader& reader, Modulo modulo) {
    const std::size_t start = reader.position();
    const std::uint8_t first = reader.u8();
    Control control{.poll_final = (first & poll_final_bit) != 0};
    if ((first & 3U) == 3) {
        control.kind = static_cast<Kind>(first & ~poll_final_bit);
    } else {
        const bool information = (first & 1U) == 0;
        control.kind = information ? Kind::Information : static_cast<Kind>(first & 0x0FU);
        if (information) control.send_number = bits(first, modulo == Modulo::Eight ? 0x0E : 0xFE);
        if (modulo == Modulo::Eight) {
            control.receive_number = bits(first, 0xE0);
        } else {
            const std::uint8_t second = reader.u8();
            control.receive_number = bits(second, 0xFE);
            control.poll_final = (second & 1U) != 0;
        }
    }
    control.raw = reader.since(start);
    return control;
}

void write_control(Writer& writer, const Control& control, Modulo modulo) {
    const unsigned low = control.kind == Kind::Information ? control.send_number * 2U : code_of(control.kind);
    if (!control.is_numbered()) {
        writer.u8(low | bit_if(control.poll_final, poll_final_bit));
    } else if (modulo == Modulo::Eight) {
        writer.u8(low | bit_if(control.poll_final, poll_final_bit) | control.receive_number * 0x20U);
    } else {
        writer.u8(low).u8(control.receive_number * 2U | bit_if(control.poll_final, 1));
    }
}

/// Wireshark reads a two-byte control field low byte first.
unsigned raw_value(const Control& control) {
    Reader reader(control.raw);
    const unsigned low = reader.u8();
    return low | reader.u8() * 0x100U;
}

}  // namespace

const ValueNames names::hdlc_formats{format_table};
const ValueNames names::hdlc_supervisory_functions{supervisory_table};
const ValueNames names::hdlc_unnumbered_functions{unnumbered_table};
const ValueNames names::llc_saps{sap_table};

std::string hdlc::summary(const Control& control) {
    const ValueNames& functions =
        control.is_numbered() ? names::hdlc_supervisory_functions : names::hdlc_unnumbered_functions;
    std::string text = control.kind == Kind::Information
                           ? fmt::format("I N(S)={}", control.send_number)
                           : functions.name_or("U frame", function_of(control.kind));
    if (control.is_numbered()) text += fmt::format(" N(R)={}", control.receive_number);
    return control.poll_final ? text + " P/F" : text;
}

Parsed<lapb::Frame> lapb::parse(Bytes bytes, Modulo modulo) {
    Reader reader(bytes);
    Frame frame;
    frame.address = Address{reader.u8()};
    frame.control = read_control(reader, modulo);
    if (!reader.ok()) return Malformed{"LAPB header is incomplete"};
    if (frame.address != Address::A && frame.address != Address::B && frame.address != Address::MultilinkC &&
        frame.address != Address::MultilinkD) {
        return Malformed{"LAPB address is not 1, 3, 7 or 15"};
    }
    frame.header = reader.since(0);
    frame.payload = reader.rest();
    return frame;
}

Buffer lapb::encode(const Frame& frame, Modulo modulo) {
    Writer writer;
    write_control(writer.u8(code_of(frame.address)), frame.control, modulo);
    return writer.bytes(frame.payload).finish();
}

void lapb::describe(const Frame& frame, bool from_dte, FieldSink& sink) {
    const Control& control = frame.control;
    const Layer layer(sink, "lapb", frame.header, frame.payload);
    layer.add("lapb.address", {0, 1}, frame.address);
    layer.add_at("lapb.control", control.raw, raw_value(control));
    layer.add_at("lapb.control.ftype", control.raw, bits(code_of(control.kind), 3));
    const bool command = (frame.address == Address::B || frame.address == Address::MultilinkD) == from_dte;
    if (control.kind == Kind::Information) {
        layer.add_at("lapb.control.n_s", control.raw, control.send_number);
    } else if (control.is_numbered()) {
        layer.add_at("lapb.control.s_ftype", control.raw, function_of(control.kind));
    } else {
        layer.add_at(
            command ? FieldId("lapb.control.u_modifier_cmd") : FieldId("lapb.control.u_modifier_resp"),
            control.raw, function_of(control.kind));
    }
    if (control.is_numbered()) layer.add_at("lapb.control.n_r", control.raw, control.receive_number);
    if (control.poll_final) {
        const bool poll = command || control.kind == Kind::Information;
        layer.add_at(poll ? FieldId("lapb.control.p") : FieldId("lapb.control.f"), control.raw, true);
    }
}

Parsed<llc::Frame> llc::parse(Bytes bytes) {
    Reader reader(bytes);
    Frame frame;
    frame.destination = Sap{reader.u8()};
    frame.source = Sap{reader.u8()};
    frame.control = read_control(reader, Modulo::Extended);
    if (frame.destination == Sap::Snap && frame.source == Sap::Snap &&
        frame.control.kind == Kind::UnnumberedInformation) {
        frame.snap = Snap{.organization = reader.u24(), .type = EtherType{reader.u16()}};
    }
    if (!reader.ok()) return Malformed{"LLC header is incomplete"};
    frame.header = reader.since(0);
    frame.payload = reader.rest();
    return frame;
}

Buffer llc::encode(const Frame& frame) {
    Writer writer;
    write_control(writer.u8(code_of(frame.destination)).u8(code_of(frame.source)), frame.control,
                  Modulo::Extended);
    if (frame.snap) writer.u24(frame.snap->organization).u16(code_of(frame.snap->type));
    return writer.bytes(frame.payload).finish();
}

void llc::describe(const Frame& frame, FieldSink& sink) {
    const Control& control = frame.control;
    const Layer layer(sink, "llc", frame.header, frame.payload);
    layer.add("llc.dsap", {0, 1}, frame.destination);
    layer.add("llc.ssap", {1, 1}, frame.source);
    layer.add_at("llc.control", control.raw, raw_value(control));
    if (control.is_numbered()) layer.add_at("llc.control.n_r", control.raw, control.receive_number);
    if (control.kind == Kind::Information) layer.add_at("llc.control.n_s", control.raw, control.send_number);
    if (frame.snap) {
        layer.add("llc.oui", {3, 3}, frame.snap->organization);
        layer.add(frame.snap->has_ether_type() ? FieldId("llc.type") : FieldId("llc.pid"), {6, 2},
                  frame.snap->type);
    }
}

}  // namespace nsscope
