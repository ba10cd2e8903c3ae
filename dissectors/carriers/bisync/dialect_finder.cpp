#include "dissectors/carriers/bisync/dialect_finder.hpp"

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

DialectFinder::Reading DialectFinder::read_as(const Settings& settings, Bytes bytes, Code code,
                                              bool whole) const {
    const std::optional<Check> forced = settings.bisync_check;
    const bisync::Dialect as_usual{code, forced.value_or(check_.value_or(Check::Crc16))};
    const bisync::Dialect as_rival{code, check_ == Check::Lrc ? Check::Crc16 : Check::Lrc};
    const bisync::Dialect as_bare{code, Check::None};
    Unit usual = bisync::parse(bytes, as_usual);
    const bool open =
        is_waiting(usual) || (is_block(usual) && usual.verdict != Verdict::Good) || usual.records > 1;
    if (forced || !open || (usual.verdict == Verdict::Good && is_block(usual)) ||
        (check_ && is_waiting(usual) && !whole)) {
        return {std::move(usual), as_usual};
    }

    // Until two bytes have followed the block, they could still be its CRC.
    const bool provisional = !whole && is_waiting(usual);
    Unit lrc = bisync::parse(bytes, as_rival);
    const bool possible = is_block(lrc) && (code == Code::Ascii || lrc.check == Check::Crc16);
    // One bad CRC in 128 starts with a good LRC, but then has a byte too many.
    const bool exact = check_ != Check::Crc16 || !is_block(usual) || lrc.whole.size() == usual.whole.size();
    if (possible && exact && lrc.verdict == Verdict::Good) return {std::move(lrc), as_rival, provisional};
    if (check_ && is_block(usual)) return {std::move(usual), as_usual};
    Unit bare = bisync::parse(bytes, as_bare);
    if (is_block(bare) && bare.whole.size() == bytes.size()) return {std::move(bare), as_bare, provisional};
    if (provisional) return {std::move(usual), as_usual};
    // A frame holds one transmission, so two more bytes in it are a check whatever they look like.
    const bool ends_frame = whole && is_block(usual) && usual.whole.size() == bytes.size();
    if (is_block(bare) && !ends_frame && !checked_ &&
        follows_cleanly(slice(bytes, bare.whole.size()), code, whole)) {
        return {std::move(bare), as_bare};
    }
    if (possible && lrc.whole.size() == bytes.size()) return {std::move(lrc), as_rival};
    return {std::move(usual), as_usual};
}

DialectFinder::Reading DialectFinder::choose(const Settings& settings, Bytes bytes, bool whole) const {
    if (const auto forced = settings.bisync_code) return read_as(settings, bytes, *forced, whole);
    Reading current = read_as(settings, bytes, code_, whole);
    const bool failed = current.unit.kind == bisync::Kind::Noise || (whole && is_waiting(current.unit));
    if (confidence_ >= settled && !failed) return current;
    Reading rival = read_as(settings, bytes, code_ == Code::Ebcdic ? Code::Ascii : Code::Ebcdic, whole);
    const int own = merit_of(current.unit, current.dialect.code);
    const int theirs = merit_of(rival.unit, rival.dialect.code);
    // On a settled line, one stray byte that happens to be the other code's ENQ is still noise.
    if (confidence_ >= settled && (is_waiting(rival.unit) || rival.unit.whole.size() < 2)) return current;
    return theirs > own || (theirs == own && rival.unit.whole.size() > current.unit.whole.size())
               ? std::move(rival)
               : std::move(current);
}

void DialectFinder::learn(const Reading& reading) {
    const Unit& unit = reading.unit;
    const Code code = reading.dialect.code;
    if (merit_of(unit, code) > 3) {
        confidence_ = code == code_ ? std::min<std::uint8_t>(confidence_ + 1, settled) : 1;
        code_ = code;
    }
    // Transparent ASCII has a CRC even on a line that uses LRC.
    const bool telling = !unit.transparent || code == Code::Ebcdic;
    if (unit.verdict == Verdict::Good && is_block(unit) && telling) check_ = unit.check;
    checked_ |= unit.verdict == Verdict::Good;
}

}  // namespace nsscope
