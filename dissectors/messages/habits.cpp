#include "dissectors/messages/habits.hpp"

#include <fmt/format.h>

#include <set>

#include "dissectors/inference/sample.hpp"
#include "dissectors/inference/tables.hpp"
#include "dissectors/records/framing_survey.hpp"

namespace nsscope {
namespace {

using inference::Rows;
using records::Framing;
using Basis = Habits::Basis;

std::string reason_for(const records::FramingVerdict& verdict) {
    const std::string where =
        fmt::format("{} on {}", counted(verdict.messages, "message"), counted(verdict.agreeing, "circuit"));
    switch (verdict.framing.kind) {
        case Framing::Kind::Length: return "such a length leads to the end of " + where;
        case Framing::Kind::Delimiter: return "it ends " + where;
        default: return "that is the size of " + where;
    }
}

Rows rows_of(const std::vector<Message>& messages, Side side) {
    Rows rows;
    for (const Message& message : messages) {
        if (message.record.side == side && message.is_whole) rows.emplace_back(message.record.bytes);
    }
    return rows;
}

/// Whether PSH falls within messages, so that only the other side's answer shows where one ends.
bool pushes_within(const Rows& pushes, const Rows& turns) {
    constexpr std::size_t fewest = 8;
    constexpr std::size_t full_segment = 512;
    if (turns.size() < fewest || pushes.size() < turns.size() + fewest / 2) return false;
    std::map<std::size_t, std::size_t> sizes;
    std::set<std::uint8_t> turn_starts;
    std::set<std::size_t> turn_sizes;
    for (const Bytes push : pushes) ++sizes[push.size()];
    for (const Bytes turn : turns) {
        turn_starts.insert(turn.front());
        turn_sizes.insert(turn.size());
    }
    if (sizes.rbegin()->first >= full_segment &&
        turn_sizes.upper_bound(sizes.rbegin()->first) != turn_sizes.end() &&
        sizes.rbegin()->second * 2 >= pushes.size() - turns.size()) {
        return true;
    }
    const auto strange = static_cast<std::size_t>(std::count_if(
        pushes.begin(), pushes.end(), [&](Bytes push) { return !turn_starts.contains(push.front()); }));
    const auto rare = static_cast<std::size_t>(
        std::count_if(sizes.begin(), sizes.end(), [](const auto& each) { return each.second <= 2; }));
    const bool turns_are_alike = turn_starts.size() * 3 <= turns.size();
    return turns_are_alike &&
           (sizes.size() > 2 * turn_sizes.size() || (strange * 4 > pushes.size() - turns.size() && rare > 2));
}

/// Whether a pattern of `size` bytes is only that of a few kinds of message, which come in the same order.
bool take_turns(const Rows& pushes, std::size_t size) {
    constexpr std::size_t few = 4;
    std::set<std::size_t> sizes;
    for (const Bytes push : pushes) sizes.insert(push.size());
    return !sizes.empty() && sizes.size() <= few && *sizes.rbegin() < size;
}

class Study {
public:
    Study(std::span<const Happening> happenings, const Settings& settings)
        : happenings_(happenings), settings_(settings) {
        for (const Happening& each : happenings) {
            if (each.selected && each.data()) selected_.insert(each.circuit());
        }
    }

    Habits run() {
        find_charset();
        const inference::Alphabet alphabet(habits_.charset.value_or(Charset::Roman8));
        survey();
        for (const Side side : {Side::Caller, Side::Called}) {
            if (habits_.sides[side].basis == Basis::Unknown) cut_without_marks(side, alphabet);
        }
        const std::vector<Message> messages = cut(habits_);
        for (const Side side : {Side::Caller, Side::Called}) {
            constexpr std::size_t most = 2000;
            const Rows rows = inference::some_of(rows_of(messages, side), most);
            habits_.sides[side].key = inference::find_kind_key(rows, alphabet);
            if (habits_.sides[side].basis == Basis::Unknown)
                find_sizes(habits_.sides[side], rows, alphabet.charset());
        }
        habits_.answers_in_order = is_one_for_one(messages);
        return std::move(habits_);
    }

private:
    [[nodiscard]] std::vector<Message> cut(const Habits& habits) const {
        std::vector<Message> messages;
        MessageCutter cutter = habits.cutter(settings_);
        for (const Happening& each : happenings_) {
            if (selected_.contains(each.circuit()))
                cutter.add(each, [&](Message&& message) { messages.push_back(std::move(message)); });
            if (messages.size() > most_messages) break;
        }
        return messages;
    }

    void find_charset() {
        habits_.charset = settings_.given_charset();
        Rows rows;
        for (const Happening& each : happenings_) {
            if (const auto data = each.data(); data && selected_.contains(each.circuit()))
                rows.push_back(data->bytes);
        }
        if (!habits_.charset && inference::looks_like_ebcdic(rows)) habits_.charset = Charset::Ebcdic;
    }

