// Who talks to what: each service and its callers, how much, when, and how quickly it replies.
#pragma once

#include <absl/container/btree_map.h>
#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/container/inlined_vector.h>

#include "dissectors/filter/selection.hpp"
#include "dissectors/network/reply_times.hpp"

namespace nsscope {

/// A count for each hour of a week, from Monday.
class WeekHours {
public:
    static constexpr std::size_t hours_in_a_day = 24;
    static constexpr std::size_t size = 7 * hours_in_a_day;

    void add(std::size_t hour, std::uint32_t count = 1);
    void merge(const WeekHours& more);
    [[nodiscard]] std::array<std::uint32_t, size> counts() const;
    /// "Sun 02", "Mon-Fri 08-17" or "all week": the days, and the hours in which circuits began on them.
    [[nodiscard]] std::string text() const;

private:
    /// Most callers use few hours, and a scan makes very many callers.
    absl::InlinedVector<std::pair<std::uint8_t, std::uint32_t>, 2> used_;
};

class Inventory {
public:
    /// A service on one node.
    struct Offer {
        /// Its address.
        std::string node;
        Transport transport = Transport::Tcp;
        /// The TCP port or X.25 socket address, or 0.
        std::uint16_t address = 0;
        /// Its name, or that of its well-known port; or empty.
        std::string_view service;
        std::string socket_name;

        auto operator<=>(const Offer&) const = default;
    };

    struct Use {
        std::uint32_t circuits = 0;
        std::uint32_t failed = 0;
        Both<Side, std::uint64_t> bytes;
        /// Since the first frame.
        Duration first = Duration::max();
        Duration last = Duration::min();
        WeekHours hours;
        ReplyTimes replies;
        /// The best that any of its circuits had for the service.
        Evidence evidence = Evidence::Inferred;

        void merge(const Use& more);
        [[nodiscard]] std::uint64_t all_bytes() const { return bytes.first + bytes.second; }
    };
    /// By the caller's address.
    using Callers = std::vector<std::pair<std::string_view, const Use*>>;

    /// Beyond `most_pairs` of caller and service, the circuits of a new pair count only in the total. Those
    /// without data, such as a scan's, get a quarter of that room.
    explicit Inventory(std::size_t most_pairs = SIZE_MAX) : most_pairs_(most_pairs) {}

    /// What an end's node is listed under.
    static std::string address_of(const Endpoint& end) { return end.id.empty() ? end.node() : end.id; }

    /// The analysis must have findings.
    void add(const Report& report, const Selection& selection);

    /// Calls `visit` for each service, in order of node and port, with its callers, the busiest first.
    void for_each(const std::function<void(const Offer&, const Callers&)>& visit) const;
    [[nodiscard]] const Use& total() const { return total_; }
    /// The circuits that there was no room for.
    [[nodiscard]] std::uint64_t left_out() const { return left_out_; }

private:
    /// An index of `names_`.
    using Name = std::uint32_t;

    struct Key {
        Name node = 0;
        std::uint16_t address = 0;
        Transport transport = Transport::Tcp;
        Name service = 0;
        Name socket_name = 0;
        Name caller = 0;

        auto operator<=>(const Key&) const = default;
    };

    void add(const CircuitInfo& circuit, Use use, const Clock& clock);
    /// Without `room`, a new text gets a name that no key has.
    Name name_of(std::string_view text, bool room);

    std::size_t most_pairs_;
    std::uint64_t left_out_ = 0;
    absl::btree_map<Key, Use> uses_;
    Use total_;
    absl::btree_map<std::string, Name, std::less<>> names_;
    // Of the circuits that are open.
    absl::flat_hash_map<CircuitId, ReplyTimes> replies_;
    absl::flat_hash_set<CircuitId> failed_;
};

}  // namespace nsscope
