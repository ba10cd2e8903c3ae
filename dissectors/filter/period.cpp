#include "dissectors/filter/period.hpp"

#include <fmt/format.h>

#include <stdexcept>

namespace nsscope {
namespace {

constexpr Duration one_day = std::chrono::days(1);

struct PeriodEnd {
    std::optional<Duration> once;
    std::optional<RecurringTime> recurring;
};

PeriodEnd parse_period_end(std::string_view option, std::string_view text) {
    const PeriodEnd end{parse_clock_time(text), parse_recurring_time(text)};
    if (text.empty() || end.once || end.recurring) return end;
    throw std::invalid_argument(fmt::format(
        R"({}: {} is not a time. Write it as "2026-11-08 02:00", with Z at its end for UTC; or as "Sun 02:00" or "02:00" for every week or day.)",
        option, quoted(bytes_of(text), 40)));
}

}  // namespace

Period::Period(std::string_view since, std::string_view until) {
    const PeriodEnd first = parse_period_end("--since", since);
    const PeriodEnd last = parse_period_end("--until", until);
    if (first.recurring || last.recurring) {
        if (first.once || last.once) {
            throw std::invalid_argument("give both --since and --until a date, or neither");
        }
        recur(first.recurring, last.recurring);
        return;
    }
    since_ = first.once.value_or(since_);
    until_ = last.once.value_or(until_);
    if (until_ <= since_) throw std::invalid_argument("--until must be later than --since");
}

void Period::recur(const std::optional<RecurringTime>& since, const std::optional<RecurringTime>& until) {
    if (since && until && since->zone != until->zone) {
        throw std::invalid_argument("give both --since and --until in UTC, or neither");
    }
    zone_ = since ? since->zone : until->zone;
    // An end that is left out is that of the day.
    const RecurringTime first = since.value_or(RecurringTime{});
    const RecurringTime last = until.value_or(RecurringTime{.time_of_day = one_day});
    cycle_ = first.weekday || last.weekday ? 7 * one_day : one_day;
    since_ = first.weekday.value_or(last.weekday.value_or(0)) * one_day + first.time_of_day;
    until_ = last.weekday.value_or(first.weekday.value_or(0)) * one_day + last.time_of_day;
    if (until_ > since_) return;
    // It runs through midnight, or through the end of the week.
    if (first.weekday) {
        until_ += last.weekday ? *cycle_ : one_day;
    } else {
        since_ -= one_day;
    }
}

bool Period::covers(Duration time) const {
    if (!cycle_) return time >= since_ && time < until_;
    return (time_of_week(time, zone_) - since_ + 2 * *cycle_) % *cycle_ < until_ - since_;
}

}  // namespace nsscope
