// The clock times that `--since` and `--until` pick.
#pragma once

#include "decoder/core/calendar.hpp"

namespace nsscope {

class Period {
public:
    /// All of time.
    Period() = default;
    /// Either may be empty. The end is not part of it. Throws `std::invalid_argument` with a message for the
    /// user.
    Period(std::string_view since, std::string_view until);

    [[nodiscard]] bool is_everything() const {
        return since_ == Duration::min() && until_ == Duration::max();
    }
    /// No time before the one or after the other is part of it.
    [[nodiscard]] Duration earliest() const { return cycle_ ? Duration::min() : since_; }
    [[nodiscard]] Duration latest() const { return cycle_ ? Duration::max() : until_; }
    /// `time` counts from 1970.
    [[nodiscard]] bool covers(Duration time) const;

private:
    void recur(const std::optional<RecurringTime>& since, const std::optional<RecurringTime>& until);

    Duration since_ = Duration::min();
    Duration until_ = Duration::max();
    /// A day or a week, if it comes round. Its ends then count from the start of a week.
    std::optional<Duration> cycle_;
    Zone zone_ = Zone::Local;
};

}  // namespace nsscope
