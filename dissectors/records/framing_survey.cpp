#include "dissectors/records/framing_survey.hpp"

#include <algorithm>
#include <utility>

#include "dissectors/model/limits.hpp"

namespace nsscope::records {
namespace {

using Runs = FramingEvidence::Runs;
using Circuits = std::span<const Both<Side, FramingEvidence>>;

constexpr std::array<LengthPrefix, FramingEvidence::length_prefixes> length_prefixes{{{2, false},
                                                                                      {2, true},
                                                                                      {4, false},
                                                                                      {4, true},
                                                                                      {4, false, true},
                                                                                      {4, true, true},
                                                                                      {5, false, true},
                                                                                      {5, true, true},
                                                                                      {6, false, true},
                                                                                      {6, true, true}}};

/// Fewer messages could agree by chance.
constexpr std::size_t least_agreeing = 3;
/// One pair of random bytes in 64 is a length below this.
constexpr std::uint32_t small_length = 1024;
/// A bulk transfer fills segments of this size or more, whatever its messages are.
constexpr std::uint32_t full_segment = 512;

bool is_control(std::uint8_t byte) { return byte < ' ' || byte == 0xFF || byte == 0x25; }
/// A record's own last field is unlikely to end with it.
bool could_be_mark(std::uint8_t byte) {
    return is_control(byte) ||
           std::string_view("~;|$#!^\\").find(static_cast<char>(byte)) != std::string_view::npos;
}

/// The delimiter that all of the runs end with.
Buffer mark_of(const Runs& runs) {
    const std::uint8_t last = runs.end[1];
    if (runs.shared == 0 || !could_be_mark(last)) return {};
    if (runs.shared == 2 && is_control(last) && runs.end[0] != last &&
        (runs.end[0] == '\r' || (runs.end[0] == 0x1C && last == '\r'))) {
        return {runs.end.begin(), runs.end.end()};
    }
    return {last};
}

/// Nothing if the circuit refutes the framing; otherwise, how many of its messages show it.
using Support = std::optional<std::size_t>;

Support delimiter_support(const Runs& runs, const Buffer& mark) {
    if (runs.count == 0) return 0;
    if (runs.shared < mark.size() || !std::equal(mark.rbegin(), mark.rend(), runs.end.rbegin()))
        return std::nullopt;
    // Any text ends with a line's end, so a run of several lines shows less.
    if (mark.back() == '\n' || mark.back() == '\r') return runs.count - (runs.with_inner_mark * 2 + 2) / 3;
    // Several messages may come in one run, but so may numbers that hold the same byte.
    const bool is_usual =
        std::string_view("\0\3\4\x15\x1e\x25\xff", 7).find(static_cast<char>(mark.back())) !=
        std::string_view::npos;
    if (runs.with_double_mark || (!is_usual && runs.with_inner_mark * 4 > runs.count)) return std::nullopt;
    return runs.count;
}

Support support_of(const FramingEvidence& evidence, const Framing& framing) {
    const Runs& pushes = evidence.pushes;
    const Runs& turns = evidence.turns;
    if (framing.kind == Framing::Kind::Length) {
        const auto place = std::find(length_prefixes.begin(), length_prefixes.end(), framing.length) -
                           length_prefixes.begin();
        const std::uint8_t count = evidence.lengths.at(static_cast<std::size_t>(place));
        return count == FramingEvidence::refuted ? Support() : count;
    }
    if (framing.kind == Framing::Kind::Delimiter) {
        const Support by_push = delimiter_support(pushes, framing.delimiter);
        const Support by_turn = delimiter_support(turns, framing.delimiter);
        return by_push.value_or(0) > 0 || turns.count == 0 ? by_push : by_turn;
    }
    if (turns.size == framing.size) return turns.count;
    if (pushes.size == framing.size) return pushes.size < full_segment ? pushes.count : 0;
    return pushes.count + turns.count == 0 ? Support(0) : Support();
}

FramingVerdict tested(Circuits circuits, Side side, const Framing& framing) {
    FramingVerdict verdict{framing};
    for (const Both<Side, FramingEvidence>& circuit : circuits) {
        const Support support = support_of(circuit[side], framing);
        verdict.messages += support.value_or(0);
        verdict.agreeing += support.value_or(0) > 0 ? 1U : 0U;
        verdict.refuting += !support && !circuit[side].midway ? 1U : 0U;
    }
    return verdict;
}

/// A few callers may be strangers, such as a port scan. A size has less to show for itself than a mark has.
bool holds(const FramingVerdict& verdict) {
    // A few messages of one size that are large, or alone on their circuits, may be one thing fetched again.
    const bool is_weak = verdict.framing.kind == Framing::Kind::Size &&
                         (verdict.framing.size >= full_segment || verdict.messages == verdict.agreeing);
    return verdict.messages >= (is_weak ? 3 : 1) * least_agreeing &&
           verdict.refuting * (verdict.framing.kind == Framing::Kind::Size ? 50 : 9) <= verdict.agreeing;
}

/// The delimiters and sizes that the first circuits suggest.
std::vector<Framing> candidates_of(Circuits circuits, Side side, Framing::Kind kind) {
    constexpr std::size_t most = 16;
    std::vector<Framing> all;
    for (const Both<Side, FramingEvidence>& circuit : circuits) {
        for (const Runs* runs : {&circuit[side].pushes, &circuit[side].turns}) {
            const Framing each = kind == Framing::Kind::Size
                                     ? Framing{kind, runs->size}
                                     : Framing{.kind = kind, .delimiter = mark_of(*runs)};
            // One byte at a time is typing.
            if ((each.size > 1 || !each.delimiter.empty()) &&
                std::find(all.begin(), all.end(), each) == all.end())
                all.push_back(each);
        }
        if (all.size() >= most) break;
    }
    return all;
}

std::optional<FramingVerdict> best_of(Circuits circuits, Side side, const std::vector<Framing>& candidates) {
    std::optional<FramingVerdict> best;
    for (const Framing& framing : candidates) {
        FramingVerdict verdict = tested(circuits, side, framing);
        if (holds(verdict) && (!best || verdict.messages > best->messages)) best = std::move(verdict);
    }
    return best;
}

std::optional<FramingVerdict> survey_side(Circuits circuits, Side side) {
    for (const LengthPrefix prefix : length_prefixes) {
        FramingVerdict verdict = tested(circuits, side, {.kind = Framing::Kind::Length, .length = prefix});
        if (holds(verdict)) return verdict;
    }
    auto marked = best_of(circuits, side, candidates_of(circuits, side, Framing::Kind::Delimiter));
    auto sized = best_of(circuits, side, candidates_of(circuits, side, Framing::Kind::Size));
    if (!marked || !sized) return marked ? marked : sized;
    // Records of one size that end alike. Only a line's end is surely no part of them.
    const Buffer& mark = marked->framing.delimiter;
    const bool is_inside = std::any_of(circuits.begin(), circuits.end(), [&](const auto& circuit) {
        const Runs& runs =
            circuit[side].turns.size == sized->framing.size ? circuit[side].turns : circuit[side].pushes;
        return runs.with_inner_mark > 0;
    });
    return mark.size() == 2 || ((mark[0] == '\n' || mark[0] == '\r') && !is_inside) ? marked : sized;
}

}  // namespace

void FramingProbe::Chain::add(Bytes segment, LengthPrefix prefix) {
    for (Reader reader(segment); !broken && !reader.at_end();) {
        if (length_bytes == 0 && value > 0) {
            value -= static_cast<std::uint32_t>(
                reader.take(std::min<std::size_t>(value, reader.remaining())).size());
            continue;
        }
        const auto longer = prefix.with(value, reader.u8());
        value = longer.value_or(0);
        broken = !longer;
        if (broken || ++length_bytes < prefix.size) continue;
        length_bytes = 0;
        broken = value <= (prefix.inclusive ? prefix.size : 0) || value > limits::record_bytes;
        if (prefix.inclusive) value -= prefix.size;
        // Where all is digits, any of them make a length.
        if (!prefix.decimal && value < small_length && small < FramingEvidence::refuted - 1) ++small;
    }
}

void FramingProbe::Run::add(Bytes segment, Runs& runs) {
    size += static_cast<std::uint32_t>(segment.size());
    const std::uint8_t mark = runs.count == 0 ? segment.back() : runs.end[1];
    if ((runs.count > 0 && runs.shared == 0) || !could_be_mark(mark)) return;
    marks += static_cast<std::uint32_t>(std::count(segment.begin(), segment.end(), mark));
    runs.with_double_mark |=
        runs.count > 0 && std::search_n(segment.begin(), segment.end(), 2, mark) != segment.end();
}

void FramingProbe::Run::end(std::array<std::uint8_t, 2> last, Runs& runs) {
    if (size == 0) return;
    if (runs.count++ == 0) runs = {.size = size, .count = 1, .end = last, .shared = 2};
    if (runs.size != size) runs.size = 0;
    if (last[0] != runs.end[0]) runs.shared = std::min<std::uint8_t>(runs.shared, 1);
    if (last[1] != runs.end[1]) runs.shared = 0;
    if (marks > 1) ++runs.with_inner_mark;
    // A mark by itself would be an empty message.
    runs.with_double_mark |= last[0] == last[1];
    *this = {};
}

void FramingProbe::Direction::end_turn() {
    if (turn.size == 0 || left == 0) return;
    turn.end(last, evidence.turns);
    for (Chain& chain : chains) {
        if (chain.is_between()) ++chain.turns;
    }
}

void FramingProbe::add(const Data& data) {
    if (data.late || data.bytes.empty()) return;
    sides_[other(data.side)].end_turn();
    Direction& own = sides_[data.side];
    if (own.left == 0 || --own.left == 0) return;
    for (std::size_t i = 0; i < own.chains.size(); ++i) {
        Chain& chain = own.chains.at(i);
        if (chain.broken) continue;
        chain.add(data.bytes, length_prefixes.at(i));
        if (data.push && chain.is_between()) ++chain.pushes;
    }
    own.last = {data.bytes.size() > 1 ? data.bytes[data.bytes.size() - 2] : own.last[1], data.bytes.back()};
    own.push.add(data.bytes, own.evidence.pushes);
    own.turn.add(data.bytes, own.evidence.turns);
    if (data.push) own.push.end(own.last, own.evidence.pushes);
}

Both<Side, FramingEvidence> FramingProbe::evidence(Start start, bool ended) const {
    Both<Side, FramingEvidence> both;
    for (const Side side : {Side::Caller, Side::Called}) {
        Direction direction = sides_[side];
        const std::uint8_t turns = direction.evidence.turns.count;
        if (ended) direction.end_turn();
        FramingEvidence& evidence = both[side] = direction.evidence;
        evidence.midway = start == Start::Midway;
        for (std::size_t i = 0; i < direction.chains.size(); ++i) {
            const Chain& chain = direction.chains.at(i);
            // Both sides may send at once, and the capture may end in mid-message.
            const bool fits = !chain.broken && chain.turns * 4 >= turns * 3;
            const int pushes = chain.pushes * 2 >= evidence.pushes.count ? chain.pushes : 0;
            const int small = chain.small > 2 * least_agreeing || chain.turns > 0 ? chain.small : 0;
            evidence.lengths.at(i) =
                fits ? static_cast<std::uint8_t>(std::max<int>({chain.turns, pushes, small}))
                     : FramingEvidence::refuted;
            if (evidence.lengths.at(i) == 0 && evidence.turns.count > 0)
                evidence.lengths.at(i) = FramingEvidence::refuted;
        }
    }
    return both;
}

Both<Side, std::optional<FramingVerdict>> survey_framing(Circuits circuits) {
    Both<Side, std::optional<FramingVerdict>> both{survey_side(circuits, Side::Caller),
                                                   survey_side(circuits, Side::Called)};
    // Both sides mostly use the same marks, so one side's need only fit the other.
    for (const Side side : {Side::Caller, Side::Called}) {
        const std::optional<FramingVerdict>& known = both[other(side)];
        if (!known || known->framing.kind == Framing::Kind::Size ||
            (both[side] && both[side]->framing.kind != Framing::Kind::Size))
            continue;
        FramingVerdict verdict = tested(circuits, side, known->framing);
        if (verdict.agreeing > 0 && verdict.refuting == 0) both[side] = std::move(verdict);
    }
    return both;
}

}  // namespace nsscope::records
