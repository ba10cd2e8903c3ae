#include "decoder/ns/vt.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"

namespace nsscope::vt {
namespace {

using enum Operation;

constexpr std::uint8_t protocol_id = 2;
/// The most that freevt3k accepts.
constexpr std::size_t longest_message = 24576;
constexpr std::uint16_t type_bit = 0x0100;

constexpr std::size_t write_flags_offset = 14;
constexpr std::uint16_t carriage_control_bit = 0x8000;
constexpr std::size_t completion_offset = 10;
constexpr std::uint16_t completed_ok = 0x8000;
/// The alternate terminator ended the read, as it does for every ENTER in block mode.
constexpr std::uint16_t completed_by_terminator = 0x0008;
constexpr std::uint16_t space_first_bit = 0x4000;
constexpr std::uint16_t no_line_feed_bit = 0x2000;
constexpr std::uint16_t driver_echo_bit = 0x8000;
constexpr std::uint16_t driver_mode_bit = 0x2000;
constexpr std::uint8_t echo_not_allowed = 1;
constexpr std::uint16_t logon_failed = 6;

struct Item {
    FieldId field;
    Place place;
};

/// The numbers in one kind of message, and its text.
struct Layout {
    Operation operation;
    bool response;
    std::span<const Item> items;
    /// Where the word stands that gives the length of the text after it.
    std::size_t text_length_offset = 0;
};

constexpr Item code{"nsvt.code", {8, 2}};
constexpr std::array code_only{code};
constexpr auto am_negotiate = std::to_array<Item>({
    {"nsvt.version_mask", {8, 4}},
    {"nsvt.buffer_size", {12, 2}},
    {"nsvt.os", {14, 2}},
    {"nsvt.echo", {16, 1}},
    {"nsvt.echo_control", {17, 1}},
    {"nsvt.delete_key", {18, 1}},
    {"nsvt.delete_echo", {19, 1}},
    {"nsvt.line_delete_key", {20, 1}},
    {"nsvt.no_break_read", {21, 1}},
    {"nsvt.type_ahead_size", {22, 2}},
    {"nsvt.type_ahead_lines", {24, 1}},
    {"nsvt.parity", {25, 1}},
    {"nsvt.receive_burst", {42, 2}},
    {"nsvt.send_burst", {44, 2}},
});
constexpr auto am_negotiated = std::to_array<Item>({
    code,
    {"nsvt.negotiate_completion", {10, 2}},
    {"nsvt.version_mask", {12, 4}},
    {"nsvt.buffer_size", {16, 2}},
    {"nsvt.os", {18, 2}},
    {"nsvt.features", {20, 2}},
    {"nsvt.receive_burst", {22, 2}},
    {"nsvt.send_burst", {24, 2}},
});
constexpr auto tm_negotiate = std::to_array<Item>(
    {{"nsvt.link_type", {8, 1}}, {"nsvt.terminal_class", {10, 2}}, {"nsvt.session_id", {12, 6}}});
constexpr auto tm_negotiated =
    std::to_array<Item>({code, {"nsvt.link_answer", {10, 1}}, {"nsvt.terminal_class", {12, 2}}});
constexpr auto terminate = std::to_array<Item>({{"nsvt.forced", {8, 1}}, {"nsvt.reason", {10, 2}}});
constexpr auto logon_info = std::to_array<Item>({{"nsvt.session_id", {8, 6}}});
constexpr auto transfer = std::to_array<Item>({
    {"nsvt.read_flags", {8, 2}},
    {"nsvt.read_length", {10, 2}},
    {"nsvt.timeout", {12, 2}},
    {"nsvt.write_flags", {write_flags_offset, 2}},
});
constexpr auto transferred = std::to_array<Item>({code, {"nsvt.completion", {completion_offset, 2}}});
constexpr auto abort_read = std::to_array<Item>({{"nsvt.abort", {8, 2}}});
constexpr auto set_break =
    std::to_array<Item>({{"nsvt.system_break", {8, 1}}, {"nsvt.break_enabled", {9, 1}}});
constexpr auto set_driver = std::to_array<Item>({
    {"nsvt.driver.mask", {8, 2}},
    {"nsvt.driver.echo", {10, 1}},
    {"nsvt.driver.edit_mode", {11, 1}},
    {"nsvt.driver.mode", {12, 1}},
    {"nsvt.driver.data_stream", {13, 1}},
    {"nsvt.driver.terminator", {14, 1}},
    {"nsvt.driver.delete_echo", {15, 1}},
    {"nsvt.driver.speed", {16, 2}},
    {"nsvt.parity", {18, 1}},
    {"nsvt.driver.parity_check", {19, 1}},
});
constexpr auto driver_set = std::to_array<Item>({code, {"nsvt.driver.status", {10, 2}}});
constexpr auto invoke_break = std::to_array<Item>({{"nsvt.break", {8, 2}}});
constexpr auto mpe_set = std::to_array<Item>(
    {{"nsvt.mpe.mask", {8, 2}}, {"nsvt.mpe.terminal_type", {10, 1}}, {"nsvt.mpe.type_ahead", {11, 1}}});
constexpr auto mpe_was_set = std::to_array<Item>({code, {"nsvt.mpe.completion", {10, 2}}});
constexpr auto mpe_get = std::to_array<Item>({{"nsvt.mpe.mask", {8, 2}}});
constexpr auto mpe_got = std::to_array<Item>({
    {"nsvt.mpe.completion", {8, 2}},
    {"nsvt.mpe.info_length", {10, 2}},
    {"nsvt.mpe.block_mode", {12, 2}},
    {"nsvt.mpe.terminal_type", {14, 2}},
});
constexpr auto device = std::to_array<Item>(
    {{"nsvt.device.function", {8, 4}}, {"nsvt.device.length", {12, 2}}, {"nsvt.device.extra", {14, 2}}});
constexpr auto device_done = std::to_array<Item>(
    {{"nsvt.device.function", {8, 4}}, {"nsvt.device.length", {12, 2}}, {"nsvt.device.error", {14, 2}}});

constexpr auto layouts = std::to_array<Layout>({
    {Read, false, transfer, 16},
    {Read, true, transferred, 12},
    {Write, false, transfer, 16},
    {Write, true, transferred, 12},
    {WriteRead, false, transfer, 16},
    {WriteRead, true, transferred, 12},
    {Abort, false, abort_read},
    {Abort, true, code_only},
    {TmNegotiate, false, tm_negotiate, 18},
    {TmNegotiate, true, tm_negotiated},
    {AmNegotiate, false, am_negotiate},
    {AmNegotiate, true, am_negotiated},
    {Terminate, false, terminate},
    {Terminate, true, code_only},
    {LogonInfo, false, logon_info, 14},
    {LogonInfo, true, code_only},
    {SetBreak, false, set_break},
    {SetBreak, true, code_only},
    {SetDriver, false, set_driver},
    {SetDriver, true, driver_set},
    {InvokeBreak, false, invoke_break},
    {InvokeBreak, true, code_only},
    {MpeSet, false, mpe_set},
    {MpeSet, true, mpe_was_set},
    {MpeGet, false, mpe_get},
    {MpeGet, true, mpe_got},
    {DeviceSet, false, device},
    {DeviceSet, true, device_done},
    {DeviceGet, false, device},
    {DeviceGet, true, device_done},
});

const Layout* layout_of(const Message& message) {
    const auto* found = std::find_if(layouts.begin(), layouts.end(), [&](const Layout& layout) {
        return layout.operation == message.operation && layout.response == message.response;
    });
    return found != layouts.end() ? found : nullptr;
}

std::uint16_t word_at(const Message& message, std::size_t offset) {
    return Reader(slice(message.whole, offset)).u16();
}

Message read_header(Bytes bytes) {
    Reader reader(slice(bytes, prefix_size));
    const unsigned type = reader.u8() * 0x100U;
    reader.skip(1);
    const auto operation = static_cast<Operation>((type & ~unsigned{type_bit}) | reader.u8());
    return {
        .operation = operation, .response = (type & type_bit) != 0, .number = reader.u16(), .whole = bytes};
}

bool has_carriage_control(const Message& message) {
    return message.is_output() && (word_at(message, write_flags_offset) & carriage_control_bit) != 0;
}

/// The variable parts of an AM negotiate are found by an offset and a count each.
void describe_parts(const Message& message, const Layer& layer) {
    const auto part = [&](std::size_t at, std::size_t unit) {
        const std::size_t offset = word_at(message, at);
        return offset == 0 ? Bytes{} : slice(message.whole, offset, word_at(message, at + 2) * unit);
    };
    // The break table has two words for each kind of break.
    layer.add_bytes("nsvt.break_table", part(26, 4));
    static constexpr auto texts = std::to_array<Item>(
        {{"nsvt.session_id", {30, 4}}, {"nsvt.device_id", {34, 4}}, {"nsvt.line_delete_echo", {38, 4}}});
    for (const auto& [field, place] : texts) {
        if (const Bytes text = part(place.offset, 1); !text.empty()) {
            layer.add_at(field, text, printable(text));
        }
    }
}

/// Returns where the known parts end.
std::size_t describe_body(const Message& message, const Layout& layout, std::string_view shown,
                          const Layer& layer) {
    for (const auto& [field, place] : layout.items) {
        if (field->type == FieldType::Text) {
            layer.add(field, place, printable(slice(message.whole, place.offset, place.length)));
        } else {
            layer.add_number(field, place);
        }
    }
    if (message.operation == AmNegotiate && !message.response) {
        describe_parts(message, layer);
        return message.whole.size();
    }
    if (layout.text_length_offset == 0) {
        return layout.items.back().place.offset + layout.items.back().place.length;
    }
    const std::size_t start = layout.text_length_offset + 2;
    layer.add_number("nsvt.data_length", {layout.text_length_offset, 2});
    if (has_carriage_control(message)) layer.add_number("nsvt.carriage_control", {start, 1});
    if (!message.text.empty()) {
        layer.add_at(message.operation == TmNegotiate ? FieldId("nsvt.node_name") : FieldId("nsvt.data"),
                     message.text, shown);
    }
    return start + word_at(message, layout.text_length_offset);
}

}  // namespace

Parsed<std::size_t> message_length(Bytes prefix) {
    Reader reader(prefix);
    const std::size_t length = reader.u16();
    if (reader.u8() != protocol_id) return Malformed{"VT protocol number is not 2"};
    if (length < header_size || length > longest_message) {
        return Malformed{"VT length is not from 8 to 24576"};
    }
    return length;
}

bool could_start_message(Bytes header) {
    return message_length(header) && layout_of(read_header(header)) != nullptr;
}

Parsed<Message> parse(Bytes bytes) {
    if (bytes.size() < header_size) return Malformed{"VT header is incomplete"};
    Message message = read_header(bytes);
    const Layout* layout = layout_of(message);
    if (layout != nullptr && layout->text_length_offset != 0) {
        const std::size_t length = word_at(message, layout->text_length_offset);
        message.text = slice(bytes, layout->text_length_offset + 2, length);
        if (message.text.size() < length) message.defect = "VT data runs past the end of the message";
        if (has_carriage_control(message)) message.text = slice(message.text, 1);
    }
    if (message.operation == SetDriver && !message.response && (word_at(message, 8) & driver_echo_bit) != 0) {
        message.echo = Echo{Reader(slice(bytes, 10)).u8()};
    }
    if (message.operation == SetDriver && !message.response && (word_at(message, 8) & driver_mode_bit) != 0) {
        const std::uint8_t mode = Reader(slice(bytes, 12)).u8();
        message.block_mode = mode == 2 || mode == 3;
    }
    if (message.operation == AmNegotiate && !message.response) {
        message.echo = Reader(slice(bytes, 17)).u8() == echo_not_allowed ? Echo::Off : Echo::On;
    }
    return message;
}

Buffer encode(Operation operation, bool response, std::uint16_t number, Bytes body) {
    Writer writer;
    writer.u16(header_size + body.size())
        .u8(protocol_id)
        .u8((code_of(operation) | bit_if(response, type_bit)) >> 8U);
    return writer.u8(0).u8(code_of(operation)).u16(number).bytes(body).finish();
}

void describe(const Message& message, std::string_view shown, const Answered* answered, FieldSink& sink) {
    const Layer layer(sink, "nsvt", message.whole);
    layer.add_number("nsvt.length", {0, 2});
    layer.add_number("nsvt.type", {3, 1});
    layer.add_number("nsvt.primitive", {5, 1});
    layer.add("nsvt.operation", {3, 3}, message.operation);
    layer.add("nsvt.response", {3, 1}, message.response);
    layer.add_number("nsvt.request_number", {6, 2});
    const Layout* layout = layout_of(message);
    layer.add_bytes("nsvt.unknown",
                    slice(message.whole,
                          layout != nullptr ? describe_body(message, *layout, shown, layer) : header_size));
    if (answered == nullptr) return;
    layer.generate("nsvt.response_to", answered->request);
    layer.generate("nsvt.time", answered->delay);
}

std::string summary(const Message& message) {
    const std::string name = names::vt_operations.name_or("Operation", code_of(message.operation));
    if (message.is_input() && is_event(message)) {
        return name + " response, " + names::vt_completions.flag_names(word_at(message, completion_offset));
    }
    if (message.response) return name + " response";
    if (message.operation == Terminate) {
        return name + ", " + names::vt_reasons.name_or("reason", word_at(message, 10));
    }
    if (message.operation == InvokeBreak) {
        return name + ", " + names::vt_breaks.name_or("kind", word_at(message, 8));
    }
    if (message.block_mode) return name + (*message.block_mode ? ", block mode" : ", character mode");
    return message.echo && message.operation == SetDriver
               ? name + ", echo " + names::vt_echo_settings.name_or("setting", code_of(*message.echo))
               : name;
}

Spacing spacing_of(const Message& write) {
    if (!has_carriage_control(write)) return {};
    const std::uint8_t control = word_at(write, 16) == 0 ? ' ' : Reader(slice(write.whole, 18)).u8();
    std::string spacing = "\r\n";
    if (control >= 0x80 && control < 0xC0) spacing = "\r" + std::string(control - 0x80U, '\n');
    switch (control) {
        case 0xD0: return {};
        case '+': spacing = "\r"; break;
        case '0': spacing = "\r\n\n"; break;
        case '-': spacing = "\r\n\n\n"; break;
        case '1': spacing = "\r\f"; break;
        default: break;
    }
    return (word_at(write, write_flags_offset) & space_first_bit) != 0 ? Spacing{.before = spacing}
                                                                       : Spacing{.after = spacing};
}

ReadRequest read_request_of(const Message& read) {
    return {std::max<std::uint16_t>(word_at(read, 10), 1), (word_at(read, 8) & no_line_feed_bit) == 0};
}

bool ends_failed_logon(const Message& message) {
    return message.operation == Terminate && !message.response && word_at(message, 10) == logon_failed;
}

bool is_event(const Message& message) {
    if (message.is_input())
        return (word_at(message, completion_offset) & ~(completed_ok | completed_by_terminator)) != 0;
    return !message.response && (message.operation == Terminate || message.operation == InvokeBreak ||
                                 (message.operation == SetDriver && (message.echo || message.block_mode)));
}

}  // namespace nsscope::vt
