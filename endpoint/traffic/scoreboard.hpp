// What the processes of a load share. It holds no pointer and no lock, so one that dies harms no other.
#pragma once

#include <atomic>
#include <memory>

#include "endpoint/common/outcome.hpp"
#include "endpoint/traffic/faults.hpp"

namespace nsscope::traffic {

using endpoint::Clock;
using endpoint::Time;
using Counter = std::atomic<std::uint64_t>;

inline constexpr std::size_t most_load_circuits = 4096;

/// Times, each kept to within 2%.
class Latencies {
public:
    void add(Duration time);
    /// The time that this share of them did not exceed.
    [[nodiscard]] std::optional<Duration> percentile(double share) const;

private:
    static constexpr std::size_t steps_per_doubling = 36;
    std::array<Counter, 64 * steps_per_doubling> counts_{};
};

class ErrorTally {
public:
    void add(std::string_view text);
    [[nodiscard]] std::uint64_t total() const { return total_; }
    /// The first few kinds.
    [[nodiscard]] std::vector<std::pair<std::string, std::uint64_t>> kinds() const;

private:
    struct Kind {
        Counter hash = 0;
        Counter count = 0;
        std::array<char, 400> text{};
    };
    std::array<Kind, 16> kinds_{};
    Counter total_ = 0;
};

struct Scoreboard {
    /// In memory that children inherit.
    static std::shared_ptr<Scoreboard> make_shared_between_processes();

    /// Circuits open in order, one at a time. This many have been tried.
    Counter tried = 0;
    /// One failed to open, so the rest are not tried.
    std::atomic<bool> full = false;
    Counter open = 0;
    Counter most_open = 0;
    /// `never` until all that can open have.
    std::atomic<Time> start = endpoint::never;
    std::atomic<Time> last_reply{};
    /// When the rate next allows a message.
    std::atomic<Time> next_turn{};
    std::atomic<bool> stop = false;
    /// By circuit: since when it has waited for its peer, or zero.
    std::array<std::atomic<Time>, most_load_circuits> waiting_since{};

    Counter exchanges = 0;
    Counter bytes_sent = 0;
    Counter bytes_received = 0;
    Counter wrong_bytes = 0;
    std::array<Counter, misdeed_names.size()> faults{};
    Latencies latencies;
    ErrorTally errors;
};

template <typename Value>
void raise_to(std::atomic<Value>& most, Value value) {
    for (Value seen = most; seen < value && !most.compare_exchange_weak(seen, value);) continue;
}

}  // namespace nsscope::traffic
