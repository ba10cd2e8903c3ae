// What the report keeps of a capture of any length.
#pragma once

#include <absl/container/flat_hash_map.h>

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

    /// For each frame that is counted. `elapsed` is its report's.
    void add(Stamp at, Duration elapsed, std::uint64_t bytes);
    [[nodiscard]] std::uint64_t frames() const { return frames_; }
    /// The first frame's time, from which the periods count.
    [[nodiscard]] Duration start() const { return start_; }
    [[nodiscard]] Duration length() const { return length_; }
    [[nodiscard]] const std::vector<Period>& periods() const { return periods_; }
    [[nodiscard]] Duration period() const { return period_; }

private:
    std::vector<Period> periods_;
    Duration period_ = std::chrono::milliseconds(1);
    std::uint64_t frames_ = 0;
    Duration start_{};
    Duration first_elapsed_{};
    Duration length_{};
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
    /// Its ladder is kept only if it is `wanted`.
    void finish(const CircuitInfo& circuit, bool wanted);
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
