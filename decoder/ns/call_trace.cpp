#include "decoder/ns/call_trace.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::call_trace {
namespace {

constexpr std::string_view mark = "NSTR";
constexpr std::uint8_t version = 1;
constexpr std::uint8_t x25_bit = 0x01;
constexpr std::uint8_t started_bit = 0x02;

}  // namespace

Parsed<Record> parse(Bytes bytes) {
    Reader reader(bytes);
    if (chars_of(reader.take(mark.size())) != mark) return Malformed{"not a record of a libnetipc trace"};
    if (reader.u8() != version) return Malformed{"the trace is from a later libnetipc"};
    Record record{Intrinsic{reader.u8()}, Socket{reader.u8()}};
    const std::uint8_t flags = reader.u8();
    record.x25 = (flags & x25_bit) != 0;
    record.started = (flags & started_bit) != 0;
    record.descriptor = reader.u16();
    record.result = netipc::Sockerr{reader.u16()};
    record.pmerr = reader.u16();
    record.length = reader.u16();
    for (Bytes* text : {&record.local, &record.remote, &record.remark}) *text = reader.take(reader.u8());
    if (!reader.ok()) return Malformed{"trace record is incomplete"};
    record.data = slice(reader.rest(), 0, record.length);
    record.whole = bytes;
    return record;
}

Buffer encode(const Record& record) {
    Writer writer;
    writer.bytes(bytes_of(mark)).u8(version).u8(code_of(record.intrinsic)).u8(code_of(record.socket));
    writer.u8(bit_if(record.x25, x25_bit) | bit_if(record.started, started_bit));
    writer.u16(record.descriptor).u16(code_of(record.result)).u16(record.pmerr).u16(record.length);
    for (const Bytes text : {record.local, record.remote, record.remark}) {
        writer.u8(slice(text, 0, UINT8_MAX).size()).bytes(slice(text, 0, UINT8_MAX));
    }
    return writer.bytes(record.data).finish();
}

void describe(const Record& record, FieldSink& sink) {
    const Layer layer(sink, "netipc.trace", record.whole);
    layer.add("netipc.trace.descriptor", {8, 2}, record.descriptor);
    layer.add("netipc.trace.pmerr", {12, 2}, record.pmerr);
    if (!record.remark.empty()) layer.add_at("netipc.trace.remark", record.remark, printable(record.remark));
}

}  // namespace nsscope::call_trace
