#include "endpoint/services/dexec/rte_programs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <csignal>

namespace nsscope::endpoint {

RteProgram::State RteProgram::schedule(const std::vector<std::int32_t>& parameters) {
    const State before = state();
    if (before != State::Dormant) return before;
    child_ =
        &children_.start({settings, {{"NETIPC_PARAMETERS", fmt::format("{}", fmt::join(parameters, " "))}}},
                         RteError::CannotSchedule);
    suspended_ = false;
    child_->on_end = [this](const Child::End& /*end*/) { child_ = nullptr; };
    return before;
}

void RteProgram::set_interval(Interval wanted) {
    require(wanted.resolution != 0, RteError::NoResolution);
    require(
        wanted.resolution >= 1 && wanted.resolution <= 4 && wanted.multiple >= 0 && wanted.multiple <= 4095,
        RteError::BadTime);
    interval_ = wanted;
}

void RteProgram::run_after(std::int32_t units) {
    using namespace std::chrono_literals;
    constexpr std::array<Duration, 4> resolutions{10ms, 1s, 1min, 1h};
    timed_ = true;
    timer_.set(Clock::now() + resolutions.at(static_cast<std::size_t>(interval_.resolution - 1)) * units);
}

void RteProgram::run_on_time() {
    timed_ = false;
    try {
        schedule({});
    } catch (const Refusal&) {
        // There is no room just now, and nobody to tell. Its next time may be better.
        suspended_ = false;
    }
    if (interval_.multiple > 0) run_after(interval_.multiple);
}

void RteProgram::abort() {
    timed_ = false;
    timer_.set(never);
    if (Child* child = std::exchange(child_, nullptr)) {
        child->on_end = {};
        child->signal(SIGKILL);
    }
}

void RteProgram::suspend(bool suspended) {
    if (child_ != nullptr) child_->signal(suspended ? SIGSTOP : SIGCONT);
    suspended_ = suspended;
}

}  // namespace nsscope::endpoint
