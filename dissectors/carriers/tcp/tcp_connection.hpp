// One TCP connection, watched from the middle: its segments in, circuit events out.
#pragma once

#include "decoder/ip/tcp.hpp"
#include "dissectors/carriers/tcp/tcp_analysis.hpp"
#include "dissectors/carriers/tcp/tcp_stream.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault data_lost_on_abort{
    "data-lost-on-abort", Severity::Warning,
    "IPCSHUTDOWN discards data in transit: wait for a last reply before it, or use graceful release (flag "
    "17)."};
}  // namespace faults

/// Who sent a segment, and where it was captured.
struct TcpArrival {
    End from = End::A;
    const Path& path;
    /// `path.vantage()`.
    std::uint32_t vantage = 0;
};

// tcp_connection.cpp has the segments in their order, tcp_matching.cpp says which belong to it,
// tcp_reordering.cpp puts the two directions in step, and tcp_closing.cpp ends it.
class TcpConnection {
public:
    /// How well a segment with its addresses and ports fits the connection.
    enum class Fit : std::uint8_t { None, Possible, Exact };

    /// `first` is the first segment seen. Pass it to `segment` too.
    TcpConnection(Context& context, const TcpArrival& arrival, const Both<End, SocketAddress>& ends,
                  const tcp::Segment& first);

    [[nodiscard]] Fit fit(const Context& context, const TcpArrival& arrival,
                          const tcp::Segment& segment) const {
        const Sender& own = senders_[arrival.from];
        const Sender& known = own.heard ? own : senders_[other(arrival.from)];
        if (known.labels == arrival.path.scope.labels && known.tenant == arrival.path.scope.tenant)
            return Fit::Exact;
        return fits_from_elsewhere(context, arrival, segment) ? Fit::Possible : Fit::None;
    }
    /// Whether the segment opens a new connection on the same ports.
    [[nodiscard]] bool is_superseded_by(const Context& context, const TcpArrival& arrival,
                                        const tcp::Segment& segment) const;
    /// Returns false for the copy of a segment from another place.
    bool segment(Context& context, const TcpArrival& arrival, const tcp::Segment& segment);

    /// An earlier connection had the same addresses and ports.
    void note_reuse(const Context& context) {
        if (context.standard_fields != nullptr) analysis_.use().note_reuse();
    }

    /// Whether segments wait for the other direction.
    [[nodiscard]] bool is_waiting() const { return static_cast<bool>(waiting_); }
    /// Goes on without what those wait for: in any case, or only if they have waited long enough.
    void stop_waiting(Context& context);
    void limit_waiting(Context& context);

    /// Delivers what is held and reports the circuit. Later segments change nothing.
    void finish(Context& context, Closing::Doubt doubt = Closing::Doubt::CaptureEnded);

