// Bytes that are spread over frames: one direction of a connection or a virtual circuit, or a datagram's
// fragments. It has each message scrubbed once, and every copy of a byte then takes the result, however the
// byte was cut, overlapped or sent again. A byte that belongs to no message that was understood stays zero.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>

#include "cli/scrub/sheet.hpp"

namespace nsscope::scrub {

/// What the bytes so far end with.
enum class Edge : std::uint8_t {
    None,
    Segment,
    Push,
    Message,  ///< the carrier says that one ends here, or the other side has begun to send
    Loss,     ///< no more of what they began will be seen
};

/// Knows the messages of a stream.
class Syntax {
public:
    virtual ~Syntax() = default;
    /// Makes a sheet, with `stream.sheet_for`, of each message in `bytes` of which anything stays. Returns
    /// how many bytes it is done with. It gets the rest again, unless the edge is a loss.
    virtual std::size_t take(Stream& stream, Bytes bytes, Edge edge) = 0;
    /// After a loss. It may be of no bytes, if a frame could wait no longer.
    virtual void skip(std::optional<std::uint64_t> /*length*/) {}
};

class Stream {
public:
    /// `held` counts what all streams keep, and must outlive it.
    Stream(std::unique_ptr<Syntax> syntax, std::size_t& held) : syntax_(std::move(syntax)), all_held_(held) {}
    ~Stream() { all_held_ -= held_; }
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;

    /// Of the first byte that has not come.
    [[nodiscard]] std::uint64_t end() const { return start_ + pending_.size(); }
    /// In any order, and as often as it comes.
    void add(std::uint64_t offset, Bytes bytes, Edge edge);
    void end_message() { offer(Edge::Message); }
    /// What has not come before `offset` never will.
    void skip_to(std::uint64_t offset);
    /// Something of unknown length is missing here.
    void lose() { lose(std::nullopt); }

    /// For the syntax: `message` lies in the bytes that it was given, after any that it has made a sheet of.
    Sheet& sheet_for(Bytes message);

    // For the sheets that have its bytes.
    void reserve(std::uint64_t offset) { reserved_.insert(offset); }
    void release(std::uint64_t offset);
    bool read(std::uint64_t offset, std::span<std::uint8_t> into, bool force);

private:
    struct Piece {
        Buffer bytes;
        Edge edge = Edge::None;
    };
    struct Message {
        std::uint64_t offset = 0;
        std::size_t size = 0;
        std::unique_ptr<Sheet> sheet;
    };

    void append_next(std::uint64_t offset, Bytes bytes, Edge edge);
    void take_early();
    void offer(Edge edge);
    void lose(std::optional<std::uint64_t> length);
    void forget_old();

    std::unique_ptr<Syntax> syntax_;
    /// Of `pending_`. All before it has been dealt with.
    std::uint64_t start_ = 0;
    Buffer pending_;
    std::map<std::uint64_t, Piece> early_;
    std::deque<Message> messages_;
    std::multiset<std::uint64_t> reserved_;
    std::size_t held_ = 0;
    std::size_t& all_held_;
};

}  // namespace nsscope::scrub
