#include "dissectors/carriers/bisync/tap_framer.hpp"

namespace nsscope {
namespace {

bool is_reply_unit(bisync::Kind kind) {
    using enum bisync::Kind;
    return kind == Ack0 || kind == Ack1 || kind == Wack || kind == Rvi || kind == Nak;
}

bool ends_turn(bisync::Kind kind) { return kind == bisync::Kind::Eot || kind == bisync::Kind::Disc; }

}  // namespace

void TapFramer::feed(End from, Duration now, Bytes bytes) {
    append(ports_[from].bytes, bytes);
    ports_[from].heard = now;
    cut(from, false);
}

void TapFramer::cut(End from, bool is_whole) {
    Port& port = ports_[from];
    Bytes rest = port.bytes;
    while (!rest.empty()) {
        const Bytes window = slice(rest, 0, limits::bisync_block);
        const DialectFinder::Reading reading = dialect_.choose(settings_, window, is_whole);
        const bisync::Unit& unit = reading.unit;
        const bool may_grow = reading.provisional || unit.kind == bisync::Kind::Incomplete ||
                              (unit.whole.size() == rest.size() &&
                               (unit.kind == bisync::Kind::Fill || unit.kind == bisync::Kind::Noise));
        if (may_grow && !is_whole && window.size() < limits::bisync_block) break;
        dialect_.learn(reading);
        // An idle synchronous line is nothing but fill.
        if (unit.kind != bisync::Kind::Fill)
            port.units.push_back({from, port.heard, {unit.whole.begin(), unit.whole.end()}, unit.kind});
        rest = slice(rest, unit.whole.size());
    }
    port.bytes.erase(port.bytes.begin(), port.bytes.end() - std::ssize(rest));
}

bool TapFramer::is_in_turn(End from) const {
    if (ports_[from].units.empty()) return false;
    const bisync::Kind kind = ports_[from].units.front().kind;
    if (!has_two_ports_ || kind == bisync::Kind::Noise) return true;
    // EOT also refuses a bid or a block, and a polled station answers with its text.
    if (asker_)
        return asker_ != from &&
               (is_reply_unit(kind) || ends_turn(kind) || (kind == bisync::Kind::Block && !master_));
    return !is_reply_unit(kind) && master_.value_or(from) == from;
}

TapFramer::Transmission TapFramer::take(End from) {
    Transmission taken = std::move(ports_[from].units.front());
    ports_[from].units.pop_front();
    last_time_ = taken.time = std::max(taken.time, last_time_);
    if (ends_turn(taken.kind)) {
        asker_ = master_ = std::nullopt;
    } else if (is_reply_unit(taken.kind)) {
        asker_.reset();
        if (taken.kind == bisync::Kind::Ack0) master_ = other(from);
    } else if (taken.kind != bisync::Kind::Noise) {
        asker_ = from;
        if (taken.kind == bisync::Kind::Block) master_ = from;
    }
    return taken;
}

std::optional<TapFramer::Transmission> TapFramer::next(Duration now) {
    std::optional<End> oldest;
    std::optional<End> in_turn;
    const auto is_before = [this](End from, std::optional<End> rival) {
        if (!rival) return true;
        const Transmission& own = ports_[from].units.front();
        const Transmission& theirs = ports_[*rival].units.front();
        return std::pair(is_reply_unit(own.kind), own.time) <
               std::pair(is_reply_unit(theirs.kind), theirs.time);
    };
    for (const End from : {End::A, End::B}) {
        if (now - ports_[from].heard >= silence_) cut(from, true);
        if (!ports_[from].units.empty() && is_before(from, oldest)) oldest = from;
        if (is_in_turn(from) && is_before(from, in_turn)) in_turn = from;
    }
    if (in_turn) return take(*in_turn);
    // Contention, a repeat or a fault. Whatever should have come first has had its time.
    for (const End from : {End::A, End::B}) {
        if (!ports_[from].units.empty() && now - ports_[from].units.front().time >= 2 * silence_)
            return take(oldest.value_or(from));
    }
    return std::nullopt;
}

}  // namespace nsscope
