#include "dissectors/carriers/bisync/bisync_reader.hpp"

namespace nsscope {

void BisyncReader::drain(Context& context, End from, Bytes more, bool whole, const Visit& visit) {
    Pending& pending = pending_[from];
    context.counters.held.release(pending.bytes.size());
    // What fits in one frame is read in place, so that its fields lie in the frame.
    if (!pending.bytes.empty()) append(pending.bytes, more);
    Bytes rest = pending.bytes.empty() ? more : Bytes(pending.bytes);
    while (!rest.empty()) {
        // The limit also bounds the cost of reading a block afresh as each of its segments comes.
        const Bytes window = slice(rest, 0, limits::bisync_block);
        const DialectFinder::Reading reading = dialect_.choose(context.settings, window, whole);
        const bisync::Unit& unit = reading.unit;
        const bool is_waiting = unit.kind == bisync::Kind::Incomplete;
        const bool full = window.size() == limits::bisync_block;
        if (is_waiting && !whole && !full) break;
        if (is_waiting && full) context.note(Weird::MessageLimit);
        visit(unit, {from, pending.last, reading.dialect.code, reading.provisional && !full,
                     pending.shown == unit.whole.size()});
        pending.shown = reading.provisional && !full ? unit.whole.size() : 0;
        if (pending.shown > 0) break;
        dialect_.learn(reading);
        rest = slice(rest, unit.whole.size());
    }
    context.counters.held.add(rest.size());
    if (rest.size() != pending.bytes.size()) pending.bytes = Buffer(rest.begin(), rest.end());
}

void BisyncReader::feed(Context& context, End from, Stamp origin, Bytes bytes, bool whole,
                        const Visit& visit) {
    if (pending_[other(from)].shown > 0) flush(context, other(from), visit);
    pending_[from].last = origin;
    drain(context, from, bytes, whole || context.counters.held.is_over_limit(), visit);
}

void BisyncReader::flush(Context& context, End from, const Visit& visit) {
    drain(context, from, {}, true, visit);
}

}  // namespace nsscope
