#include "dissectors/carriers/tcp/tcp_stream.hpp"

namespace nsscope {
namespace {

using Offset = TcpStream::Offset;
using Piece = TcpStream::Piece;

/// What a held piece costs beyond its bytes, so that tiny pieces reach the limit too.
constexpr std::size_t piece_overhead = 128;
constexpr std::size_t most_skipped_ranges = 16;

Offset end_of(const Piece& piece) { return piece.offset + piece.length; }

/// The part of `piece` from `begin` to `end`, which may be empty.
Piece part(const Piece& piece, Offset begin, Offset end) {
    begin = std::clamp(begin, piece.offset, end_of(piece));
    const auto length = static_cast<std::uint32_t>(std::clamp(end, begin, end_of(piece)) - begin);
    return {begin, length, slice(piece.bytes, static_cast<std::size_t>(begin - piece.offset), length),
            piece.urgent, piece.push && begin + length == end_of(piece)};
}

}  // namespace

void TcpStream::start(std::uint32_t first_sequence, bool from_syn) {
    first_sequence_ = first_sequence;
    started_ = true;
    skipped_.clear();
    if (!from_syn) skipped_.push_back({-largest_window, 0});
}

std::uint32_t TcpStream::add(const Outlet& outlet, const Piece& piece) {
    if (piece.offset == next_ && held_.empty()) [[likely]] {
        deliver(outlet, piece, outlet.context.now, piece.length);
        return piece.length;
    }
    std::uint32_t added = deliver_late(outlet, part(piece, piece.offset, next_));
    added += hold(outlet, part(piece, next_, end_of(piece)));
    release_held(outlet);
    const CircuitInfo& info = outlet.circuit.info();
    const bool has_messages = info.traits().has_signature || info.traits().is_carrier ||
                              info.traits().reads_calls || outlet.context.settings.plan ||
                              outlet.context.settings.events;
    const std::size_t most = has_messages ? limits::out_of_order_message_bytes : limits::out_of_order_bytes;
    while (!held_.empty() && (held_cost_ > most || outlet.context.counters.held.is_over_limit())) {
        outlet.context.note(Weird::OutOfOrderLimit);
        skip_hole(outlet, held_.begin()->first, outlet.context.now);
    }
    return added;
}

void TcpStream::deliver(const Outlet& outlet, const Piece& piece, Stamp origin, std::uint32_t send_length) {
    next_ = end_of(piece);
    outlet.circuit.data(outlet.context, {.side = outlet.side,
                                         .bytes = piece.bytes,
                                         .origin = origin,
                                         .send_length = send_length,
                                         .urgent = piece.urgent,
                                         .push = piece.push && piece.bytes.size() == piece.length,
                                         .captured = captured_but_for(piece.length - piece.bytes.size())});
    if (piece.bytes.size() < piece.length) {
        outlet.circuit.gap(outlet.context,
                           {outlet.side, piece.length - piece.bytes.size(), origin, Gap::Cause::SnapLength});
    }
}

std::uint32_t TcpStream::hold(const Outlet& outlet, const Piece& piece) {
    Offset position = piece.offset;
    auto following = held_.upper_bound(position);
    if (following != held_.begin()) {
        const auto& [offset, before] = *std::prev(following);
        position = std::max(position, offset + before.length);
    }
    // One segment is one send, so its first new run announces all of them.
    Held* first = nullptr;
    while (position < end_of(piece)) {
        const Piece run = part(piece, position, following == held_.end() ? end_of(piece) : following->first);
        if (run.length > 0) {
            Held held{run.length,         0,
                      run.urgent,         run.push,
                      outlet.context.now, {run.bytes.begin(), run.bytes.end()}};
            Held& stored = held_.emplace_hint(following, run.offset, std::move(held))->second;
            if (first == nullptr) first = &stored;
            first->send_length += run.length;
            held_cost_ += run.bytes.size() + piece_overhead;
            outlet.context.counters.held.add(run.bytes.size() + piece_overhead);
        }
        if (following == held_.end()) break;
        position = following->first + following->second.length;
        ++following;
    }
    if (first == nullptr) return 0;
    if (piece.offset > next_) {
        outlet.circuit.announce(outlet.context, Data{.side = outlet.side,
                                                     .bytes = first->bytes,
                                                     .origin = first->origin,
                                                     .send_length = first->send_length,
                                                     .urgent = first->urgent});
    }
    return first->send_length;
}

void TcpStream::release_held(const Outlet& outlet) {
    while (!held_.empty() && held_.begin()->first == next_) {
        const Held held = std::move(held_.begin()->second);
        held_.erase(held_.begin());
        held_cost_ -= held.bytes.size() + piece_overhead;
        outlet.context.counters.held.release(held.bytes.size() + piece_overhead);
        deliver(outlet, {next_, held.length, held.bytes, held.urgent, held.push}, held.origin,
                held.send_length);
    }
}

void TcpStream::skip_hole(const Outlet& outlet, Offset limit, Stamp witness) {
    if (!held_.empty() && held_.begin()->first <= limit) {
        limit = held_.begin()->first;
        witness = held_.begin()->second.origin;
    }
    if (limit <= next_) return;
    const Range hole{std::exchange(next_, limit), limit};
    remember_skipped(hole);
    outlet.circuit.gap(outlet.context,
                       {outlet.side, static_cast<std::uint64_t>(hole.end - hole.begin), witness,
                        outlet.acknowledged > hole.begin ? Gap::Cause::Capture : Gap::Cause::Unknown});
    release_held(outlet);
}

std::uint32_t TcpStream::deliver_late(const Outlet& outlet, const Piece& piece) {
    // A keep-alive repeats the last byte, often as garbage.
    if (skipped_.empty() || (piece.length == 1 && end_of(piece) == next_)) return 0;
    std::uint32_t added = 0;
    for (const Range range : std::exchange(skipped_, {})) {
        const Piece run = part(piece, range.begin, range.end);
        if (run.length == 0) {
            remember_skipped(range);
            continue;
        }
        remember_skipped({range.begin, run.offset});
        remember_skipped({end_of(run), range.end});
        // What lies before the start was never counted as missing.
        if (run.offset >= 0) outlet.circuit.refill(run.bytes.size());
        outlet.circuit.data(outlet.context, {.side = outlet.side,
                                             .bytes = run.bytes,
                                             .origin = outlet.context.now,
                                             .send_length = run.length,
                                             .urgent = run.urgent,
                                             .late = true});
        added += run.length;
    }
    return added;
}

void TcpStream::remember_skipped(Range range) {
    if (range.begin >= range.end) return;
    if (skipped_.size() == most_skipped_ranges) skipped_.erase(skipped_.begin());
    skipped_.push_back(range);
}

}  // namespace nsscope
