// Dates and times of day as text, in UTC or in the zone of this machine. A time counts from 1970.
#pragma once

#include "decoder/core/text.hpp"

namespace nsscope {

enum class Zone : std::uint8_t { Local, Utc };

/// "2026-11-08 02:00:04", with `decimals` digits after the seconds.
std::string clock_text(Duration time, Zone zone, int decimals = 0);
/// "2026-11-08T02:00:04.250000Z", as RFC 3339 has it.
std::string timestamp_text(Duration time);
/// In the manner of strftime.
std::string calendar_text(Duration time, Zone zone, const char* format);
/// How far into its week the time lies. A week begins on Monday.
Duration time_of_week(Duration time, Zone zone);
/// From 0, which is "Mon".
std::string_view weekday_name(std::size_t day);
/// "1.5 hours".
std::string span_text(Duration span);

/// Reads "2026-11-08 02:00:04.25", which may stop after the day or the minute, or Wireshark's "Nov 8, 2026
/// 02:00:04". It is local unless it ends in Z, UTC or an offset such as +01:00.
std::optional<Duration> parse_clock_time(std::string_view text);

/// A time that comes round each day, or each week.
struct RecurringTime {
    /// From 0, which is Monday.
    std::optional<unsigned> weekday;
    Duration time_of_day{};
    Zone zone = Zone::Local;
};
/// Reads "02:00", "Sun 02:00" or "Sunday". It is local unless it ends in Z or UTC.
std::optional<RecurringTime> parse_recurring_time(std::string_view text);

}  // namespace nsscope
