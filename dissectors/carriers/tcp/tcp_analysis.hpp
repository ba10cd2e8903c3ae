// The fields of a TCP segment that depend on those before it, for filters that people know from Wireshark.
// The marks follow the section "TCP Analysis" of its User's Guide. No finding rests on them: they take a copy
// from another place for a retransmission, as Wireshark does.
#pragma once

#include "decoder/ip/tcp.hpp"
#include "dissectors/model/circuit_info.hpp"

namespace nsscope {

class TcpAnalysis {
public:
    /// An earlier connection had the same addresses and ports.
    void note_reuse() { reused_ = true; }
    /// Call for every segment in turn. `position` has its relative numbers, and gets the rest.
    void add(End from, const tcp::Segment& segment, Duration time, tcp::StreamPosition& position);

private:
    /// Numbers are relative, and 0 until they are known.
    struct Flow {
        std::uint32_t next = 0;
        Duration next_time{};
        /// How far the capture has all that it sent.
        std::uint32_t whole_until = 0;
        std::uint32_t last_ack = 0;
        Duration last_ack_time{};
        std::optional<std::uint16_t> window;
        std::uint32_t duplicates = 0;
        /// Whether its SYN was seen, and what that offered.
        bool sent_syn = false;
        std::optional<std::uint8_t> shift;
        /// Its latest window stood in a SYN, where it is not scaled.
        bool window_in_syn = false;
        bool sent_keep_alive = false;
        bool sent_probe = false;
    };
    /// A segment with its relative numbers.
    struct Numbered {
        const tcp::Segment& segment;
        std::uint32_t sequence;
        std::uint32_t ack;
        Duration time;
    };

    [[nodiscard]] std::uint8_t shift_of(End end) const;
    void mark_control(End from, const Numbered& numbered, tcp::Analysis& marks);
    void mark_repeat(End from, const Numbered& numbered, tcp::Analysis& marks) const;
    void remember(End from, const Numbered& numbered, const tcp::Analysis& marks);

    Both<End, Flow> flows_;
    std::optional<Duration> first_time_;
    Duration last_time_{};
    /// From the latest SYN to the ACK that completed the handshake.
    std::optional<Duration> syn_time_;
    std::optional<Duration> round_trip_;
    bool reused_ = false;
};

}  // namespace nsscope
