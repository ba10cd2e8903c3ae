// What Linux's packet filter logs, link type 239: a header, and attributes of which one is the packet.
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope::nflog {

/// Linux's numbers.
enum class Family : std::uint8_t { Ipv4 = 2, Ipv6 = 10 };

struct Record {
    Family family = Family::Ipv4;
    std::uint16_t group = 0;
    /// From the attribute that describes the packet, if there is one.
    std::optional<EtherType> type;
    Bytes payload;
    Bytes header;
    /// The parts that give it its shape, without the values of attributes that only describe the packet.
    std::vector<Bytes> framing;
};

Parsed<Record> parse(Bytes bytes);
Buffer encode(const Record& record);
void describe(const Record& record, FieldSink& sink);

}  // namespace nsscope::nflog
