// How the replay of a whole service went, in bounded memory.
#pragma once

#include <map>
#include <mutex>
#include <set>

#include "dissectors/network/reply_times.hpp"
#include "endpoint/replay/player.hpp"

namespace nsscope::traffic {

/// Any thread may use it.
class ReplaySummary {
public:
    explicit ReplaySummary(Side played) : played_(played) {}

    /// One circuit's results, held until it is known which recorded circuit it was.
    class Card final : public Audience {
    public:
        void differ(const std::string& place, const Differences& differences) override;
        void note(const std::string& text) override;
        void replied(Duration recorded, Duration replayed) override;

    private:
        friend ReplaySummary;
        struct Entry {
            std::uint64_t count = 0;
            std::string place;
            std::string text;
        };

        /// By field and record.
        std::map<std::pair<std::string, std::string>, Entry> entries_;
        std::string first_note_;
        ReplyTimes recorded_;
        ReplyTimes replayed_;
    };

    /// `shortened` is why it was not played to its end, if the capture is to blame.
    void add_played(CircuitId circuit, Card card, const Verdict& verdict, std::string_view shortened);
    void add_skipped(CircuitId circuit, std::string_view why);
    /// A caller for which no recorded circuit was left.
    void add_stranger();

    /// Something was played, and all of that matched.
    [[nodiscard]] bool is_success() const;
    [[nodiscard]] std::uint64_t circuits() const;
    [[nodiscard]] std::string progress_line() const;
    [[nodiscard]] std::string text(Duration took) const;
    [[nodiscard]] std::string json(Duration took) const;

private:
    struct Circuits {
        std::uint64_t count = 0;
        /// The lowest.
        std::set<CircuitId> numbers;

        void add(CircuitId circuit);
        [[nodiscard]] std::string text() const;
    };
    struct Group {
        std::uint64_t count = 0;
        Circuits circuits;
        /// Of the lowest circuits.
        std::map<CircuitId, Card::Entry> examples;
    };
    using Groups = std::map<std::pair<std::string, std::string>, Group>;
    using Reasons = std::map<std::string, Circuits, std::less<>>;

    [[nodiscard]] std::vector<const Groups::value_type*> commonest_first() const;
    [[nodiscard]] std::string differences_text() const;
    [[nodiscard]] std::string counts_text() const;

    Side played_;
    mutable std::mutex mutex_;
    std::uint64_t matched_ = 0;
    std::uint64_t differed_ = 0;
    std::uint64_t skipped_ = 0;
    std::uint64_t strangers_ = 0;
    std::uint64_t sent_ = 0;
    std::uint64_t compared_ = 0;
    Groups groups_;
    Reasons skips_;
    Reasons shortenings_;
    std::map<CircuitId, std::string> notes_;
    ReplyTimes recorded_;
    ReplyTimes replayed_;
};

}  // namespace nsscope::traffic
