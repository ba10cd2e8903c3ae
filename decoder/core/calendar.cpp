#include "decoder/core/calendar.hpp"

#include <utility>

#include <fmt/compile.h>

#include <cmath>
#include <ctime>

namespace nsscope {
namespace {

using namespace std::chrono_literals;
using std::chrono::floor;
using std::chrono::seconds;

constexpr auto weekdays = std::to_array<std::string_view>(
    {"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"});
constexpr auto month_names =
    std::to_array<std::string_view>({"January", "February", "March", "April", "May", "June", "July", "August",
                                     "September", "October", "November", "December"});
constexpr int first_year = 1900;
/// Nanoseconds since 1970 run out soon after.
constexpr int last_year = 2200;

std::tm parts_of(Duration time, Zone zone) {
    const std::time_t whole = floor<seconds>(time).count();
    std::tm parts{};
    (zone == Zone::Utc ? gmtime_r : localtime_r)(&whole, &parts);
    return parts;
}

/// Reads the parts of a date or time in turn. A part that is not there takes nothing.
class TimeScanner {
public:
    explicit TimeScanner(std::string_view text) : text_(lower_case(without_blanks(text))), rest_(text_) {}
    TimeScanner(const TimeScanner&) = delete;
    TimeScanner& operator=(const TimeScanner&) = delete;

    [[nodiscard]] bool at_end() const { return rest_.empty(); }
    bool take(std::string_view word) {
        if (!rest_.starts_with(word)) return false;
        rest_ = without_blanks(rest_.substr(word.size()));
        return true;
    }
    bool take_utc() { return take("z") || take("utc") || take("gmt"); }

    std::optional<int> number(std::size_t most_digits) {
        const std::string_view digits = take_digits(most_digits);
        if (digits.empty()) return std::nullopt;
        int value = 0;
        for (const char digit : digits) value = value * 10 + (digit - '0');
        return value;
    }
    /// The place of a name that is written out, or cut to three letters.
    std::optional<unsigned> name(std::span<const std::string_view> names) {
        for (unsigned i = 0; i < names.size(); ++i) {
            if (take(lower_case(names[i])) || take(lower_case(names[i].substr(0, 3)))) return i;
        }
        return std::nullopt;
    }

    /// Midnight if there is none, and nothing if it is wrong.
    std::optional<Duration> time_of_day() {
        const auto hour = number(2);
        if (!hour) return Duration{};
        const auto minute = take(":") ? number(2) : std::nullopt;
        const auto second = take(":") ? number(2) : 0;
        if (!minute || !second || *minute > 59 || *second > 60) return std::nullopt;
        Duration time = *hour * 1h + *minute * 1min + *second * 1s;
        Duration unit = 1s;
        for (const char digit : take(".") ? take_digits(9) : "") time += (digit - '0') * (unit /= 10);
        return time <= 24h ? std::optional(time) : std::nullopt;
    }

    std::optional<std::chrono::year_month_day> date() {
        std::optional<int> year;
        std::optional<int> month;
        std::optional<int> day;
        if (const auto named = name(month_names)) {
            month = *named + 1;
            day = number(2);
            take(",");
            year = number(4);
        } else {
            year = number(4);
            if (take("-")) month = number(2);
            if (take("-")) day = number(2);
        }
        if (!year || !month || !day || *year < first_year || *year > last_year) return std::nullopt;
        const auto found = std::chrono::year(*year) / *month / *day;
        return found.ok() ? std::optional(found) : std::nullopt;
    }

    /// How far the zone that is named lies ahead of UTC.
    std::optional<Duration> offset() {
        const bool named = take_utc();
        const bool behind = take("-");
        if (!behind && !take("+")) return named ? std::optional(Duration{}) : std::nullopt;
        const int hours = number(2).value_or(0);
        take(":");
        return (hours * 1h + number(2).value_or(0) * 1min) * (behind ? -1 : 1);
    }

private:
    std::string_view take_digits(std::size_t most) {
        const std::string_view digits =
            rest_.substr(0, std::min(rest_.find_first_not_of("0123456789"), most));
        rest_ = without_blanks(rest_.substr(digits.size()));
        return digits;
    }

