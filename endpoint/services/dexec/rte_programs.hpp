// Programs as RTE schedules them: each is dormant or has one process, and may be on the time list.
#pragma once

#include "endpoint/services/common/children.hpp"

namespace nsscope::endpoint {

class RteProgram {
public:
    /// RTE's numbers.
    enum class State : std::uint8_t { Dormant = 0, Scheduled = 1, Suspended = 6 };
    struct Interval {
        /// 1 tens of milliseconds, 2 seconds, 3 minutes, 4 hours.
        std::int32_t resolution = 0;
        /// 0 for once.
        std::int32_t multiple = 0;
    };

    RteProgram(Loop& loop, Children& children, const ServiceSettings::Program& program)
        : settings(program), children_(children), timer_(loop, [this] { run_on_time(); }) {}

    /// Starts it if it is dormant, and gives the state that it was in. Throws `Refusal`.
    State schedule(const std::vector<std::int32_t>& parameters);
    /// Throws `Refusal` if the values are out of range.
    void set_interval(Interval wanted);
    /// Puts it on the time list, to run first after so many units of the resolution.
    void run_after(std::int32_t units);
    /// Also takes it off the time list.
    void abort();
    void suspend(bool suspended);

    [[nodiscard]] State state() const {
        return child_ == nullptr ? State::Dormant : (suspended_ ? State::Suspended : State::Scheduled);
    }
    [[nodiscard]] Interval interval() const { return interval_; }
    [[nodiscard]] bool is_timed() const { return timed_; }

    const ServiceSettings::Program& settings;
    /// It is kept and shown, and means nothing to Linux.
    std::int32_t priority = 99;

private:
    void run_on_time();

    Children& children_;
    Child* child_ = nullptr;
    bool suspended_ = false;
    Interval interval_;
    bool timed_ = false;
    Timer timer_;
};

/// By name in upper case.
using RtePrograms = std::map<std::string, RteProgram>;

}  // namespace nsscope::endpoint
