// How the times of a capture are shown.
#pragma once

#include "decoder/core/calendar.hpp"

namespace nsscope {

/// What `--time` asks for.
enum class TimeStyle : std::uint8_t {
    Usual,  ///< seconds since the first frame in a column of TIME, and the local clock elsewhere
    Relative,
    Local,
    Utc,
};

/// A time in a table. It is spelt only if its column is printed.
struct Moment {
    enum class Form : std::uint8_t {
        Elapsed,    ///< programs get the seconds since the first frame
        Timestamp,  ///< they get the date and time in UTC
    };

    Duration elapsed{};
    Duration start{};
    Form form = Form::Elapsed;
    /// For people: the zone of the clock, or none for the seconds since the first frame.
    std::optional<Zone> zone;
    std::uint8_t decimals = 0;

    [[nodiscard]] std::string text() const {
        return zone ? clock_text(start + elapsed, *zone, decimals) : seconds_text(elapsed, 6);
    }
    auto operator<=>(const Moment&) const = default;
};

/// Each function takes a time since the first frame.
struct Clock {
    /// The first frame's time since 1970. Some formats have none.
    std::optional<Duration> start;
    TimeStyle style = TimeStyle::Usual;

    [[nodiscard]] Zone zone() const { return style == TimeStyle::Utc ? Zone::Utc : Zone::Local; }
    [[nodiscard]] Duration since_1970(Duration elapsed) const { return start.value_or(Duration{}) + elapsed; }

    /// For the column `time`.
    [[nodiscard]] Moment time(Duration elapsed) const {
        return moment(elapsed, Moment::Form::Elapsed, style >= TimeStyle::Local, 6);
    }
    /// For the column `timestamp`.
    [[nodiscard]] std::optional<Moment> timestamp(Duration elapsed) const {
        if (!start) return std::nullopt;
        return moment(elapsed, Moment::Form::Timestamp, style != TimeStyle::Relative, 0);
    }
    /// For a sentence or a heading.
    [[nodiscard]] std::string text(Duration elapsed, std::uint8_t decimals = 0) const {
        return moment(elapsed, Moment::Form::Elapsed, style != TimeStyle::Relative, decimals).text();
    }

private:
    [[nodiscard]] Moment moment(Duration elapsed, Moment::Form form, bool by_clock,
                                std::uint8_t decimals) const {
        return {elapsed, since_1970({}), form, by_clock && start ? std::optional(zone()) : std::nullopt,
                decimals};
    }
};

}  // namespace nsscope
