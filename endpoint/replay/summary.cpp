#include "endpoint/replay/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "dissectors/text/row_formats.hpp"

namespace nsscope::traffic {
namespace {

constexpr std::size_t most_groups = 500;
constexpr std::size_t most_numbers = 1000;
constexpr std::size_t most_examples = 3;
constexpr std::size_t shown_groups = 20;
constexpr std::size_t shown_numbers = 20;

/// Makes it if there is room.
template <typename Map>
auto& group_in(Map& groups, const typename Map::key_type& key) {
    return groups[groups.size() < most_groups || groups.contains(key)
                      ? key
                      : typename Map::key_type{"(others)", ""}];
}

template <typename Container>
void keep_lowest(Container& items, std::size_t most) {
    if (items.size() > most) items.erase(std::prev(items.end()));
}

std::array<std::string, 3> time_texts(const ReplyTimes& times, const char* unknown) {
    const auto text = [&](std::optional<Duration> time) { return time ? seconds_text(*time, 6) : unknown; };
    return {text(times.percentile(50)), text(times.percentile(95)), text(times.longest())};
}

std::string times_json(const ReplyTimes& times) {
    const auto texts = time_texts(times, "null");
    return fmt::format(R"({{"p50":{},"p95":{},"max":{}}})", texts[0], texts[1], texts[2]);
}

}  // namespace

void ReplaySummary::Card::differ(const std::string& place, const Differences& differences) {
    for (const Difference& each : differences) {
        Entry& entry = group_in(entries_, {each.field, each.record});
        if (entry.count++ == 0) entry = {1, place, each.text};
    }
}

void ReplaySummary::Card::note(const std::string& text) {
    if (first_note_.empty()) first_note_ = text;
}

void ReplaySummary::Card::replied(Duration recorded, Duration replayed) {
    recorded_.add(std::max(recorded, Duration{}));
    replayed_.add(replayed);
}

void ReplaySummary::Circuits::add(CircuitId circuit) {
    ++count;
    numbers.insert(circuit);
    keep_lowest(numbers, most_numbers);
}

std::string ReplaySummary::Circuits::text() const {
    const auto end =
        std::next(numbers.begin(), static_cast<std::ptrdiff_t>(std::min(numbers.size(), shown_numbers)));
    return fmt::format("circuit{} {}{}", count == 1 ? "" : "s", fmt::join(numbers.begin(), end, ", "),
                       count > shown_numbers ? fmt::format(" and {} more", count - shown_numbers) : "");
}

void ReplaySummary::add_played(CircuitId circuit, Card card, const Verdict& verdict,
                               std::string_view shortened) {
    if (!verdict.stopped.empty()) card.differ("stopped", {{"(stopped)", verdict.stopped}});
    const std::lock_guard lock(mutex_);
    ++(verdict.matches() ? matched_ : differed_);
    sent_ += verdict.sent;
    compared_ += verdict.compared;
    for (auto& [key, entry] : card.entries_) {
        Group& group = group_in(groups_, key);
        group.count += entry.count;
        if (group.examples.emplace(circuit, std::move(entry)).second) group.circuits.add(circuit);
        keep_lowest(group.examples, most_examples);
    }
    if (!shortened.empty()) shortenings_[std::string(shortened)].add(circuit);
    if (!card.first_note_.empty()) notes_.emplace(circuit, std::move(card.first_note_));
    keep_lowest(notes_, most_examples);
    // A caller's pauses are no reply times.
    if (played_ == Side::Called) return;
    recorded_.merge(card.recorded_);
    replayed_.merge(card.replayed_);
}

void ReplaySummary::add_skipped(CircuitId circuit, std::string_view why) {
    const std::lock_guard lock(mutex_);
    ++skipped_;
    skips_[std::string(why)].add(circuit);
}

void ReplaySummary::add_stranger() {
    const std::lock_guard lock(mutex_);
    ++strangers_;
}

bool ReplaySummary::is_success() const {
    const std::lock_guard lock(mutex_);
    return matched_ > 0 && differed_ + strangers_ == 0;
}

std::uint64_t ReplaySummary::circuits() const {
    const std::lock_guard lock(mutex_);
    return matched_ + differed_ + skipped_;
}

std::string ReplaySummary::counts_text() const {
    return fmt::format("{}: {} matched, {} differed, {} skipped",
                       counted(matched_ + differed_ + skipped_, "circuit"), matched_, differed_, skipped_);
}

std::string ReplaySummary::progress_line() const {
    const std::lock_guard lock(mutex_);
    return counts_text();
}

std::vector<const ReplaySummary::Groups::value_type*> ReplaySummary::commonest_first() const {
    std::vector<const Groups::value_type*> groups;
    groups.reserve(groups_.size());
    for (const auto& entry : groups_) groups.push_back(&entry);
    std::stable_sort(groups.begin(), groups.end(), [](const auto* left, const auto* right) {
        return left->second.count > right->second.count;
    });
    return groups;
}

std::string ReplaySummary::differences_text() const {
    std::string text;
    const auto groups = commonest_first();
    for (const auto* entry : std::span(groups).first(std::min(groups.size(), shown_groups))) {
        const auto& [field, record] = entry->first;
        const Group& group = entry->second;
        text += fmt::format("{}{}{}: {}, in {}\n", field, record.empty() ? "" : " of ", record,
                            counted(group.count, "time"), group.circuits.text());
        for (const auto& [circuit, example] : group.examples) {
            text += fmt::format("    circuit {}, {}: {}\n", circuit, example.place,
                                indented(example.text, "        "));
        }
    }
    if (groups.size() > shown_groups)
        text += fmt::format("and {} more, which --format json lists\n", groups.size() - shown_groups);
    return text.empty() ? text : text + "\n";
}

std::string ReplaySummary::text(Duration took) const {
    const std::lock_guard lock(mutex_);
    std::string text = differences_text();
    for (const auto& [why, circuits] : skips_) text += fmt::format("Skipped {}: {}.\n", circuits.text(), why);
    for (const auto& [why, circuits] : shortenings_)
        text += fmt::format("Played the start of {}: {}.\n", circuits.text(), why);
    for (const auto& [circuit, note] : notes_) text += fmt::format("Circuit {}, {}.\n", circuit, note);
    if (strangers_ > 0)
        text += fmt::format("No recorded circuit was left for {}.\n", counted(strangers_, "call"));
    if (replayed_.count() > 0) {
        text += fmt::format("Reply times, s {:>12}{:>12}{:>12}\n", "P50", "P95", "MAX");
        text += fmt::format("    recorded   {:>12}\n", fmt::join(time_texts(recorded_, ""), ""));
        text += fmt::format("    replayed   {:>12}\n", fmt::join(time_texts(replayed_, ""), ""));
    }
    const char* const turn = played_ == Side::Caller ? (compared_ == 1 ? "reply" : "replies")
                                                     : (compared_ == 1 ? "request" : "requests");
    const char* const outcome =
        differed_ + strangers_ > 0 ? "NO MATCH" : (matched_ > 0 ? "match" : "NOTHING PLAYED");
    return text + fmt::format("{}: {}; {} sent, {} {} compared, in {} s\n", outcome, counts_text(),
                              counted(sent_, "message"), compared_, turn, seconds_text(took, 3));
}

std::string ReplaySummary::json(Duration took) const {
    const std::lock_guard lock(mutex_);
    const auto reasons_json = [](const Reasons& reasons) {
        return json_list(reasons,
                         [](const auto& entry) {
                             return fmt::format(R"({{"reason":{},"count":{},"circuits":[{}]}})",
                                                json_string(entry.first), entry.second.count,
                                                fmt::join(entry.second.numbers, ","));
                         })
            .text;
    };
    const auto example_json = [](const auto& entry) {
        return fmt::format(R"({{"circuit":{},"place":{},"text":{}}})", entry.first,
                           json_string(entry.second.place), json_string(entry.second.text));
    };
    const auto group_json = [&](const Groups::value_type* entry) {
        const Group& group = entry->second;
        return fmt::format(R"({{"field":{},"record":{},"count":{},"circuits":[{}],"examples":{}}})",
                           json_string(entry->first.first),
                           entry->first.second.empty() ? "null" : json_string(entry->first.second),
                           group.count, fmt::join(group.circuits.numbers, ","),
                           json_list(group.examples, example_json).text);
    };
    return fmt::format(
        R"({{"circuits":{},"matched":{},"differed":{},"skipped":{},"differences":{},"recorded":{},"replayed":{},)"
        R"("skips":{},"shortened":{},"unrecorded_calls":{},"sent":{},"compared":{},"seconds":{}}})"
        "\n",
        matched_ + differed_ + skipped_, matched_, differed_, skipped_,
        json_list(commonest_first(), group_json).text, times_json(recorded_), times_json(replayed_),
        reasons_json(skips_), reasons_json(shortenings_), strangers_, sent_, compared_,
        seconds_text(took, 6));
}

}  // namespace nsscope::traffic
