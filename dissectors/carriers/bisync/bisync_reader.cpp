#include "dissectors/carriers/bisync/bisync_reader.hpp"

namespace nsscope {
namespace {

using bisync::Check;
using bisync::Code;
using bisync::Unit;
using bisync::Verdict;

/// After this many units, only noise reopens the question of the code.
constexpr std::uint8_t settled = 2;

bool is_block(const Unit& unit) { return unit.kind == bisync::Kind::Block; }
bool is_waiting(const Unit& unit) { return unit.kind == bisync::Kind::Incomplete; }

/// How well a unit speaks for the code that it was read in. Binary text reads equally well in both.
int merit_of(const Unit& unit, Code code) {
    if (unit.kind == bisync::Kind::Noise) return 0;
    if (unit.kind == bisync::Kind::Abort || unit.parity_error) return 1;
    if (is_waiting(unit)) return 2;
    if (!is_block(unit)) return 5;
    const bool readable = !unit.text.empty() && looks_like_text(unit.text, charset_of(code));
    return 3 + (readable ? 1 : 0) + (unit.verdict == Verdict::Good ? 2 : 0);
}

/// Whether `rest` is what could follow a block that has no check.
bool follows_cleanly(Bytes rest, Code code, bool whole) {
    const Unit next = bisync::parse(rest, {code, Check::None});
    return next.kind != bisync::Kind::Noise && next.id.empty() && !(whole && is_waiting(next));
}

}  // namespace

BisyncReader::Reading BisyncReader::read_as(const Context& context, Bytes bytes, Code code,
                                            bool whole) const {
    const std::optional<Check> forced = context.settings.bisync_check;
    Unit usual = bisync::parse(bytes, {code, forced.value_or(check_.value_or(Check::Crc16))});
    const bool open =
        is_waiting(usual) || (is_block(usual) && usual.verdict != Verdict::Good) || usual.records > 1;
    if (forced || !open || (usual.verdict == Verdict::Good && is_block(usual)) ||
        (check_ && is_waiting(usual) && !whole)) {
        return {std::move(usual), code};
    }

    // Until two bytes have followed the block, they could still be its CRC.
    const bool provisional = !whole && is_waiting(usual);
    Unit lrc = bisync::parse(bytes, {code, check_ == Check::Lrc ? Check::Crc16 : Check::Lrc});
    const bool possible = is_block(lrc) && (code == Code::Ascii || lrc.check == Check::Crc16);
    // One bad CRC in 128 starts with a good LRC, but then has a byte too many.
    const bool exact = check_ != Check::Crc16 || !is_block(usual) || lrc.whole.size() == usual.whole.size();
    if (possible && exact && lrc.verdict == Verdict::Good) return {std::move(lrc), code, provisional};
    if (check_ && is_block(usual)) return {std::move(usual), code};
    Unit bare = bisync::parse(bytes, {code, Check::None});
    if (is_block(bare) && bare.whole.size() == bytes.size()) return {std::move(bare), code, provisional};
    if (provisional) return {std::move(usual), code};
    // A frame holds one transmission, so two more bytes in it are a check whatever they look like.
    const bool ends_frame = whole && is_block(usual) && usual.whole.size() == bytes.size();
    if (is_block(bare) && !ends_frame && !checked_ &&
        follows_cleanly(slice(bytes, bare.whole.size()), code, whole)) {
        return {std::move(bare), code};
    }
    if (possible && lrc.whole.size() == bytes.size()) return {std::move(lrc), code};
    return {std::move(usual), code};
}

BisyncReader::Reading BisyncReader::choose(const Context& context, Bytes bytes, bool whole) const {
    if (const auto forced = context.settings.bisync_code) return read_as(context, bytes, *forced, whole);
    Reading current = read_as(context, bytes, code_, whole);
    const bool failed = current.unit.kind == bisync::Kind::Noise || (whole && is_waiting(current.unit));
    if (confidence_ >= settled && !failed) return current;
    Reading rival = read_as(context, bytes, code_ == Code::Ebcdic ? Code::Ascii : Code::Ebcdic, whole);
    const int own = merit_of(current.unit, current.code);
    const int theirs = merit_of(rival.unit, rival.code);
    // On a settled line, one stray byte that happens to be the other code's ENQ is still noise.
    if (confidence_ >= settled && (is_waiting(rival.unit) || rival.unit.whole.size() < 2)) return current;
    return theirs > own || (theirs == own && rival.unit.whole.size() > current.unit.whole.size())
               ? std::move(rival)
               : std::move(current);
}

void BisyncReader::drain(Context& context, End from, Bytes more, bool whole, const Visit& visit) {
    Pending& pending = pending_[from];
    context.counters.held.release(pending.bytes.size());
    // What fits in one frame is read in place, so that its fields lie in the frame.
    if (!pending.bytes.empty()) append(pending.bytes, more);
    Bytes rest = pending.bytes.empty() ? more : Bytes(pending.bytes);
    while (!rest.empty()) {
        // The limit also bounds the cost of reading a block afresh as each of its segments comes.
        const Bytes window = slice(rest, 0, limits::bisync_block);
        const Reading reading = choose(context, window, whole);
        const Unit& unit = reading.unit;
        const bool full = window.size() == limits::bisync_block;
        if (is_waiting(unit) && !whole && !full) break;
        if (is_waiting(unit) && full) context.note(Weird::MessageLimit);
        visit(unit, {from, pending.last, reading.code, reading.provisional && !full,
                     pending.shown == unit.whole.size()});
        pending.shown = reading.provisional && !full ? unit.whole.size() : 0;
        if (pending.shown > 0) break;
        if (merit_of(unit, reading.code) > 3) {
            confidence_ = reading.code == code_ ? std::min<std::uint8_t>(confidence_ + 1, settled) : 1;
            code_ = reading.code;
        }
        // Transparent ASCII has a CRC even on a line that uses LRC.
        const bool telling = !unit.transparent || reading.code == Code::Ebcdic;
        if (unit.verdict == Verdict::Good && is_block(unit) && telling) check_ = unit.check;
        checked_ |= unit.verdict == Verdict::Good;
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
