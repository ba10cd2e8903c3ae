// NetIPC's opt record: a list of options, each a code and some bytes.
// Source: NetIPC3000/V Programmer's Reference Manual (HP 5958-8581), "Common Parameters".
#pragma once

#include "decoder/core/bytes.hpp"

namespace nsscope::opt {

/// A length that leaves this header out, and a count of entries.
inline constexpr std::size_t header_size = 4;
/// A code, the offset of the data from the start of the record, its size, and a reserved word.
inline constexpr std::size_t entry_size = 8;
/// Offsets are signed words on the HP 3000.
inline constexpr std::size_t largest_record = 32767;

constexpr std::size_t overhead(std::size_t entries) { return header_size + entry_size * entries; }

struct Entry {
    /// 0 in an entry that was never filled.
    std::uint16_t code = 0;
    Bytes data;
};

struct Record {
    std::vector<Entry> entries;
    Bytes whole;
};

/// How long the record that starts with this header is.
std::size_t record_length(Bytes header);
/// Reads the record at the start of `bytes`. Every entry's data lies inside it.
Parsed<Record> parse(Bytes bytes);
/// Packs the data in order, with no padding.
Buffer encode(const std::vector<Entry>& entries);

}  // namespace nsscope::opt
