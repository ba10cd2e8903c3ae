// Puts the two directions of a connection in step. A segment that acknowledges what has not been captured
// waits until that comes, or until the peer's later segments show that the capture has lost it.
#include "dissectors/carriers/tcp/tcp_connection.hpp"

namespace nsscope {
namespace {

/// What a waiting segment costs beyond its bytes.
constexpr std::size_t early_overhead = 160;

bool has_content(const tcp::Segment& segment) {
    using tcp::Flags;
    return segment.length > 0 || segment.has(Flags::Fin | Flags::Reset) ||
           (segment.has(Flags::Syn) && segment.has(Flags::Ack));
}

}  // namespace

void TcpConnection::note_reach(End from, const tcp::Segment& segment) {
    Sender& sender = senders_[from];
    const Offset end = sender.stream.offset_of(segment.sequence) + segment.length +
                       (segment.has(tcp::Flags::Syn | tcp::Flags::Fin) ? 1 : 0);
    if (end > sender.reach && end - sender.reach <= TcpStream::largest_window && sender.stream.is_started())
        sender.reach = end;
}

void TcpConnection::put_in_turn(Context& context, End from, const tcp::Segment& segment, bool is_copy) {
    Sender& sender = senders_[from];
    const bool overtakes = acknowledges_beyond(from, segment, senders_[other(from)].reach);
    out_of_step_ |= overtakes;
    // A direction keeps its own order, so all that lies before this segment has come, if it ever will.
    note_reach(from, {.sequence = segment.sequence});
    release_ready(context);
    limit_waiting(context);
    note_reach(from, segment);
    const bool is_behind_others = waiting_ && !(*waiting_)[from].empty();
    if (is_behind_others || (overtakes && !sender.waited_in_vain)) {
        if (has_content(segment)) hold_back(context, from, segment, is_copy);
    } else {
        handle_content(context, from, segment, is_copy);
    }
    // Nothing follows a reset.
    if (segment.has(tcp::Flags::Reset) && !is_behind_others && !overtakes) stop_waiting(context);
    release_ready(context);
}

void TcpConnection::hold_back(Context& context, End from, const tcp::Segment& segment, bool is_copy) {
    using tcp::Flags;
    waiting_.use()[from].push_back(
        {segment, {segment.payload.begin(), segment.payload.end()}, context.now, is_copy});
    context.counters.held.add(segment.payload.size() + early_overhead);
    const Side side = side_of(from);
    const TcpStream& stream = senders_[from].stream;
    if (is_copy || circuit_.is_closed()) return;
    if (segment.has(Flags::Reset)) {
        return circuit_.announce(
            context, Closing{calling_ ? Closing::Kind::Refused : Closing::Kind::Aborted, side, context.now});
    }
    if (segment.has(Flags::Syn) && !answered_)
        circuit_.announce(context, Signal{Signal::Kind::Accept, side, context.now});
    if (segment.length > 0 && stream.offset_of(segment.sequence) >= stream.next()) {
        circuit_.announce(context, Data{.side = side,
                                        .bytes = segment.payload,
                                        .origin = context.now,
                                        .send_length = segment.length});
    }
    if (segment.has(Flags::Fin)) circuit_.announce(context, Signal{Signal::Kind::Release, side, context.now});
}

void TcpConnection::release_ready(Context& context) {
    const auto is_ready = [this](End from) {
        if (!waiting_ || (*waiting_)[from].empty()) return false;
        const Sender& peer = senders_[other(from)];
        const std::vector<Early>& peers = (*waiting_)[other(from)];
        const Offset handled =
            peers.empty() ? peer.reach : peer.stream.offset_of(peers.front().segment.sequence);
        return !acknowledges_beyond(from, (*waiting_)[from].front().segment, handled);
    };
    while (is_ready(End::A) || is_ready(End::B))
        release_first(context, is_ready(caller_) ? caller_ : other(caller_));
}

void TcpConnection::release_first(Context& context, End from) {
    std::vector<Early>& queue = (*waiting_)[from];
    Early early = std::move(queue.front());
    queue.erase(queue.begin());
    if (waiting_->first.empty() && waiting_->second.empty()) waiting_.reset();
    context.counters.held.release(early.payload.size() + early_overhead);
    early.segment.payload = early.payload;
    const Context::Earlier earlier(context, early.origin);
    handle_content(context, from, early.segment, early.is_copy);
}

void TcpConnection::limit_waiting(Context& context) {
    const auto is_overdue = [&](const std::vector<Early>& queue) {
        return queue.size() >= limits::early_packets ||
               (!queue.empty() && context.age(queue.front().origin) > limits::early_time);
    };
    if (waiting_ && (is_overdue(waiting_->first) || is_overdue(waiting_->second) ||
                     context.counters.held.is_over_limit())) {
        stop_waiting(context);
    }
}

void TcpConnection::stop_waiting(Context& context) {
    while (waiting_) {
        const auto& [from_a, from_b] = *waiting_;
        const bool a_first =
            from_b.empty() || (!from_a.empty() && from_a.front().origin.frame < from_b.front().origin.frame);
        const End from = a_first ? End::A : End::B;
        senders_[from].waited_in_vain = true;
        release_first(context, from);
    }
}

}  // namespace nsscope
