// TCP segments (RFC 9293). The checksum is never judged: HP 3000s usually run without it, and offload
// leaves it wrong in most captures of a host's own traffic.
#pragma once

#include <string>

#include "decoder/ip/ip.hpp"

namespace nsscope::tcp {

enum class Flags : std::uint16_t {
    None = 0,
    Fin = 1,
    Syn = 2,
    Reset = 4,
    Push = 8,
    Ack = 0x10,
    Urgent = 0x20
};

constexpr Flags operator|(Flags left, Flags right) {
    return static_cast<Flags>(code_of(left) | code_of(right));
}

struct Segment {
    std::uint16_t source_port = 0;
    std::uint16_t destination_port = 0;
    std::uint32_t sequence = 0;
    std::uint32_t acknowledgment = 0;
    Flags flags = Flags::None;
    std::uint16_t window = 0;
    std::uint16_t checksum = 0;
    std::uint16_t urgent_pointer = 0;
    Bytes options;
    /// What was captured of the payload.
    Bytes payload;
    /// The payload's length on the wire.
    std::uint32_t length = 0;
    std::uint8_t header_length = 0;
    Bytes whole;

    [[nodiscard]] bool has(Flags flag) const { return (code_of(flags) & code_of(flag)) != 0; }
};

/// The options that matter here, each as its bytes with kind and length; empty if absent.
struct Options {
    Bytes maximum_segment_size;
    Bytes window_scale;
    Bytes sack_permitted;
    Bytes sack;
};

/// What only the connection knows about a segment.
struct StreamPosition {
    std::uint64_t stream = 0;
    std::uint32_t sequence = 0;
    std::uint32_t acknowledgment = 0;
};

/// `wire_length` is the segment's length by the IP header. Options may be cut off by the snap length.
Parsed<Segment> parse(Bytes bytes, std::size_t wire_length);
Options parse_options(Bytes options);

/// Writes the checksum as given. Options are padded to whole words.
Buffer encode(const Segment& segment);
/// Computes the checksum for `packet`'s addresses.
Buffer encode_checksummed(Segment segment, const ip::Packet& packet);

void describe(const Segment& segment, const StreamPosition& position, FieldSink& sink);
std::string summary(const Segment& segment);

}  // namespace nsscope::tcp
