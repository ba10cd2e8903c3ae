// One TCP connection, watched from the middle: its segments in, circuit events out.
#pragma once

#include "decoder/ip/tcp.hpp"
#include "dissectors/carriers/tcp/tcp_stream.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault data_lost_on_abort{
    "data-lost-on-abort", Severity::Warning,
    "IPCSHUTDOWN discards data in transit: wait for a last reply before it, or use graceful release (flag "
    "17)."};
}  // namespace faults

class TcpConnection {
public:
    /// `first` is the first segment seen, and `from` sent it. Pass it to `segment` too.
    TcpConnection(Context& context, const Path& path, const Both<End, SocketAddress>& ends, End from,
                  const tcp::Segment& first);

    /// Whether the segment opens a new connection on the same ports.
    [[nodiscard]] bool is_superseded_by(End from, const tcp::Segment& segment) const;
    void segment(Context& context, End from, const tcp::Segment& segment);

    /// Delivers what is held and reports the circuit. Later segments change nothing.
    void finish(Context& context);

    [[nodiscard]] const Circuit& circuit() const { return circuit_; }
    [[nodiscard]] bool is_calling() const { return calling_; }
    Multiplexer* multiplexer() { return circuit_.multiplexer(); }
    /// Whether it has a share of the `HeldBytes`, with that of whatever rides in it.
    [[nodiscard]] bool holds_bytes() const { return held_ > 0; }
    void note_held(std::ptrdiff_t change) { held_ += change; }

private:
    using Offset = TcpStream::Offset;

    struct Fin {
        Offset offset = 0;
        Stamp origin;
    };

    struct Sender {
        TcpStream stream;
        /// How far the peer has acknowledged.
        Offset acknowledged = 0;
        /// How far this side is known to have sent, and the frame that shows it.
        Offset sent = 0;
        Stamp sent_witness;
        /// The base of relative sequence numbers, which follow Wireshark's rule.
        std::optional<std::uint32_t> initial_sequence;
        std::optional<Fin> fin;
        /// When the hole at the front of the stream was first seen, and segments since it was acknowledged.
        std::optional<Duration> hole_since;
        std::uint8_t hole_patience = 0;
        /// Resends of the oldest unacknowledged data, with nothing heard from the peer in between.
        std::uint8_t resends = 0;
        bool seen = false;
        bool sent_syn = false;
        bool window_closed = false;
        bool released = false;
        Stamp last_resend;
        /// Where its data ends, and the start and time of its latest segment with any.
        Offset data_end = 0;
        Offset last_offset = 0;
        Duration last_time{};
        /// When it sent its SYN, while that can still give a round trip.
        std::optional<Duration> syn_time;
    };

    [[nodiscard]] Side side_of(End end) const { return end == caller_ ? Side::Caller : Side::Called; }
    TcpStream::Outlet outlet(Context& context, End from) {
        return {context, circuit_, side_of(from), senders_[from].acknowledged};
    }

    void choose_service(const Context& context);
    void describe(const Context& context, End from, const tcp::Segment& segment);
    void handle_syn(Context& context, End from, const tcp::Segment& segment);
    void handle_ack(Context& context, End from, const tcp::Segment& segment);
    void handle_payload(Context& context, End from, const tcp::Segment& segment);
    void handle_repeat(Context& context, End from, Offset offset, std::uint32_t length);
    void check_unacknowledged(Context& context, End from, bool acknowledges) const;
    void handle_reset(Context& context, End from, const tcp::Segment& segment);
    /// Moves a direction past holes that will never be filled, and past its FIN.
    void advance(Context& context, End from, bool peer_replied) {
        const Sender& sender = senders_[from];
        if (sender.hole_since || sender.fin || sender.stream.first_held())
            pass_holes(context, from, peer_replied);
    }
    void pass_holes(Context& context, End from, bool peer_replied);
    void flush(Context& context, End from);
    void release(Context& context, End from);
    [[nodiscard]] Closing closing_without_packet(const Context& context) const;

    Circuit circuit_;
    Both<End, Sender> senders_;
    std::uint64_t stream_index_;
    std::ptrdiff_t held_ = 0;
    End caller_;
    /// A SYN has been sent and nothing has answered it.
    bool calling_ = false;
    bool answered_ = false;
    /// Since the caller last sent anything else.
    std::uint8_t syns_ = 0;
};

}  // namespace nsscope
