#include "dissectors/carriers/x25/hdlc_order.hpp"

namespace nsscope {

void HdlcOrder::add(Context& context, const HdlcFrame& frame, Modulo modulo, Take take) {
    const End from = frame.arrival.from;
    if (waiting_.size() >= limits::early_packets || context.counters.held.is_over_limit() ||
        (!waiting_.empty() && context.age(waiting_.front().frame.arrival.origin) > limits::early_time)) {
        flush(context, take);
    }
    stations_[other(from)].waited_in_vain = false;
    const auto waits = [this](End end) {
        return !waiting_.empty() && waiting_.front().frame.arrival.from == end;
    };
    while (waits(other(from)) && follows_first(frame, modulo)) release_first(context, take);
    if (waits(from) || (waiting_.empty() && !stations_[from].waited_in_vain && overtakes(frame, modulo))) {
        waiting_.push_back({frame, {frame.payload.begin(), frame.payload.end()}});
        context.counters.held.add(frame.payload.size());
        return;
    }
    pass(frame, take);
    while (!waiting_.empty() && !overtakes(waiting_.front().frame, modulo)) release_first(context, take);
}

void HdlcOrder::flush(Context& context, Take take) {
    if (!waiting_.empty()) stations_[waiting_.front().frame.arrival.from].waited_in_vain = true;
    while (!waiting_.empty()) release_first(context, take);
}

bool HdlcOrder::overtakes(const HdlcFrame& frame, Modulo modulo) const {
    const Station& own = stations_[frame.arrival.from];
    const Station& peer = stations_[other(frame.arrival.from)];
    if (!frame.control.is_numbered())
        return frame.control.kind == hdlc::Kind::UnnumberedAck && !peer.commanding;
    if (!own.acknowledged || !peer.next_send || frame.control.kind == hdlc::Kind::SelectiveReject)
        return false;
    return steps(*own.acknowledged, *peer.next_send, modulo) <
           steps(*own.acknowledged, frame.control.receive_number, modulo);
}

bool HdlcOrder::follows_first(const HdlcFrame& frame, Modulo modulo) const {
    const hdlc::Control& first = waiting_.front().frame.control;
    // A UA waits for its command, and a numbered frame for others, which a UA comes before.
    if (first.is_numbered() && frame.control.kind == hdlc::Kind::UnnumberedAck) return false;
    if (first.is_numbered() != frame.control.is_numbered()) return true;
    if (overtakes(frame, modulo) || !overtakes(waiting_.front().frame, modulo)) return true;
    const std::uint8_t due = stations_[frame.arrival.from].next_send.value_or(0);
    return frame.control.kind == hdlc::Kind::Information &&
           steps(due, frame.control.send_number, modulo) >= steps(due, first.receive_number, modulo);
}

void HdlcOrder::pass(const HdlcFrame& frame, Take take) {
    using enum hdlc::Kind;
    const hdlc::Control& control = frame.control;
    Station& own = stations_[frame.arrival.from];
    if (control.kind == Sabm || control.kind == SabmExtended) {
        for (const End end : {End::A, End::B}) stations_[end].next_send = stations_[end].acknowledged = 0;
    }
    own.commanding = control.kind == Sabm || control.kind == SabmExtended || control.kind == Disconnect ||
                     (own.commanding && !control.is_numbered());
    if (control.is_numbered() && control.kind != SelectiveReject) own.acknowledged = control.receive_number;
    // Only steps between numbers count, so the modulo need not be applied.
    if (control.kind == Information) own.next_send = control.send_number + 1;
    take(frame);
}

void HdlcOrder::release_first(Context& context, Take take) {
    Early early = std::move(waiting_.front());
    waiting_.erase(waiting_.begin());
    context.counters.held.release(early.payload.size());
    early.frame.payload = early.payload;
    const Context::Earlier earlier(context, early.frame.arrival.origin);
    pass(early.frame, take);
}

}  // namespace nsscope
