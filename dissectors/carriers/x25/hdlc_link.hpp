// A LAPB or LLC type 2 link that carries X.25. Hands on each information frame once, and in order.
#pragma once

#include "dissectors/carriers/x25/hdlc_order.hpp"
#include "dissectors/carriers/x25/x25_line.hpp"

namespace nsscope {

class HdlcLink {
public:
    /// `route` is from end A.
    HdlcLink(const Route& route, Scope scope, Modulo modulo)
        : line_({.route = route, .scope = scope}), modulo_(modulo) {}

    /// Call before a LAPB frame is parsed. On a link that is joined midway, only the frames show its modulo.
    void find_modulo(Context& context, Bytes bytes);
    /// Call for each frame on a LAN. Returns whether the station's frames are being read from another place.
    bool is_copy(const Context& context, End from, std::uint32_t vantage);
    void frame(Context& context, const X25Arrival& arrival, const hdlc::Control& control, Bytes payload);
    /// For a recording that has the packet layer alone.
    void bare_packet(Context& context, const X25Arrival& arrival, Bytes packet);
    void finish(Context& context);

    [[nodiscard]] Modulo modulo() const { return modulo_; }
    X25Line& line() { return line_; }
    [[nodiscard]] FrameNumber last_frame() const { return last_frame_; }

private:
    /// A frame that came ahead of its turn. Either the line lost the one before, which will be sent again, or
    /// the capture did, which the peer's acknowledgment will show.
    struct Early {
        std::uint8_t number = 0;
        X25Arrival arrival;
        Buffer packet;
    };

    struct Sender {
        /// The N(S) that is due.
        std::optional<std::uint8_t> next;
        /// The peer's latest N(R).
        std::optional<std::uint8_t> acknowledged;
        /// A digest of the packet last handed on under each N(S).
        std::array<std::uint32_t, code_of(Modulo::Extended)> digests{};
        /// In order of their turn.
        std::vector<Early> early;
        /// Where the peer acknowledged frames that have not turned up.
        std::optional<Stamp> missed;
        std::optional<Stamp> busy_since;
    };

    struct Source {
        std::uint32_t vantage = 0;
        Stamp last;
    };

    /// For each frame in its turn.
    void take(Context& context, const HdlcFrame& frame);
    /// Follows whether the link is up, from its unnumbered frames.
    void manage(Context& context, End from, hdlc::Kind kind);
    /// Follows RNR and polls.
    void supervise(Context& context, End from, const hdlc::Control& control);
    void end_stall(Context& context, End end);
    void report_gap(Context& context, End from, Stamp at);
    void resent(Context& context, End from);
    void information(Context& context, const X25Arrival& arrival, std::uint8_t number, Bytes payload);
    [[nodiscard]] bool is_repeat(const Sender& sender, std::uint8_t number, Bytes payload) const;
    void hold(Context& context, Early frame);
    void acknowledge(Context& context, End sender_end, std::uint8_t number);
    /// Hands on the first early frame, giving up any before it.
    void release_first(Context& context, End from);
    void hand_on(Context& context, std::uint8_t number, Bytes bytes, const X25Arrival& arrival);
    void flush(Context& context);

    X25Line line_;
    HdlcOrder order_;
    Both<End, Sender> senders_;
    Both<End, Source> sources_;
    Modulo modulo_;
    /// LLC starts as modulo 128, and has no other.
    bool on_llc_ = modulo_ == Modulo::Extended;
    bool modulo_known_ = on_llc_;
    FrameNumber last_frame_ = 0;
    /// How many SABMs have gone without a UA, and polls without any frame from the peer.
    Both<End, std::uint32_t> attempts_;
    Both<End, std::uint32_t> polls_;
    Both<End, bool> heard_;
    bool up_ = false;
};

}  // namespace nsscope
