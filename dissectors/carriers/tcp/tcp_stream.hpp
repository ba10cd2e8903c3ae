// Reassembly of one direction of a TCP connection. Where segments overlap, the first to arrive wins.
#pragma once

#include <map>

#include "dissectors/circuit/circuit.hpp"

namespace nsscope {

class TcpStream {
public:
    /// Bytes from the start of the stream. Unlike a sequence number it does not wrap.
    using Offset = std::int64_t;
    /// RFC 7323. Numbers further ahead are damage, not evidence of missing data.
    static constexpr Offset largest_window = Offset{1} << 30U;

    /// Where the stream's data and gaps go.
    struct Outlet {
        Context& context;
        Circuit& circuit;
        Side side;
        /// How far the peer has acknowledged. A hole before that is the capture's, not the network's.
        Offset acknowledged;
    };

    /// A run of payload: `length` bytes on the wire, of which `bytes` were captured.
    struct Piece {
        Offset offset = 0;
        std::uint32_t length = 0;
        Bytes bytes;
        bool urgent = false;
        bool push = false;
    };

    /// `first_sequence` numbers the first byte. Without the SYN, earlier bytes may still turn up.
    void start(std::uint32_t first_sequence, bool from_syn);
    [[nodiscard]] bool is_started() const { return started_; }
    [[nodiscard]] std::uint32_t first_sequence() const { return first_sequence_; }
    [[nodiscard]] Offset offset_of(std::uint32_t sequence) const {
        return next_ +
               static_cast<std::int32_t>(sequence - first_sequence_ - static_cast<std::uint32_t>(next_));
    }

    /// Everything before this has been delivered, or given up.
    [[nodiscard]] Offset next() const { return next_; }
    /// The start of the first data that waits behind a hole.
    [[nodiscard]] std::optional<Offset> first_held() const {
        return held_.empty() ? std::nullopt : std::optional(held_.begin()->first);
    }

    /// Returns how many of the piece's bytes are new.
    std::uint32_t add(const Outlet& outlet, const Piece& piece);
    /// Gives up the hole at `next()`, at most as far as `limit`, and delivers what waited behind it.
    /// `witness` is the frame to name if no data follows the hole.
    void skip_hole(const Outlet& outlet, Offset limit, Stamp witness);

private:
    struct Held {
        std::uint32_t length = 0;
        std::uint32_t send_length = 0;
        bool urgent = false;
        bool push = false;
        Stamp origin;
        Buffer bytes;
    };
    struct Range {
        Offset begin = 0;
        Offset end = 0;
    };

    void deliver(const Outlet& outlet, const Piece& piece, Stamp origin, std::uint32_t send_length);
    std::uint32_t hold(const Outlet& outlet, const Piece& piece);
    void release_held(const Outlet& outlet);
    std::uint32_t deliver_late(const Outlet& outlet, const Piece& piece);
    void remember_skipped(Range range);

    Offset next_ = 0;
    std::uint32_t first_sequence_ = 0;
    bool started_ = false;
    std::size_t held_cost_ = 0;
    /// No two overlap.
    std::map<Offset, Held> held_;
    /// The latest holes that were given up.
    std::vector<Range> skipped_;
};

}  // namespace nsscope
