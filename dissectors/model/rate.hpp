// NETMON's PERIOD and THRESHOLD, and the running average that a rate is held against.
#pragma once

#include <chrono>
#include <cmath>
#include <optional>

namespace nsscope {

struct RateSettings {
    static constexpr unsigned longest_period = 600;

    std::chrono::seconds period{60};
    /// The change, in percent of the average, that flags a node.
    unsigned threshold = 50;
};

class RateAverage {
public:
    /// Returns whether the rate is off the average, as that was before.
    bool add(std::uint64_t rate, unsigned threshold) {
        const auto current = static_cast<double>(rate);
        const bool flagged = average_ && current != std::round(*average_) &&
                             std::abs(current - *average_) * 100 >= *average_ * threshold;
        average_ = (3 * average_.value_or(current) + current) / 4;
        return flagged;
    }
    [[nodiscard]] std::uint64_t value() const {
        return static_cast<std::uint64_t>(std::llround(average_.value_or(0)));
    }

private:
    std::optional<double> average_;
};

}  // namespace nsscope
