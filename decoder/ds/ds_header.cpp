#include "decoder/ds/ds_header.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace ds {
namespace {

constexpr std::size_t header_size = 16;
constexpr std::uint8_t reply_bit = 0x80;
constexpr std::uint8_t reject_bit = 0x40;
constexpr std::uint8_t continued_bit = 0x20;
constexpr Place flags_place{4, 1};

constexpr auto class_table = std::to_array<ValueName>({
    {0, "Line control"},
    {3, "Remote command"},
    {4, "PTOP transfer"},
    {5, "Terminal I/O"},
    {6, "Session control"},
    {7, "File call, POPEN or PCLOSE"},
    {8, "RFA or DEXEC"},
});

std::size_t words_for(std::size_t body) { return (header_size + body + 1) / 2; }

}  // namespace

std::vector<Message> parse(Bytes bytes) {
    std::vector<Message> messages;
    while (!bytes.empty()) {
        Reader reader(bytes);
        const std::size_t words = reader.u8();
        Message message{reader.u8()};
        reader.skip(2);
        message.reply = (reader.u8() & reply_bit) != 0;
        message.stream = reader.u8();
        reader.skip(2);
        message.from_process = reader.u8();
        message.to_process = reader.u8();
        reader.skip(4);
        message.body = reader.take(reader.u16());
        if (!reader.ok() || message.stream < 020 || message.stream > 027 ||
            words != words_for(message.body.size())) {
            return {};
        }
        message.whole = slice(bytes, 0, words * 2);
        bytes = slice(bytes, words * 2);
        messages.push_back(message);
    }
    return messages;
}

Buffer encode(const Message& message) {
    Writer writer;
    writer.u8(words_for(message.body.size()))
        .u8(message.message_class)
        .u16(0)
        .u8(bit_if(message.reply, reply_bit))
        .u8(message.stream);
    writer.u16(0)
        .u8(message.from_process)
        .u8(message.to_process)
        .u32(0)
        .u16(message.body.size())
        .bytes(message.body);
    if (writer.size() % 2 != 0) writer.u8(0);
    return writer.finish();
}

void describe(const Message& message, FieldSink& sink) {
    const Layer layer(sink, "ds", message.whole);
    const std::uint8_t flags = Reader(slice(message.whole, flags_place.offset)).u8();
    layer.generate("ds.evidence", to_string(Evidence::Guess));
    layer.add_number("ds.words", {0, 1});
    layer.add_number("ds.class", {1, 1});
    layer.add("ds.reply", flags_place, message.reply);
    layer.add("ds.reject", flags_place, (flags & reject_bit) != 0);
    layer.add("ds.continued", flags_place, (flags & continued_bit) != 0);
    layer.add_number("ds.stream", {5, 1});
    layer.add_number("ds.from_process", {8, 1});
    layer.add_number("ds.to_process", {9, 1});
    layer.add_number("ds.sequence", {10, 2});
    layer.add_number("ds.length", {14, 2});
    layer.add_bytes("ds.body", message.body);
}

std::string summary(const Message& message) {
    return fmt::format("guess: {}{}, stream %{:o}, process {} > {}",
                       names::ds_classes.name_or("Class", message.message_class),
                       message.reply ? " reply" : "", message.stream, message.from_process,
                       message.to_process);
}

}  // namespace ds

const ValueNames names::ds_classes{ds::class_table};

}  // namespace nsscope
