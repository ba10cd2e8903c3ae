// TCP segments (RFC 9293). The checksum is never judged: HP 3000s usually run without it, and offload
// leaves it wrong in most captures of a host's own traffic.
#pragma once

#include <string>

#include "decoder/core/text.hpp"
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

/// What Wireshark's analysis of sequence numbers says of a segment.
struct Analysis {
    bool retransmission = false;
    bool fast_retransmission = false;
    bool spurious_retransmission = false;
    bool out_of_order = false;
    bool lost_segment = false;
    bool ack_lost_segment = false;
    bool keep_alive = false;
    bool keep_alive_ack = false;
    bool duplicate_ack = false;
    bool window_update = false;
    bool window_full = false;
    bool zero_window = false;
    bool zero_window_probe = false;
    bool zero_window_probe_ack = false;
    bool reused_ports = false;

    [[nodiscard]] bool repeats_data() const { return retransmission || out_of_order || keep_alive; }
};

/// What only the connection knows about a segment.
struct StreamPosition {
    std::uint64_t stream = 0;
    std::uint32_t sequence = 0;
    std::uint32_t acknowledgment = 0;
    /// The power of two by which its window counts.
    std::uint8_t window_shift = 0;
    /// Since the connection's first segment, and its previous one.
    Duration since_first{};
    Duration since_previous{};
    /// How many duplicate ACKs in a row this makes.
    std::uint32_t duplicates = 0;
    Analysis analysis;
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
