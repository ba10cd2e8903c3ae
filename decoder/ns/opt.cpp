#include "decoder/ns/opt.hpp"

namespace nsscope::opt {

std::size_t record_length(Bytes header) { return header_size + Reader(header).u16(); }

Parsed<Record> parse(Bytes bytes) {
    const std::size_t length = record_length(bytes);
    if (length > bytes.size() || length > largest_record) {
        return Malformed{"opt record's length does not fit"};
    }
    Record record{.whole = bytes.first(length)};
    Reader reader(slice(record.whole, 2));
    const std::size_t count = reader.u16();
    if (overhead(count) > length) return Malformed{"opt record has more entries than room"};
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint16_t code = reader.u16();
        const std::size_t offset = reader.u16();
        const std::size_t size = reader.u16();
        reader.skip(2);
        if (size > 0 && (offset < overhead(count) || offset + size > length)) {
            return Malformed{"an option's data lies outside the opt record"};
        }
        record.entries.push_back({code, slice(record.whole, offset, size)});
    }
    return record;
}

Buffer encode(const std::vector<Entry>& entries) {
    Writer table;
    Buffer data;
    for (const Entry& entry : entries) {
        table.u16(entry.code).u16(overhead(entries.size()) + data.size()).u16(entry.data.size()).u16(0);
        append(data, entry.data);
    }
    const std::size_t length = table.size() + data.size();
    return Writer().u16(length).u16(entries.size()).bytes(table.finish()).bytes(data).finish();
}

}  // namespace nsscope::opt
