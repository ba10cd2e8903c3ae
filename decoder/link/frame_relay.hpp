// A Frame Relay frame: its Q.922 address, and then RFC 2427's encapsulation or Cisco's.
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope::frame_relay {

struct Frame {
    std::uint32_t dlci = 0;
    /// What it carries, however the frame says so. `Bridged` is an Ethernet frame.
    std::optional<EtherType> type;
    /// RFC 2427's number for that. Cisco's encapsulation has none.
    std::optional<std::uint8_t> nlpid;
    Bytes payload;
    Bytes header;

    /// The status of the link's circuits is asked for on these.
    [[nodiscard]] bool is_management() const { return dlci == 0 || dlci == 1023; }
};

Parsed<Frame> parse(Bytes bytes);
/// With an address of two bytes; in Cisco's encapsulation if it has no `nlpid`.
Buffer encode(const Frame& frame);
void describe(const Frame& frame, FieldSink& sink);

}  // namespace nsscope::frame_relay