    [[nodiscard]] const Circuit& circuit() const { return circuit_; }
    /// Its caller has sent nothing but SYNs, if that.
    [[nodiscard]] bool is_opening() const { return !established_ && !circuit_.is_closed(); }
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
        /// How far its own frames have come, with a FIN. It is -1 while its SYN is still to come.
        Offset reach = 0;
        /// The base of relative sequence numbers, which follow Wireshark's rule.
        std::optional<std::uint32_t> initial_sequence;
        std::optional<Fin> fin;
        /// When the hole at the front of the stream was first seen; frame 0 if there is none.
        Stamp hole_since;
        /// Its latest SYN.
        Stamp syn_sent;
        Stamp last_resend;
        /// Where its data ends, and the start and time of its latest segment with any.
        Offset data_end = 0;
        Offset last_offset = 0;
        Duration last_time{};
        // Of the scope and the IP header of its first segment.
        std::uint32_t labels = 0;
        std::uint32_t tenant = 0;
        std::uint8_t time_to_live = 0;
        /// Segments since the hole was acknowledged.
        std::uint8_t hole_patience = 0;
        /// The IP identification of its latest news, and where that was captured.
        std::uint16_t last_id = 0;
        std::uint32_t vantage = 0;
        /// Resends of the oldest unacknowledged data, with nothing heard from the peer in between.
        std::uint8_t resends = 0;
        /// It has sent anything at all, and anything but a reset.
        bool heard = false;
        bool seen = false;
        bool sent_syn = false;
        /// The answer to its SYN would give a round trip.
        bool is_timed = false;
        bool window_closed = false;
        bool released = false;
        /// Its segments have waited for the peer in vain, and the peer has sent nothing since.
        bool waited_in_vain = false;
    };

    /// A segment that acknowledges what the capture has not shown yet. Two taps, or the two queues of one,
    /// record the directions out of step.
    struct Early {
        /// Its views are not valid.
        tcp::Segment segment;
        Buffer payload;
        Stamp origin;
        bool is_copy = false;
    };

    [[nodiscard]] Side side_of(End end) const { return end == caller_ ? Side::Caller : Side::Called; }
    [[nodiscard]] SocketAddress socket_of(End end) const {
        return circuit_.info().ends[side_of(end)].socket.value_or(SocketAddress{});
    }
    TcpStream::Outlet outlet(Context& context, End from) {
        return {context, circuit_, side_of(from), senders_[from].acknowledged};
    }

    // tcp_matching.cpp
    TcpConnection(Context& context, const TcpArrival& arrival, const Both<End, SocketAddress>& ends,
                  End caller, Start start);
    [[nodiscard]] bool fits_from_elsewhere(const Context& context, const TcpArrival& arrival,
                                           const tcp::Segment& segment) const;
    [[nodiscard]] bool is_copy(const Context& context, const TcpArrival& arrival,
                               const tcp::Segment& segment) const;
    void hear_first(Context& context, const TcpArrival& arrival);
    void choose_service(const Context& context);
    void report_call(Context& context);
    void report_held_call(Context& context);
    /// For a connection joined midway, by what the whole capture has shown.
    void reconsider_caller(Context& context);

    // tcp_connection.cpp
    void describe(Context& context, End from, const tcp::Segment& segment);
    static void start_stream(Sender& sender, std::uint32_t sequence, bool from_syn);
    void start_streams(Context& context, End from, const tcp::Segment& segment);
    /// What counts at once, in whatever order the directions come.
    void handle_header(Context& context, End from, const tcp::Segment& segment);
    /// The answer to the call, the data, the FIN and the reset, which must come in their turn.
    void handle_content(Context& context, End from, const tcp::Segment& segment, bool is_copy);
    void handle_syn(Context& context, End from, const tcp::Segment& segment);
    void handle_ack(Context& context, End from, const tcp::Segment& segment);
    void handle_payload(Context& context, End from, const tcp::Segment& segment, bool is_copy);
    void handle_repeat(Context& context, End from, Offset offset, std::uint32_t length);
    /// Moves a direction past holes that will never be filled, and past its FIN.
    void advance(Context& context, End from, bool peer_replied) {
        const Sender& sender = senders_[from];
        if (sender.hole_since.frame != 0 || sender.fin || sender.stream.first_held())
            pass_holes(context, from, peer_replied);
    }
    void pass_holes(Context& context, End from, bool peer_replied);

    // tcp_reordering.cpp
    /// Whether the segment acknowledges more than `limit` of its peer's stream.
    [[nodiscard]] bool acknowledges_beyond(End from, const tcp::Segment& segment, Offset limit) const {
        const TcpStream& peers = senders_[other(from)].stream;
        const Offset offset = peers.offset_of(segment.acknowledgment);
        return offset > limit && offset - limit <= TcpStream::largest_window && segment.has(tcp::Flags::Ack);
    }
    void note_reach(End from, const tcp::Segment& segment);
    void put_in_turn(Context& context, End from, const tcp::Segment& segment, bool is_copy);
    void hold_back(Context& context, End from, const tcp::Segment& segment, bool is_copy);
    void release_ready(Context& context);
    void release_first(Context& context, End from);

    // tcp_closing.cpp
    void handle_reset(Context& context, End from, const tcp::Segment& segment);
    void check_unacknowledged(Context& context) const;
    void flush(Context& context, End from);
    void release(Context& context, End from);
    /// For what only acknowledgments and later numbers show to have been sent.
    void count_missing_end(Context& context, End from);
    [[nodiscard]] Closing closing_without_packet(const Context& context, Closing::Doubt doubt) const;

    struct Reset {
        Stamp at;
        End from = End::A;
        bool acknowledges = false;
    };

    Circuit circuit_;
    Both<End, Sender> senders_;
    /// Each sender's, in order. It is there only while any wait.
    Lazy<Both<End, std::vector<Early>>> waiting_;
    /// Kept only where fields are wanted.
    Lazy<TcpAnalysis> analysis_;
    /// Until what it may have lost has been judged.
    Lazy<Reset> reset_;
    std::uint64_t stream_index_;
    std::ptrdiff_t held_ = 0;
    End caller_;
    /// A SYN has been sent and nothing has answered it.
    bool calling_ = false;
    bool answered_ = false;
    bool established_ = false;
    /// The call is not reported yet, since a registry's answer that names its socket may be still to come.
    bool call_held_ = false;
    /// A segment has acknowledged what had not been captured, so frames are lost or out of step.
    bool out_of_step_ = false;
    /// Since the caller last sent anything else.
    std::uint8_t syns_ = 0;
};

}  // namespace nsscope
