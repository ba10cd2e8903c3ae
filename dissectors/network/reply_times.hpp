// The spread of any number of delays, in bounded memory.
#pragma once

#include <vector>

#include "decoder/core/text.hpp"

namespace nsscope {

/// Counts each delay rounded to three digits, so a percentile is within half a percent.
class ReplyTimes {
public:
    void add(Duration delay);
    void merge(const ReplyTimes& more);

    [[nodiscard]] std::uint64_t count() const;
    /// The shortest delay that `percent` of them do not exceed.
    [[nodiscard]] std::optional<Duration> percentile(unsigned percent) const;
    [[nodiscard]] std::optional<Duration> longest() const {
        return buckets_.empty() ? std::nullopt : std::optional(longest_);
    }

private:
    struct Bucket {
        /// A thousand times the power of ten, and the three digits, of its microseconds.
        std::uint64_t code : 16;
        std::uint64_t count : 48;
    };

    void add_to(std::uint16_t code, std::uint64_t count);

    /// In order of code.
    std::vector<Bucket> buckets_;
    Duration longest_{};
};

}  // namespace nsscope
