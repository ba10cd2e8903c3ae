#include "decoder/link/mpls.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope {

Parsed<mpls::Entry> mpls::parse(Bytes bytes) {
    Reader reader(bytes);
    Entry entry;
    const std::uint16_t high = reader.u16();
    const std::uint8_t low = reader.u8();
    entry.label = high * 0x10U + bits(low, 0xF0);
    entry.traffic_class = bits(low, 0x0E);
    entry.bottom = bits(low, 0x01) != 0;
    entry.time_to_live = reader.u8();
    if (!reader.ok()) return Malformed{"MPLS label is incomplete"};
    entry.header = reader.since(0);
    entry.payload = reader.rest();
    return entry;
}

Buffer mpls::encode(const Entry& entry) {
    const std::uint32_t word = entry.label * 0x1000U + entry.traffic_class * 0x200U +
                               (entry.bottom ? 0x100U : 0U) + entry.time_to_live;
    return Writer().u32(word).bytes(entry.payload).finish();
}

void mpls::describe(const Entry& entry, FieldSink& sink) {
    const Layer layer(sink, "mpls", entry.header, entry.payload);
    layer.add("mpls.label", {0, 3}, entry.label);
    layer.add("mpls.exp", {2, 1}, entry.traffic_class);
    layer.add("mpls.bottom", {2, 1}, entry.bottom);
    layer.add("mpls.ttl", {3, 1}, entry.time_to_live);
}

}  // namespace nsscope
