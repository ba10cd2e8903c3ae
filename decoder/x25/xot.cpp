#include "decoder/x25/xot.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace xot {
namespace {

constexpr std::uint8_t pvc_setup_type = 0xF5;

/// 4096 bytes of data under a modulo 128 header.
constexpr std::size_t longest_packet = 4100;

constexpr auto status_table = std::to_array<ValueName>({
    {0x00, "Waiting to connect"},
    {0x08, "Destination disconnected"},
    {0x09, "TCP connection refused"},
    {0x0A, "TCP routing error"},
    {0x0B, "TCP connect timed out"},
    {0x10, "Trying to connect"},
    {0x11, "Awaiting the setup reply"},
    {0x12, "Connected"},
    {0x13, "No such interface"},
    {0x14, "Interface is down"},
    {0x15, "Not an X.25 interface"},
    {0x16, "No such PVC"},
    {0x17, "PVC configurations differ"},
    {0x18, "Flow control values differ"},
    {0x19, "Flow control values not supported"},
    {0x1A, "Setup protocol error"},
});

void describe_header(const Layer& layer, Bytes record) {
    Reader reader(record);
    layer.add("xot.version", {0, 2}, reader.u16());
    layer.add("xot.length", {2, 2}, reader.u16());
}

}  // namespace

Parsed<std::size_t> record_length(Bytes header) {
    Reader reader(header);
    const std::uint16_t version = reader.u16();
    const std::size_t length = reader.u16();
    if (!reader.ok()) return Malformed{"XOT header is incomplete"};
    if (version != 0) return Malformed{"XOT version is not 0"};
    if (length > longest_packet) return Malformed{"XOT length is more than any X.25 packet's"};
    return header_size + length;
}

bool could_start_record(Bytes bytes) {
    const auto length = record_length(bytes);
    const std::uint8_t numbering = bits(Reader(slice(bytes, header_size)).u8(), 0x30);
    return length && *length >= header_size + shortest_packet && (numbering == 1 || numbering == 2);
}

Buffer encode(Bytes packet) { return Writer().u16(0).u16(packet.size()).bytes(packet).finish(); }

void describe(Bytes record, FieldSink& sink) { describe_header(Layer(sink, "xot", record), record); }

bool is_pvc_setup(Bytes packet) { return Reader(slice(packet, 2)).u8() == pvc_setup_type; }

Parsed<PvcSetup> parse_pvc_setup(Bytes packet) {
    Reader reader(packet);
    PvcSetup setup;
    setup.channel = reader.u16() & 0x0FFFU;
    reader.skip(1);
    setup.version = reader.u8();
    setup.status = PvcStatus{reader.u8()};
    const std::uint8_t initiator_length = reader.u8();
    setup.initiator_channel = reader.u16();
    const std::uint8_t responder_length = reader.u8();
    setup.responder_channel = reader.u16();
    setup.incoming_window = reader.u8();
    setup.outgoing_window = reader.u8();
    setup.incoming_size_log2 = reader.u8();
    setup.outgoing_size_log2 = reader.u8();
    setup.initiator_interface = reader.take(initiator_length);
    setup.responder_interface = reader.take(responder_length);
    if (!reader.ok()) return Malformed{"XOT PVC setup packet is incomplete"};
    return setup;
}

Buffer encode(const PvcSetup& setup) {
    Writer writer;
    writer.u16(0x1000U | setup.channel).u8(pvc_setup_type).u8(setup.version).u8(code_of(setup.status));
    writer.u8(setup.initiator_interface.size()).u16(setup.initiator_channel);
    writer.u8(setup.responder_interface.size()).u16(setup.responder_channel);
    writer.u8(setup.incoming_window).u8(setup.outgoing_window);
    writer.u8(setup.incoming_size_log2).u8(setup.outgoing_size_log2);
    return writer.bytes(setup.initiator_interface).bytes(setup.responder_interface).finish();
}

void describe(Bytes record, const PvcSetup& setup, FieldSink& sink) {
    const Layer layer(sink, "xot", record);
    describe_header(layer, record);
    layer.add("x25.gfi", {4, 1}, bits(Reader(slice(record, header_size)).u8(), 0xF0));
    layer.add("x25.lcn", {4, 2}, setup.channel);
    layer.add("x25.type", {6, 1}, pvc_setup_type);
    layer.add("xot.pvc.version", {7, 1}, setup.version);
    layer.add("xot.pvc.status", {8, 1}, setup.status);
    layer.add("xot.pvc.init_lcn", {10, 2}, setup.initiator_channel);
    layer.add("xot.pvc.resp_lcn", {13, 2}, setup.responder_channel);
    layer.add("xot.pvc.send_inc_window", {15, 1}, setup.incoming_window);
    layer.add("xot.pvc.send_out_window", {16, 1}, setup.outgoing_window);
    layer.add("xot.pvc.send_inc_pkt_size", {17, 1}, setup.incoming_size_log2);
    layer.add("xot.pvc.send_out_pkt_size", {18, 1}, setup.outgoing_size_log2);
    layer.add_at("xot.pvc.init_itf_name", setup.initiator_interface, printable(setup.initiator_interface));
    layer.add_at("xot.pvc.resp_itf_name", setup.responder_interface, printable(setup.responder_interface));
}

std::string summary(const PvcSetup& setup) {
    return fmt::format("PVC setup, {} ch {} to {} ch {}: {}", printable(setup.initiator_interface),
                       setup.initiator_channel, printable(setup.responder_interface), setup.responder_channel,
                       names::xot_pvc_statuses.name_or("status", code_of(setup.status)));
}

}  // namespace xot

const ValueNames names::xot_pvc_statuses{xot::status_table};

}  // namespace nsscope
