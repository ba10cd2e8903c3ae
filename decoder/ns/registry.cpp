#include "decoder/ns/registry.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace registry {
namespace {

constexpr std::uint8_t protocol_id = 10;
constexpr std::size_t header_size = 16;
/// Two words follow the header: a name's offsets, or a report count and a socket kind.
constexpr std::size_t body_offset = header_size + 4;

constexpr auto type_table = std::to_array<ValueName>({{1, "Request"}, {2, "Reply"}});
constexpr auto result_table =
    std::to_array<ValueName>({{0, "Found"}, {1, "Wrong version"}, {2, "No such name"}});
constexpr auto kind_table = std::to_array<ValueName>(
    {{3, "Call"}, {4, "Request"}, {5, "Reply"}, {6, "Virtual circuit"}, {7, "Destination"}});

void read_body(Message& message) {
    message.unknown = slice(message.whole, header_size);
    Reader reader(message.unknown);
    const std::size_t first = reader.u16();
    const std::size_t second = reader.u16();
    if (message.type == Type::Request) {
        if (first < body_offset || second <= first || second > message.whole.size()) {
            message.defect = "registry name lies outside the message";
            return;
        }
        message.name = slice(message.whole, first, second - first);
        message.unknown = slice(message.whole, second);
    } else if (message.type == Type::Reply && message.result == Result::Found) {
        const auto report = path_report::parse(reader.rest());
        message.defect = report.error().reason;
        if (!report) return;
        message.kind = static_cast<SocketKind>(second);
        message.report = *report;
        message.unknown = slice(message.whole, body_offset + report->whole.size());
    }
}

}  // namespace

Parsed<Message> parse(Bytes bytes) {
    Reader reader(bytes);
    const std::size_t length = reader.u16();
    const std::uint8_t protocol = reader.u8();
    Message message{Type{reader.u8()}};
    message.sequence = reader.u32();
    reader.skip(4);
    message.result = Result{reader.u16()};
    message.version = reader.u8();
    if (length < header_size || length > bytes.size()) {
        return Malformed{"registry length does not fit the packet"};
    }
    if (protocol != protocol_id) return Malformed{"registry protocol number is not 10"};
    message.whole = bytes.first(length);
    read_body(message);
    return message;
}

Buffer encode(const Message& message) {
    Writer body;
    if (message.type == Type::Request) {
        body.u16(body_offset).u16(body_offset + message.name.size()).bytes(message.name);
    }
    if (message.report) body.u16(1).u16(code_of(message.kind)).bytes(path_report::encode(*message.report));
    Writer writer;
    writer.u16(header_size + body.size())
        .u8(protocol_id)
        .u8(code_of(message.type))
        .u32(message.sequence)
        .u32(0);
    return writer.u16(code_of(message.result)).u8(message.version).u8(0).bytes(body.finish()).finish();
}

void describe(const Message& message, const Answered* answered, FieldSink& sink) {
    const Layer layer(sink, "nsreg", message.whole);
    layer.add_number("nsreg.length", {0, 2});
    layer.add_number("nsreg.type", {3, 1});
    layer.add_number("nsreg.sequence", {4, 4});
    layer.add_number("nsreg.capabilities", {8, 4});
    if (message.type != Type::Request) layer.add_number("nsreg.result", {12, 2});
    layer.add_number("nsreg.version", {14, 1});
    if (!message.name.empty()) layer.add_at("nsreg.name", message.name, printable(message.name));
    if (message.report) {
        layer.add_number("nsreg.report_count", {header_size, 2});
        layer.add_number("nsreg.socket_kind", {header_size + 2, 2});
        path_report::describe(*message.report, layer);
    }
    layer.add_bytes("nsreg.unknown", message.unknown);
    if (answered != nullptr && !answered->subject.empty()) layer.generate("nsreg.name", answered->subject);
}

std::string summary(const Message& message) {
    if (message.type == Type::Request) return "Look up " + printable(message.name);
    if (message.type != Type::Reply) return names::registry_types.name_or("Type", code_of(message.type));
    const std::string result = names::registry_results.name_or("Result", code_of(message.result));
    return message.report ? result + " at " + path_report::summary(*message.report) : result;
}

}  // namespace registry

const ValueNames names::registry_types{registry::type_table};
const ValueNames names::registry_results{registry::result_table};
const ValueNames names::socket_kinds{registry::kind_table};

}  // namespace nsscope
