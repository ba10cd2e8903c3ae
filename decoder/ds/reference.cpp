#include "decoder/ds/reference.hpp"

#include <fmt/format.h>

#include <bit>

#include "decoder/fields/field.hpp"

namespace nsscope::reference {
namespace {

constexpr std::string_view mark = "NSRF";
constexpr std::uint8_t version = 1;
constexpr std::uint8_t reply_bit = 0x80;
constexpr std::uint8_t reject_bit = 0x40;
constexpr std::uint8_t continued_bit = 0x20;

constexpr auto flag_table =
    std::to_array<ValueName>({{code_of(CreateFlag::IgnoreDsline), "ignore DSLINE"},
                              {code_of(CreateFlag::Wait), "wait"},
                              {code_of(CreateFlag::OldProtocol), "old protocol"},
                              {code_of(CreateFlag::NewProtocolOnly), "new protocol only"},
                              {code_of(CreateFlag::Shared), "shared"},
                              {code_of(CreateFlag::Dependent), "dependent"}});

std::int32_t signed_value(Bytes bytes) {
    return bytes.size() == 2 ? static_cast<std::int16_t>(Reader(bytes).u16())
                             : static_cast<std::int32_t>(Reader(bytes).u32());
}

/// Null if it is not known, or has the wrong size.
const ParameterInfo* fitting(Parameter parameter, Bytes value) {
    const ParameterInfo* info = find(parameter);
    return info != nullptr && (size_of(info->form) == 0 || size_of(info->form) == value.size()) ? info
                                                                                                : nullptr;
}

std::string secret_text(Parameter parameter, Bytes value, Masking masking) {
    if (parameter == Parameter::Security) return masking.value(std::to_string(signed_value(value)));
    return masking.value(parameter == Parameter::Ticket ? to_hex(value) : printable(value));
}

std::string real_text(Bytes value) { return fmt::format("{}", std::bit_cast<float>(Reader(value).u32())); }

/// For the replies whose words each have a meaning.
std::span<const std::string_view> argument_names(Operation operation) {
    static constexpr std::array<std::string_view, 5> time{"centiseconds", "seconds", "minutes", "hours",
                                                          "day"};
    static constexpr std::array<std::string_view, 2> status{"status", "configuration"};
    if (operation == Operation::ExecTime) return time;
    return operation == Operation::ExecStatus ? status : std::span<const std::string_view>();
}

std::string value_text(const ParameterInfo& info, Bytes value, Masking masking) {
    constexpr std::int32_t suspend = 20001;
    if (const auto request = info.code == Parameter::Request ? signed_value(value) : 0;
        request == suspend || request == suspend + 1) {
        return fmt::format("{}({})", request, request == suspend ? "suspend" : "resume");
    }
    switch (info.form) {
        case Form::Number:
        case Form::Word: return std::to_string(signed_value(value));
        case Form::Mask: return "0x" + to_hex(value);
        case Form::Flags: return "(" + ValueNames{flag_table}.flag_names(Reader(value).u32()) + ")";
        case Form::Real: return real_text(value);
        case Form::Text: return quoted(value, 80);
        case Form::Secret: return secret_text(info.code, value, masking);
        case Form::Octets: break;
    }
    if (info.code == Parameter::Descriptor) return to_hex(slice(value, 0, 4)) + "..";
    // A tag is mostly zeros.
    if (info.code == Parameter::Tag) value = value.first(chars_of(value).find_last_not_of('\0') + 1);
    return looks_like_text(value) || value.empty()
               ? quoted(value, 24)
               : to_hex(slice(value, 0, 12)) + (value.size() > 12 ? ".." : "");
}

void describe_value(const Layer& layer, const opt::Entry& entry, Masking masking) {
    const ParameterInfo* info = fitting(Parameter{entry.code}, entry.data);
    if (info == nullptr) return layer.add_bytes("nsref.unknown", entry.data);
    const FieldId field = FieldId::find(info->field).value_or(FieldId("nsref.unknown"));
    switch (info->form) {
        case Form::Number:
        case Form::Word: return layer.add_at(field, entry.data, signed_value(entry.data));
        case Form::Mask: return layer.add_at(field, entry.data, Reader(entry.data).u16());
        case Form::Flags: return layer.add_at(field, entry.data, Reader(entry.data).u32());
        case Form::Real: return layer.add_at(field, entry.data, real_text(entry.data));
        case Form::Text: return layer.add_at(field, entry.data, printable(entry.data));
        case Form::Secret:
            return layer.add_at(field, entry.data, secret_text(info->code, entry.data, masking));
        case Form::Octets: return layer.add_bytes(field, entry.data);
    }
}

}  // namespace

Message& Message::add(Parameter parameter, Bytes bytes) {
    values.push_back({parameter, {bytes.begin(), bytes.end()}});
    return *this;
}

Message& Message::add(Parameter parameter, std::int64_t value) {
    const auto bits = static_cast<std::uint64_t>(value);
    return add(parameter, size_of(find(parameter)->form) == 2 ? Writer().u16(bits).finish()
                                                              : Writer().u32(bits).finish());
}

void Message::remove(Parameter parameter) {
    std::erase_if(values, [&](const Value& each) { return each.parameter == parameter; });
}

bool Message::has(Parameter parameter) const {
    return std::any_of(values.begin(), values.end(),
                       [&](const Value& each) { return each.parameter == parameter; });
}

Bytes Message::bytes(Parameter parameter) const {
    const auto found = std::find_if(values.begin(), values.end(),
                                    [&](const Value& each) { return each.parameter == parameter; });
    return found != values.end() ? Bytes(found->bytes) : Bytes{};
}

std::int32_t Message::get(Parameter parameter) const { return signed_value(bytes(parameter)); }

std::vector<std::int32_t> Message::numbers(Parameter parameter) const {
    std::vector<std::int32_t> all;
    for (const Value& each : values) {
        if (each.parameter == parameter) all.push_back(signed_value(each.bytes));
    }
    return all;
}

std::size_t Message::body_size() const {
    std::size_t size = opt::overhead(values.size());
    for (const Value& each : values) size += each.bytes.size();
    return size;
}

std::optional<Parameter> Message::stray_parameter() const {
    const OperationInfo* info = find(operation);
    for (const auto& [parameter, value] : values) {
        const bool common = reply ? parameter == Parameter::Result || parameter == Parameter::Reason
                                  : parameter == Parameter::User;
        const auto& own = info == nullptr ? std::vector<Parameter>{} : (reply ? info->reply : info->request);
        if ((!common && std::find(own.begin(), own.end(), parameter) == own.end()) ||
            fitting(parameter, value) == nullptr) {
            return parameter;
        }
    }
    return std::nullopt;
}

Parsed<std::size_t> frame_length(Bytes header) {
    Reader reader(header);
    const std::size_t length = reader.u16();
    if (chars_of(reader.take(mark.size())) != mark) return Malformed{"no NSRF where a message should start"};
    if (reader.u8() != version) return Malformed{"the reference format's version is not 1"};
    if (length < header_size || length > header_size + largest_body) {
        return Malformed{"a message's length is out of range"};
    }
    return length;
}

Operation operation_in(Bytes header) { return Operation{Reader(slice(header, 7)).u16()}; }

Parsed<Frame> parse_frame(Bytes bytes) {
    const auto length = frame_length(bytes);
    if (!length) return length.error();
    if (*length != bytes.size()) return Malformed{"a message's length is not its frame's"};
    Reader reader(slice(bytes, 9));
    const std::uint8_t flags = reader.u8();
    return Frame{operation_in(bytes),
                 (flags & reply_bit) != 0,
                 (flags & reject_bit) != 0,
                 (flags & continued_bit) != 0,
                 reader.u16(),
                 reader.rest(),
                 bytes};
}

std::vector<Buffer> encode(const Message& message, std::size_t largest_frame) {
    std::vector<opt::Entry> entries;
    entries.reserve(message.values.size());
    for (const auto& [parameter, bytes] : message.values) entries.push_back({code_of(parameter), bytes});
    const Buffer body = opt::encode(entries);
    std::vector<Buffer> frames;
    for (Bytes rest = body; !rest.empty();) {
        const Bytes part = slice(rest, 0, largest_frame - header_size);
        rest = slice(rest, part.size());
        Writer writer;
        writer.u16(header_size + part.size())
            .bytes(bytes_of(mark))
            .u8(version)
            .u16(code_of(message.operation));
        writer.u8(bit_if(message.reply, reply_bit) | bit_if(message.reject, reject_bit) |
                  bit_if(!rest.empty(), continued_bit));
        frames.push_back(writer.u16(message.number).bytes(part).finish());
    }
    return frames;
}

Buffer encode(const Message& message) { return std::move(encode(message, SIZE_MAX).front()); }

Parsed<Message> parse(const Frame& last, Bytes body) {
    const auto record = opt::parse(body);
    if (!record) return record.error();
    Message message{last.operation, last.reply, last.reject, last.number};
    std::size_t total = 0;
    for (const opt::Entry& entry : record->entries) {
        // Entries that shared their data could make a small message very large.
        total += entry.data.size();
        if (total > body.size()) return Malformed{"a message's parameters overlap"};
        message.add(Parameter{entry.code}, entry.data);
    }
    return message;
}

Parsed<Message> parse(Bytes one_frame) {
    const auto frame = parse_frame(one_frame);
    return frame ? parse(*frame, frame->body) : frame.error();
}

Secrets find_secrets(Bytes bytes) {
    Secrets found;
    for (std::size_t at = 0; (at = chars_of(bytes).find(mark, at)) != std::string_view::npos; ++at) {
        const std::size_t body = at + header_size - 2;
        Reader reader(slice(bytes, body + 2));
        // Secrets come among a message's first parameters.
        for (std::size_t left = std::min<std::size_t>(reader.u16(), 8); left > 0; --left) {
            const ParameterInfo* info = find(Parameter{reader.u16()});
            const std::size_t start = body + reader.u16();
            const std::size_t length = reader.u16();
            reader.skip(2);
            if (reader.ok() && info != nullptr && info->form == Form::Secret)
                found.push_back({start, length});
        }
    }
    return found;
}

std::string to_text(Parameter parameter, Bytes value, Masking masking) {
    const ParameterInfo* info = fitting(parameter, value);
    return info != nullptr ? fmt::format("{}={}", info->name(), value_text(*info, value, masking))
                           : fmt::format("option{}=({})", code_of(parameter), counted(value.size(), "byte"));
}

std::string parameters_text(const Message& message, Masking masking) {
    std::string text;
    std::span<const std::string_view> names = argument_names(message.operation);
    for (const auto& [parameter, value] : message.values) {
        const bool is_blank_tag =
            parameter == Parameter::Tag && chars_of(value).find_first_not_of('\0') == std::string_view::npos;
        if (parameter == Parameter::Result || parameter == Parameter::User ||
            parameter == Parameter::Handle || is_blank_tag) {
            continue;
        }
        if (text.size() > 1000) return text + " ...";
        std::string part = to_text(parameter, value, masking);
        if (parameter == Parameter::Argument && !names.empty()) {
            part.replace(0, part.find('='), names.front());
            names = names.subspan(1);
        }
        add_part(text, " ", part);
    }
    return text;
}

void describe(const Frame& frame, const Answered* answered, FieldSink& sink) {
    const Layer layer(sink, "nsref", frame.whole.first(header_size));
    layer.add_number("nsref.length", {0, 2});
    layer.add_number("nsref.version", {6, 1});
    layer.add_number("nsref.service", {7, 1});
    layer.add_number("nsref.operation", {8, 1});
    if (const OperationInfo* info = find(frame.operation)) layer.generate("nsref.call", info->title());
    layer.add("nsref.reply", {9, 1}, frame.reply);
    layer.add("nsref.reject", {9, 1}, frame.reject);
    layer.add("nsref.continued", {9, 1}, frame.continued);
    layer.add("nsref.number", {10, 2}, frame.number);
    if (answered == nullptr) return;
    layer.generate("nsref.request_in", answered->request);
    layer.generate("nsref.delay", answered->delay);
}

void describe(const Message& message, Bytes body, std::string_view file, Masking masking, FieldSink& sink) {
    static constexpr std::array<FieldId, 5> protocols{"nsref", "rpm", "ptop", "rfa", "dexec"};
    const std::size_t service = code_of(service_of(message.operation));
    const Layer layer(sink, protocols.at(service < protocols.size() ? service : 0), body);
    if (!file.empty() && !message.has(Parameter::File)) layer.generate("rfa.file", file);
    if (message.reply && !message.has(Parameter::Result)) layer.generate("nsref.result", 0);
    const auto record = opt::parse(body);
    for (const opt::Entry& entry : record->entries) describe_value(layer, entry, masking);
    if (message.result().code != 0) layer.generate("nsref.result_name", message.result().text());
}

}  // namespace nsscope::reference