    std::string text_;
    std::string_view rest_;
};

std::string date_and_time(Duration time, Zone zone, char separator, int decimals) {
    const std::tm parts = parts_of(time, zone);
    std::string text =
        fmt::format(FMT_COMPILE("{:04}-{:02}-{:02}{}{:02}:{:02}:{:02}.{:09}"), parts.tm_year + first_year,
                    parts.tm_mon + 1, parts.tm_mday, separator, parts.tm_hour, parts.tm_min, parts.tm_sec,
                    (time - floor<seconds>(time)).count());
    text.resize(text.size() - static_cast<std::size_t>(decimals > 0 ? 9 - decimals : 10));
    return text;
}

}  // namespace

std::string clock_text(Duration time, Zone zone, int decimals) {
    return date_and_time(time, zone, ' ', decimals);
}

std::string timestamp_text(Duration time) {
    // Each row of JSON has one, and most share their second with the row before.
    thread_local std::optional<seconds> latest;
    thread_local std::string whole;
    const seconds second = floor<seconds>(time);
    if (std::exchange(latest, second) != second) whole = date_and_time(time, Zone::Utc, 'T', 6) + 'Z';
    std::string text = whole;
    auto fraction = (time - second) / 1us;
    for (auto digit = text.rbegin() + 1; *digit != '.'; ++digit, fraction /= 10)
        *digit = static_cast<char>('0' + fraction % 10);
    return text;
}

std::string calendar_text(Duration time, Zone zone, const char* format) {
    std::tm parts = parts_of(time, zone);
    if (zone == Zone::Utc) parts.tm_zone = "UTC";
    std::array<char, 64> text{};
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    return {text.data(), std::strftime(text.data(), text.size(), format, &parts)};
#pragma GCC diagnostic pop
}

Duration time_of_week(Duration time, Zone zone) {
    const std::tm parts = parts_of(time, zone);
    return (parts.tm_wday + 6) % 7 * 24h + parts.tm_hour * 1h + parts.tm_min * 1min + parts.tm_sec * 1s +
           (time - floor<seconds>(time));
}

std::string_view weekday_name(std::size_t day) { return weekdays.at(day).substr(0, 3); }

std::string span_text(Duration span) {
    constexpr auto units = std::to_array<std::pair<Duration, std::string_view>>(
        {{24h, "day"}, {1h, "hour"}, {1min, "minute"}, {1s, "second"}});
    for (const auto& [length, name] : units) {
        if (span < length) continue;
        const double amount =
            std::round(static_cast<double>(span.count()) / static_cast<double>(length.count()) * 10) / 10;
        return fmt::format("{:g} {}{}", amount, name, amount == 1 ? "" : "s");
    }
    return fmt::format("{} ms", span / 1ms);
}

std::optional<Duration> parse_clock_time(std::string_view text) {
    TimeScanner scanner(text);
    const auto date = scanner.date();
    scanner.take("t");
    const auto time = scanner.time_of_day();
    const auto offset = scanner.offset();
    if (!date || !time || !scanner.at_end()) return std::nullopt;
    const Duration as_utc = std::chrono::sys_days(*date).time_since_epoch() + *time;
    if (offset) return as_utc - *offset;
    std::tm parts = parts_of(as_utc, Zone::Utc);
    parts.tm_isdst = -1;
    return seconds(std::mktime(&parts)) + *time % 1s;
}

std::optional<RecurringTime> parse_recurring_time(std::string_view text) {
    TimeScanner scanner(text);
    if (scanner.at_end()) return std::nullopt;
    const auto weekday = scanner.name(weekdays);
    const auto time = scanner.time_of_day();
    const Zone zone = scanner.take_utc() ? Zone::Utc : Zone::Local;
    if (!time || !scanner.at_end()) return std::nullopt;
    return RecurringTime{weekday, *time, zone};
}

}  // namespace nsscope
