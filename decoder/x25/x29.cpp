#include "decoder/x25/x29.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace {

constexpr auto code_table = std::to_array<ValueName>({
    {0, "Parameter indication"},
    {1, "Invitation to clear"},
    {2, "Set"},
    {3, "Indication of break"},
    {4, "Read"},
    {5, "Error"},
    {6, "Set and read"},
    {7, "Reselection"},
    {8, "Reselection with TOA/NPI"},
});

constexpr auto error_table = std::to_array<ValueName>({
    {0x00, "Empty message"},
    {0x02, "Unknown message code"},
    {0x04, "Wrong parameter format"},
    {0x06, "Not a whole number of bytes"},
    {0x08, "Parameter indication not asked for"},
    {0x0A, "Message too long"},
    {0x0C, "Reselection not allowed"},
});

constexpr auto parameter_table = std::to_array<ValueName>({
    {0, "National marker"},
    {1, "PAD recall character"},
    {2, "Echo"},
    {3, "Forwarding characters"},
    {4, "Idle timer"},
    {5, "Flow control by the PAD"},
    {6, "Service signals"},
    {7, "Action on break"},
    {8, "Discard output"},
    {9, "Padding after CR"},
    {10, "Line folding"},
    {11, "Speed"},
    {12, "Flow control by the terminal"},
    {13, "LF after CR"},
    {14, "Padding after LF"},
    {15, "Editing"},
    {16, "Character delete"},
    {17, "Line delete"},
    {18, "Line display"},
    {19, "Editing signals"},
    {20, "Echo mask"},
    {21, "Parity"},
    {22, "Page wait"},
});

bool has_parameters(x29::Code code) {
    using enum x29::Code;
    return code == ParameterIndication || code == Set || code == IndicationOfBreak || code == Read ||
           code == SetAndRead;
}

}  // namespace

const ValueNames names::x29_message_codes{code_table};
const ValueNames names::x29_error_types{error_table};
const ValueNames names::x3_parameters{parameter_table};

Parsed<x29::Message> x29::parse(Bytes bytes) {
    Reader reader(bytes);
    const Message message{Code{reader.u8()}, reader.rest(), bytes};
    if (!reader.ok()) return Malformed{"X.29 message is empty"};
    if (has_parameters(message.code) && message.body.size() % 2 != 0) {
        return Malformed{"X.29 parameter has no value"};
    }
    return message;
}

Buffer x29::encode(const Message& message) {
    return Writer().u8(code_of(message.code)).bytes(message.body).finish();
}

void x29::describe(const Message& message, FieldSink& sink) {
    const Layer layer(sink, "x29", message.whole);
    layer.add("x29.msg_code", {0, 1}, message.code);
    Reader reader(message.body);
    const auto add_byte = [&](FieldId field) {
        const Bytes byte = reader.take(1);
        if (!byte.empty()) layer.add_at(field, byte, byte.front());
    };
    while (has_parameters(message.code) && !reader.at_end()) {
        add_byte("x29.parameter");
        add_byte("x29.value");
    }
    if (message.code == Code::Error) {
        add_byte("x29.error_type");
        add_byte("x29.inv_msg_code");
    }
    layer.add_bytes("x29.pad_message_data", reader.rest());
}

std::string x29::summary(const Message& message) {
    std::string text = names::x29_message_codes.name_or("Message", code_of(message.code));
    Reader reader(message.body);
    if (message.code == Code::Error && !reader.at_end()) {
        text += ": " + names::x29_error_types.name_or("type", reader.u8());
    }
    while (has_parameters(message.code) && !reader.at_end()) {
        const std::uint8_t parameter = reader.u8();
        text += fmt::format(" {}:{}", parameter, reader.u8());
    }
    return text;
}

}  // namespace nsscope
