// What the report keeps of a capture of any length.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <map>
#include <memory>

#include "dissectors/results/report.hpp"

namespace nsscope::cli {

/// Frames and bytes in periods, which grow to keep their number small.
class Timeline {
public:
    struct Period {
        std::uint64_t frames = 0;
        std::uint64_t bytes = 0;
    };

    void add(Duration time, std::uint64_t bytes);
    [[nodiscard]] const std::vector<Period>& periods() const { return periods_; }
    [[nodiscard]] Duration period() const { return period_; }

private:
    std::vector<Period> periods_;
    Duration period_ = std::chrono::milliseconds(1);
};

/// Who talks to which service.
class Inventory {
public:
    struct Use {
        std::uint64_t circuits = 0;
        std::uint64_t failed = 0;
        Both<Side, std::uint64_t> bytes;
        Duration first = Duration::max();
        Duration last = Duration::min();
        FrameNumber last_frame = 0;

        void add(const Use& more);
        [[nodiscard]] std::uint64_t all_bytes() const { return bytes.first + bytes.second; }
    };
    struct Offer {
        std::string node;
        Transport transport = Transport::Tcp;
        std::uint16_t address = 0;
        /// Its name, or empty.
        std::string_view service;
        Evidence evidence = Evidence::Inferred;
        std::string socket_name;

        auto operator<=>(const Offer&) const = default;
    };
    /// By the caller's address.
    using Callers = std::map<std::string, Use>;

    void add(const CircuitInfo& circuit, bool failed);
    [[nodiscard]] const std::map<Offer, Callers>& offers() const { return offers_; }
    /// Of every circuit, also those that have been forgotten.
    [[nodiscard]] const Use& total() const { return total_; }

private:
    void forget_oldest();

    std::map<Offer, Callers> offers_;
    std::size_t entries_ = 0;
    Use total_;
};

/// The first and the last calls of one circuit.
struct Ladder {
    CircuitInfo circuit;
    std::vector<Call> first;
    std::vector<Call> last;
    std::uint64_t left_out = 0;
    Finding failure;
    /// How many circuits between the same ends failed in the same way.
    std::uint64_t alike = 1;
};

/// Keeps the ladders of the circuits that fail.
class Failures {
public:
    void add(const Call& call);
    void add(const Finding& finding);
    /// Returns whether it failed. Its ladder is kept only if it is `wanted`.
    bool finish(const CircuitInfo& circuit, bool wanted);
    [[nodiscard]] const std::vector<Ladder>& ladders() const { return ladders_; }

private:
    struct Open {
        std::vector<Call> first;
        std::vector<Call> last;
        std::uint64_t left_out = 0;
        std::unique_ptr<Finding> failure;
    };

    absl::flat_hash_map<CircuitId, Open> open_;
    std::size_t kept_calls_ = 0;
    std::vector<Ladder> ladders_;
};

}  // namespace nsscope::cli
