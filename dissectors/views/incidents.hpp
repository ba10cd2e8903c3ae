// Findings as news, for a monitor: when a fault begins, that it goes on, and when it has cleared.
#pragma once

#include <map>
#include <set>

#include "dissectors/results/report.hpp"
#include "dissectors/text/table.hpp"

namespace nsscope {

struct Bulletin {
    enum class State : std::uint8_t { Raised, Repeated, Cleared };

    State state = State::Raised;
    /// From 1. An incident's bulletins share it.
    std::uint64_t incident = 0;
    /// Its count is of the whole incident so far.
    Finding finding;
    /// The capture file that is kept for it, if any.
    std::string file;
};

/// Those of `diagnose`, and more.
Columns bulletin_columns();
Row bulletin_row(const Bulletin& bulletin, const Clock& clock);
/// Its first line, for people.
std::string bulletin_heading(const Bulletin& bulletin, const Clock& clock);

/// An incident is the findings of one fault and subject, from the first until it has cleared. Times count
/// from the first frame, as a report's `elapsed` does.
class Incidents {
public:
    /// Call for each report, before its findings are added.
    void advance(const Report& report);
    void add(const Finding& finding);
    /// At the end of the input: tells the repeats that are still held back.
    void finish();

    /// What has happened since the last call.
    std::vector<Bulletin> take_news() { return std::exchange(news_, {}); }
    /// Those that have not cleared, by fault and severity.
    [[nodiscard]] std::map<std::pair<const Fault*, Severity>, std::uint64_t> open() const;
    /// Those that were dropped for room before they cleared.
    [[nodiscard]] std::uint64_t forgotten() const { return forgotten_; }

private:
    struct Incident {
        /// The latest of its worst findings, with the count of all.
        Finding finding;
        /// 0 once it has cleared. It stays a while, to show whether it comes straight back.
        std::uint64_t number = 0;
        std::uint64_t told_count = 0;
        Duration last{};
        Duration next_summary{};
        Duration summary_interval{};
        /// It has come back soon after clearing, so the next recovery must last before it is told.
        bool flaps = false;
        bool has_recovered = false;
    };
    using Key = std::pair<const Fault*, std::string>;

    Key key_for(Finding& finding);
    void make_room();
    void raise(const Key& key, Incident& incident, Finding finding);
    void recover(Sign sign);
    void review();
    /// Returns whether the passing of time can change it further.
    bool review(Incident& incident);
    void tell(Bulletin::State state, Incident& incident);
    void clear(Incident& incident);

    std::map<Key, Incident> incidents_;
    /// Of those that are open and have not recovered.
    std::multimap<Sign, Key> by_sign_;
    /// Those that time can change. Thousands of others may only wait for a sign.
    std::set<Key> lively_;
    /// How many began in this minute.
    std::map<const Fault*, std::size_t> begun_;
    std::vector<Bulletin> news_;
    Stamp at_;
    Duration now_{};
    Duration next_review_{};
    Duration next_minute_{};
    std::uint64_t numbers_ = 0;
    std::uint64_t forgotten_ = 0;
};

}  // namespace nsscope
