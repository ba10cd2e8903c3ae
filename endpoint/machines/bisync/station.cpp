#include "endpoint/machines/bisync/station.hpp"

namespace nsscope::endpoint {
namespace {

using Unit = bisync::Unit;
using UnitKind = bisync::Kind;

constexpr std::uint8_t pad = 0xFF;
constexpr std::size_t longest_bisync_message = reference::header_size + reference::largest_body;
/// A station with something to send interrupts a peer that has sent this many messages in a row.
constexpr unsigned fair_share = 4;

}  // namespace

void Station::set_ids(const std::string& local, const std::vector<std::string>& remote) {
    if (!local.empty()) settings_.local_id = local;
    if (!remote.empty()) settings_.remote_ids = remote;
}

void Station::send(Bytes text, bool last) {
    queued_bytes_ += text.size();
    while (!text.empty()) {
        const Bytes part = slice(text, 0, settings_.block_size);
        text = slice(text, part.size());
        queue_.push_back({{part.begin(), part.end()}, last && text.empty()});
    }
}

void Station::receive(Bytes bytes) {
    if (state_ == State::Down) return;
    // Ten characters' time at the least.
    const Duration characters =
        settings_.speed == 0 ? Duration{} : Duration(std::chrono::seconds(100)) / settings_.speed;
    append(input_, bytes);
    while (!input_.empty() && !garbled_ && state_ != State::Down) {
        const Unit unit = bisync::parse(input_, settings_.dialect);
        // Damage can make any byte EOT, so only its pad confirms one.
        const bool needs_pad = is_framed() && (unit.kind == UnitKind::Eot || unit.kind == UnitKind::Disc) &&
                               unit.whole.back() != pad;
        const bool is_all = unit.whole.size() == input_.size();
        if (unit.kind == UnitKind::Incomplete || unit.kind == UnitKind::Fill || (needs_pad && is_all)) break;
        garbled_ = unit.kind == UnitKind::Noise || needs_pad ||
                   (!is_all && (unit.kind == UnitKind::Abort || unit.verdict == bisync::Verdict::Bad));
        if (garbled_) break;
        output_.line.push_back({false, {unit.whole.begin(), unit.whole.end()}});
        take(unit);
        input_.erase(input_.begin(), input_.begin() + static_cast<std::ptrdiff_t>(unit.whole.size()));
    }
    if (input_.size() > 2 * longest_bisync_message) {
        garbled_ = true;
        input_.clear();
    }
    // A stream may pause in mid-block for a good while; what follows damage is only waited out.
    quiet_at_ = input_.empty() && !garbled_
                    ? never
                    : now_ + std::max(characters, settings_.timeout / (garbled_ ? 30 : 2));
}

void Station::take_garbage() {
    const bool is_fill =
        !std::exchange(garbled_, false) && bisync::parse(input_, settings_.dialect).kind == UnitKind::Fill;
    if (!is_fill && !input_.empty()) output_.line.push_back({false, input_});
    // NAK for a damaged ENQ would bring a block that was accepted a second time.
    const bool could_be_block = std::exchange(input_, {}).size() > 6;
    quiet_at_ = never;
    if (is_fill) return;
    if (state_ == State::Receiving && could_be_block) reply(UnitKind::Nak);
    if (state_ == State::Sending || state_ == State::Waiting) expire();
}

void Station::take(const Unit& unit) {
    if (unit.kind == UnitKind::Disc) {
        // A station hangs up at once on an ID that it does not know.
        return state_ == State::Bidding && !identified_
                   ? go_down(DsError::Refused, "the peer hung up on this station's bid; check the IDs")
                   : go_down(DsError::Disconnected, "the peer hung up");
    }
    switch (state_) {
        case State::Idle:
            if (unit.kind == UnitKind::Enq) take_bid(unit);
            return;
        case State::Bidding: return take_answer_to_bid(unit);
        case State::Receiving: return take_as_receiver(unit);
        default: return take_reply(unit.kind);
    }
}

bool Station::admit(const Unit& unit) {
    if (identified_ && unit.id.empty()) return true;
    remote_id_ = to_ascii(unit.id, bisync::charset_of(settings_.dialect.code));
    const auto& known = settings_.remote_ids;
    identified_ = known.empty() || std::find(known.begin(), known.end(), remote_id_) != known.end();
    if (identified_) return true;
    transmit(UnitKind::Disc);
    go_down(DsError::WrongId, remote_id_.empty() ? "the peer gave no ID"
                                                 : "the peer's ID is " + quoted(bytes_of(remote_id_), 20));
    return false;
}

void Station::take_bid(const Unit& bid) {
    const bool introduces = !identified_ || !bid.id.empty();
    if (!admit(bid)) return;
    odd_ = interrupted_ = false;
    blocks_in_turn_ = messages_in_turn_ = 0;
    message_.clear();
    last_reply_ = UnitKind::Ack0;
    transmit(UnitKind::Ack0, introduces);
    enter(State::Receiving, settings_.timeout * (settings_.retries + 2));
}

void Station::take_answer_to_bid(const Unit& unit) {
    if (unit.kind == UnitKind::Enq && !settings_.primary) return take_bid(unit);
    // The peer missed the end of the last turn.
    if (unit.kind == UnitKind::Ack1 || unit.kind == UnitKind::Rvi) transmit(UnitKind::Eot);
    if (unit.kind != UnitKind::Ack0 || !admit(unit)) return;
    odd_ = interrupted_ = last_reply_was_rvi_ = false;
    if (std::exchange(hailing_, false)) return end_turn(settings_.timeout / 30);
    go_on_sending();
}

void Station::take_reply(UnitKind kind) {
    if (kind == UnitKind::Eot) return go_down(DsError::RemoteReset, "the peer broke the transfer off");
    if (state_ == State::Delaying) {
        // NAK is the proper answer to TTD.
        if (kind == UnitKind::Nak) {
            enter(State::Delaying, settings_.timeout * 2 / 3);
            tries_ = 0;
        }
        return;
    }
    // A second RVI in a row is the first one repeated, so the block after it never came.
    const bool accepted =
        kind == due_ack() || kind == UnitKind::Wack || (kind == UnitKind::Rvi && !last_reply_was_rvi_);
    // Unasked, the previous acknowledgment is only a late one.
    const bool refused =
        kind == UnitKind::Nak ||
        (enquired_ && (kind == UnitKind::Ack0 || kind == UnitKind::Ack1 || kind == UnitKind::Rvi));
    if (!accepted) {
        if (refused && state_ == State::Sending && count_try()) send_block();
        return;
    }
    last_reply_was_rvi_ = kind == UnitKind::Rvi;
    interrupted_ |= last_reply_was_rvi_;
    if (state_ == State::Sending) {
        ended_message_ = queue_.front().last;
        queued_bytes_ -= queue_.front().text.size();
        queue_.pop_front();
    }
    tries_ = 0;
    if (kind == UnitKind::Wack) return enter(State::Waiting, settings_.timeout / 3);
    go_on_sending();
}

void Station::go_on_sending() {
    tries_ = 0;
    if (ended_message_ && (queue_.empty() || interrupted_)) {
        return end_turn(interrupted_ ? settings_.timeout / 3 : Duration{});
    }
    if (queue_.empty()) return enter(State::Delaying, settings_.timeout * 2 / 3);
    odd_ = !odd_;
    send_block();
}

void Station::send_block() {
    enquired_ = false;
    transmit({.text = queue_.front().text, .transparent = true, .last = queue_.front().last});
    enter(State::Sending, settings_.timeout);
}

void Station::take_as_receiver(const Unit& unit) {
    switch (unit.kind) {
        case UnitKind::Block: return take_block(unit);
        case UnitKind::Enq:
            if (blocks_in_turn_ == 0 || !unit.id.empty()) return take_bid(unit);
            return reply(last_reply_ == UnitKind::Wack && !busy_ ? due_ack() : last_reply_);
        case UnitKind::Ttd:
        case UnitKind::Abort: return reply(UnitKind::Nak);
        case UnitKind::Eot:
            output_.hailed |= blocks_in_turn_ == 0;
            if (!message_.empty()) {
                return go_down(DsError::RemoteReset, "the peer gave up in the middle of a message");
            }
            return enter(State::Idle, {});
        default: return;
    }
}

void Station::take_block(const Unit& block) {
    ++blocks_in_turn_;
    if (block.verdict == bisync::Verdict::Bad) return reply(UnitKind::Nak);
    odd_ = !odd_;
    append(message_, block.text);
    if (message_.size() > longest_bisync_message) {
        transmit(UnitKind::Disc);
        return go_down(DsError::Malformed, "the peer's message has no end");
    }
    if (block.last) {
        output_.messages.push_back(std::exchange(message_, {}));
        ++messages_in_turn_;
    }
    if (busy_) return reply(UnitKind::Wack);
    const bool interrupts =
        !queue_.empty() && messages_in_turn_ >= fair_share && !std::exchange(interrupted_, true);
    reply(interrupts ? UnitKind::Rvi : due_ack());
}

void Station::reply(UnitKind kind) {
    // A NAK may have answered noise, so ENQ is told of the last good block, which is never wrong.
    if (kind != UnitKind::Nak) last_reply_ = kind;
    transmit(kind);
    enter(State::Receiving, settings_.timeout * (settings_.retries + 2));
}

void Station::bid() {
    transmit(UnitKind::Enq, hailing_ || !identified_);
    // After a collision the primary is the first to try again.
    enter(State::Bidding, settings_.primary ? settings_.timeout / 3 : settings_.timeout);
}

bool Station::count_try() {
    if (++tries_ <= settings_.retries) return true;
    transmit(UnitKind::Eot);
    const std::string tries = counted(tries_, "time");
    if (state_ == State::Bidding) {
        go_down(DsError::NoAnswer, "no station answered a bid, made " + tries);
    } else {
        go_down(DsError::ReceiveTimeout, "a block was tried " + tries + " and never accepted");
    }
    return false;
}

void Station::expire() {
    switch (state_) {
        case State::Idle: deadline_ = never; return;
        case State::Receiving:
            if (!message_.empty()) {
                return go_down(DsError::ReceiveTimeout, "the peer fell silent in the middle of a message");
            }
            return enter(State::Idle, {});
        case State::Delaying:
            if (count_try()) transmit(UnitKind::Ttd);
            break;
        case State::Bidding: return count_try() ? bid() : void();
        default:
            enquired_ = true;
            if (count_try()) transmit(UnitKind::Enq);
    }
    if (state_ != State::Down) enter(state_, settings_.timeout);
}

void Station::end_turn(Duration pause) {
    transmit(UnitKind::Eot);
    enter(State::Idle, pause);
}

void Station::go_down(DsError error, const std::string& reason) {
    output_.failure = Refusal(error, reason);
    enter(State::Down, {});
    quiet_at_ = never;
}

void Station::advance(Time now) {
    now_ = now;
    if (quiet_at_ <= now) take_garbage();
    if (deadline_ <= now) expire();
}

Station::Output Station::take_output() {
    // While it is idle, a deadline is a pause that leaves the line to the peer.
    if (state_ == State::Idle && deadline_ == never && (hailing_ || !queue_.empty())) {
        tries_ = 0;
        bid();
    } else if (state_ == State::Idle && hanging_up_ && queue_.empty()) {
        transmit(UnitKind::Disc);
        go_down(DsError::Disconnected, "this station hung up");
    } else if (state_ == State::Delaying && tries_ == 0 && !queue_.empty()) {
        go_on_sending();
    }
    return std::exchange(output_, {});
}

Time Station::deadline() const { return std::min(deadline_, quiet_at_); }

void Station::transmit(UnitKind kind, bool with_id) {
    transmit({.kind = kind,
              .id = with_id ? from_utf8(settings_.local_id, bisync::charset_of(settings_.dialect.code))
                            : Buffer{}});
}

void Station::transmit(const Unit& unit) {
    Buffer bytes(is_framed() ? 2 : 0, bisync::syn_of(settings_.dialect.code));
    append(bytes, bisync::encode(unit, settings_.dialect));
    if (is_framed()) bytes.push_back(pad);
    line_free_ = std::max(line_free_, now_);
    if (settings_.speed != 0) {
        line_free_ += Duration(std::chrono::seconds(10)) * bytes.size() / settings_.speed;
    }
    output_.line.push_back({true, std::move(bytes)});
}

void Station::enter(State state, Duration limit) {
    state_ = state;
    deadline_ = limit == Duration{} ? never : std::max(now_, line_free_) + limit;
}

}  // namespace nsscope::endpoint
