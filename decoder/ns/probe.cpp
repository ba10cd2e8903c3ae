#include "decoder/ns/probe.hpp"

#include "decoder/fields/field.hpp"
#include "decoder/link/hdlc.hpp"

namespace nsscope {
namespace probe {
namespace {

constexpr std::size_t header_size = 6;
constexpr std::uint8_t node_name = 1;

constexpr auto type_table = std::to_array<ValueName>({
    {0x10, "Name request"},
    {0x11, "VNA request"},
    {0x12, "Gateway request"},
    {0x13, "Name reply"},
    {0x14, "VNA reply"},
    {0x15, "Unsolicited reply"},
    {0x16, "Gateway reply"},
    {0x17, "Proxy request"},
    {0x18, "Proxy reply"},
    {0x19, "Node down"},
});
constexpr auto name_type_table = std::to_array<ValueName>({{node_name, "Node"}, {2, "IPC"}, {3, "Domain"}});

bool has_name(Type type) {
    return type == Type::NameRequest || type == Type::ProxyRequest || type == Type::UnsolicitedReply;
}

bool has_report(Type type) {
    return type == Type::NameReply || type == Type::ProxyReply || type == Type::UnsolicitedReply ||
           type == Type::VnaRequest;
}

void read_body(Reader reader, Message& message) {
    if (has_name(message.type)) {
        reader.skip(1);
        message.name = reader.take(reader.u8());
        if (message.name.empty()) {
            message.defect = "Probe name is empty, or runs past the end of the message";
            return;
        }
        if (message.name.size() % 2 != 0 && !reader.at_end()) reader.skip(1);
    }
    message.unknown = reader.rest();
    // HP's description gives a VNA reply a path report, and HP-UX sends none.
    if (!has_report(message.type) && message.type != Type::VnaReply) return;
    if (const auto report = path_report::parse(message.unknown)) {
        message.report = *report;
        message.unknown = slice(message.unknown, report->whole.size());
    } else if (has_report(message.type)) {
        message.defect = report.error().reason;
    }
}

}  // namespace

Parsed<Message> parse(Bytes bytes) {
    Reader reader(bytes);
    const std::uint8_t version = reader.u8();
    Message message{Type{reader.u8()}};
    const std::size_t length = reader.u16();
    message.sequence = reader.u16();
    if (!reader.ok()) return Malformed{"Probe header is incomplete"};
    if (version != 0) return Malformed{"Probe version is not 0"};
    if (length < header_size || length > bytes.size()) {
        return Malformed{"Probe length does not fit the frame"};
    }
    message.whole = bytes.first(length);
    read_body(Reader(slice(message.whole, header_size)), message);
    return message;
}

Buffer encode(const Message& message) {
    Writer body;
    if (has_name(message.type)) body.u8(node_name).u8(message.name.size()).bytes(message.name);
    if (body.size() % 2 != 0) body.u8(0);
    if (message.report) body.bytes(path_report::encode(*message.report));
    const Buffer bytes = body.bytes(message.unknown).finish();
    return Writer()
        .u8(0)
        .u8(code_of(message.type))
        .u16(header_size + bytes.size())
        .u16(message.sequence)
        .bytes(bytes)
        .finish();
}

std::pair<EtherType, Buffer> on_lan(const Message& message, LanFraming framing) {
    const Buffer bytes = hp_sap::encode({.payload = encode(message)}, framing);
    if (framing == LanFraming::EthernetII) return {EtherType::HpExtended, bytes};
    const Buffer framed =
        llc::encode({.destination = llc::Sap::HpExtended, .source = llc::Sap::HpExtended, .payload = bytes});
    return {static_cast<EtherType>(framed.size()), framed};
}

void describe(const Message& message, const Answered* answered, FieldSink& sink) {
    const Layer layer(sink, "hpprobe", message.whole);
    layer.add("hpprobe.version", {0, 1}, 0);
    layer.add("hpprobe.type", {1, 1}, message.type);
    layer.add("hpprobe.length", {2, 2}, message.whole.size());
    layer.add("hpprobe.sequence", {4, 2}, message.sequence);
    if (!message.name.empty()) {
        layer.add("hpprobe.name_type", {header_size, 1}, message.whole[header_size]);
        layer.add_at("hpprobe.name", message.name, printable(message.name));
    }
    if (message.report) path_report::describe(*message.report, layer);
    layer.add_bytes("hpprobe.unknown", message.unknown);
    if (answered == nullptr) return;
    if (!answered->subject.empty()) layer.generate("hpprobe.name", answered->subject);
    layer.generate("hpprobe.response_to", answered->request);
    layer.generate("hpprobe.time", answered->delay);
}

std::string summary(const Message& message) {
    std::string text = names::probe_types.name_or("Type", code_of(message.type));
    if (!message.name.empty()) text += " " + printable(message.name);
    if (message.report) {
        text += (message.type == Type::VnaRequest ? " for " : " at ") + path_report::summary(*message.report);
    }
    return text;
}

}  // namespace probe

const ValueNames names::probe_types{probe::type_table};
const ValueNames names::probe_name_types{probe::name_type_table};

}  // namespace nsscope
