#include "decoder/link/nflog.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::nflog {
namespace {

constexpr std::uint16_t attribute_header_size = 4;
constexpr std::uint16_t packet_header_type = 1;
constexpr std::uint16_t payload_type = 9;
/// The two bits above are netlink's flags.
constexpr std::uint16_t type_bits = 0x3FFF;

}  // namespace

Parsed<Record> parse(Bytes bytes) {
    Reader reader(bytes);
    Record record{Family{reader.u8()}};
    reader.skip(1);
    record.group = reader.u16();
    if (!reader.ok()) return Malformed{"NFLOG header is incomplete"};
    record.header = record.framing.emplace_back(reader.since(0));
    // Attributes are in the byte order of the machine that logged, and the first one's type is small.
    const bool little_endian = (Reader(slice(bytes, 6)).u16() & 0xFFU) == 0;
    const auto number = [&] { return little_endian ? __builtin_bswap16(reader.u16()) : reader.u16(); };
    while (reader.remaining() >= attribute_header_size) {
        const std::size_t length = number();
        const unsigned type = number() & type_bits;
        if (length < attribute_header_size) return Malformed{"NFLOG attribute is shorter than its header"};
        const Bytes value = slice(bytes, reader.position(), length - attribute_header_size);
        record.framing.push_back(
            slice(bytes, reader.position() - attribute_header_size,
                  attribute_header_size + (type == packet_header_type ? slice(value, 0, 4).size() : 0)));
        if (type == packet_header_type) record.type = EtherType{Reader(value).u16()};
        if (type == payload_type) {
            record.header = reader.since(0);
            record.payload = value;
            break;
        }
        reader.skip((length + 3) / 4 * 4 - attribute_header_size);
    }
    return record;
}

Buffer encode(const Record& record) {
    Writer writer;
    writer.u8(code_of(record.family)).u8(0).u16(record.group);
    writer.u16(__builtin_bswap16(static_cast<std::uint16_t>(record.payload.size() + attribute_header_size)));
    writer.u16(__builtin_bswap16(payload_type)).bytes(record.payload);
    while (writer.size() % 4 != 0) writer.u8(0);
    return writer.finish();
}

void describe(const Record& record, FieldSink& sink) {
    const Layer layer(sink, "nflog", record.header, record.payload);
    layer.add("nflog.family", {0, 1}, record.family);
    layer.add("nflog.res_id", {2, 2}, record.group);
}

}  // namespace nsscope::nflog