    void survey() {
        constexpr std::uint8_t segments = 250;
        struct Probed {
            const CircuitInfo* info = nullptr;
            records::FramingProbe probe{segments};
            bool ended = false;
        };
        std::map<CircuitId, Probed> circuits;
        for (const Happening& each : happenings_) {
            if (const auto* info = std::get_if<0>(&each.what)) {
                if ((*info)->transport == Transport::Tcp && selected_.contains(each.circuit()))
                    circuits[each.circuit()].info = info->get();
            }
            const auto found = circuits.find(each.circuit());
            if (found == circuits.end()) continue;
            Probed& circuit = found->second;
            const auto* event = std::get_if<CircuitEvent>(&each.what);
            if (const auto* gap = event != nullptr ? std::get_if<Gap>(&event->what) : nullptr)
                circuit.probe.gap(gap->side);
            circuit.ended = std::holds_alternative<Happening::Finished>(each.what);
            if (const auto data = each.data()) {
                circuit.probe.add(*data);
                note_sender(*circuit.info, data->side);
            }
        }
        std::vector<Both<Side, FramingEvidence>> evidence;
        evidence.reserve(circuits.size());
        for (const auto& [id, circuit] : circuits)
            evidence.push_back(circuit.probe.evidence(circuit.info->start, circuit.ended));
        const auto verdicts = records::survey_framing(evidence);
        for (const Side side : {Side::Caller, Side::Called}) {
            Habits::OfSide& own = habits_.sides[side];
            if (own.basis == Basis::Unknown && verdicts[side])
                own = {Basis::Found, verdicts[side]->framing, reason_for(*verdicts[side])};
        }
    }

    void note_sender(CircuitInfo circuit, Side side) {
        Habits::OfSide& own = habits_.sides[side];
        if (own.basis != Basis::Unneeded) return;
        circuit.service = &services::unknown;
        const auto rules =
            settings_.plan ? settings_.plan->rules_for(circuit, side) : std::vector<const records::Rule*>();
        own = rules.empty() ? Habits::OfSide{Basis::Unknown}
                            : Habits::OfSide{Basis::Given, settings_.plan->framing_of(rules), "it was given"};
        // That of a copybook is no use on a circuit that its rules leave out.
        if (own.framing.needs_layout()) own.framing = {Framing::Kind::Push};
    }

    void cut_without_marks(Side side, const inference::Alphabet& alphabet) {
        Habits::OfSide& own = habits_.sides[side];
        const std::vector<Message> pushes = cut(habits_);
        own.framing = {Framing::Kind::Turn};
        const std::vector<Message> turns = cut(habits_);
        const Rows streams = rows_of(turns, side);
        // With nobody to answer, a long stream is never cut.
        Buffer start;
        for (const Message& each : pushes) {
            const bool is_first =
                each.record.side == side && each.record.circuit == pushes.front().record.circuit;
            if (streams.empty() && is_first && start.size() < UINT16_MAX) append(start, each.record.bytes);
        }
        const auto size = inference::find_record_size(streams.empty() ? Rows{start} : streams, alphabet);
        if (size && !take_turns(rows_of(pushes, side), *size)) {
            own = {Basis::Found, {Framing::Kind::Size, *size}, "the kinds of byte repeat at that distance"};
        } else if (!pushes_within(rows_of(pushes, side), streams)) {
            own.framing = {Framing::Kind::Push};
        }
    }

    /// A program that sends ahead may have several messages put into one segment.
    static void find_sizes(Habits::OfSide& own, const Rows& rows, Charset charset) {
        if (own.key.by != inference::KindKey::By::Field) return;
        for (const Bytes row : rows) {
            const auto entry =
                own.sizes.try_emplace(own.key.kind_of(row, row.size(), charset).value_or(""), row.size())
                    .first;
            entry->second = std::min(entry->second, row.size());
        }
        std::size_t longer = 0;
        std::size_t parted = 0;
        for (const Bytes row : rows) {
            longer +=
                row.size() > own.sizes.at(own.key.kind_of(row, row.size(), charset).value_or("")) ? 1U : 0U;
            parted += own.parts_of(row, charset).size() > 1 ? 1U : 0U;
        }
        if (parted * 10 < longer * 9) own.sizes.clear();
    }

    /// But for a greeting, and a farewell.
    [[nodiscard]] bool is_one_for_one(const std::vector<Message>& messages) const {
        struct Balance {
            std::int64_t waiting = 0;
            /// After the latest reply.
            std::int64_t left = 0;
        };
        std::map<CircuitId, Balance> circuits;
        for (const Message& message : messages) {
            if (!message.is_whole) continue;
            const records::Record& record = message.record;
            const auto count = static_cast<std::int64_t>(
                habits_.sides[record.side].parts_of(record.bytes, record.charset).size());
            Balance& balance = circuits[record.circuit];
            balance.waiting = record.side == Side::Caller
                                  ? balance.waiting + count
                                  : std::max<std::int64_t>(balance.waiting - count, 0);
            if (record.side == Side::Called) balance.left = balance.waiting;
        }
        std::int64_t unanswered = 0;
        for (const Happening& each : happenings_) {
            const auto found = circuits.find(each.circuit());
            if (found == circuits.end() || !std::holds_alternative<Happening::Finished>(each.what)) continue;
            unanswered += found->second.left;
            circuits.erase(found);
        }
        // On a circuit that is still open, some may be on their way.
        for (const auto& [id, balance] : circuits) unanswered += std::max<std::int64_t>(balance.left - 16, 0);
        return unanswered * 200 <= std::ssize(messages);
    }

    static constexpr std::size_t most_messages = 20000;

    std::span<const Happening> happenings_;
    const Settings& settings_;
    std::set<CircuitId> selected_;
    Habits habits_;
};

}  // namespace

std::vector<Bytes> Habits::OfSide::parts_of(Bytes message, Charset code) const {
    std::vector<Bytes> parts;
    for (Bytes rest = message; !rest.empty() && !sizes.empty(); rest = rest.subspan(parts.back().size())) {
        const auto size = sizes.find(key.kind_of(rest, rest.size(), code).value_or(""));
        if (size == sizes.end() || size->second > rest.size()) return {message};
        parts.push_back(rest.first(size->second));
    }
    return parts.empty() ? std::vector{message} : parts;
}

Habits study_habits(std::span<const Happening> happenings, const Settings& settings) {
    return Study(happenings, settings).run();
}

}  // namespace nsscope
