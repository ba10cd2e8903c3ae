// One entry of an MPLS label stack (RFC 3032).
#pragma once

#include "decoder/core/bytes.hpp"

namespace nsscope {

class FieldSink;

namespace mpls {

struct Entry {
    std::uint32_t label = 0;
    std::uint8_t traffic_class = 0;
    /// No further entry follows.
    bool bottom = false;
    std::uint8_t time_to_live = 0;
    Bytes payload;
    Bytes header;
};

Parsed<Entry> parse(Bytes bytes);
Buffer encode(const Entry& entry);
void describe(const Entry& entry, FieldSink& sink);

}  // namespace mpls
}  // namespace nsscope
