// FDDI MAC headers.
#pragma once

#include "decoder/core/address.hpp"

namespace nsscope {

class FieldSink;

namespace fddi {

struct Frame {
    std::uint8_t control = 0x50;
    MacAddress destination;
    MacAddress source;
    Bytes payload;
    Bytes header;

    /// Asynchronous and synchronous LLC frames, as opposed to tokens and station management.
    [[nodiscard]] bool carries_llc() const { return (control & 0x70U) == 0x50; }
};

Parsed<Frame> parse(Bytes bytes);
Buffer encode(const Frame& frame);
void describe(const Frame& frame, FieldSink& sink);

}  // namespace fddi
}  // namespace nsscope
