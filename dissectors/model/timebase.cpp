#include "dissectors/model/timebase.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

using namespace std::chrono_literals;

/// Nobody leaves a capture running for so long without a frame.
constexpr Duration impossible_silence = 30 * 24h;
/// For this long after a jump, what follows can still explain it.
constexpr Duration settling_time = 1min;
/// What is taken to have passed in a jump. With none, a frame and its repeat would look like one.
constexpr Duration time_in_a_jump = 1ms;
/// Keeps sums from overflowing, however often a damaged file jumps.
constexpr Duration largest_error = 140 * 365 * 24h;

}  // namespace

std::optional<Timebase::Leap> Timebase::add_unusual(Jump jump) {
    if (jump_ && is_wild(*jump_, jump.at)) {
        const Jump wild = *std::exchange(jump_, std::nullopt);
        if (has_step_at(wild.at.frame)) settings_.pop_back();
        if (silence_ && silence_->at.frame == wild.at.frame) silence_.reset();
        last_step_.reset();
        const Duration error = error_at(wild.at.frame);
        set({wild.at.frame, error + wild.size - time_in_a_jump, true});
        set({jump.at.frame, error});
        // The wild frame may have hidden a silence, or a step.
        if (jump.size += wild.size; abs(jump.size) > jitter) add_unusual(jump);
        return Leap{Leap::Kind::WildFrame, wild.at, wild.size};
    }
    const auto earlier = finish();
    if (abs(jump.size) <= jitter) return earlier;
    jump_ = jump;
    if (undoes_last_step(jump)) {
        set({jump.at.frame, error_at(jump.at.frame) - last_step_->size + time_in_a_jump});
        last_step_.reset();
    } else if (jump.size < Duration{} || jump.size > impossible_silence) {
        set({jump.at.frame, error_at(jump.at.frame) + jump.size - time_in_a_jump});
        last_step_ = jump;
    } else if (jump.size >= doubtful_silence) {
        silence_ = jump;
    }
    return earlier;
}

std::optional<Timebase::Leap> Timebase::finish() {
    const auto jump = std::exchange(jump_, std::nullopt);
    if (!jump || !has_step_at(jump->at.frame)) return std::nullopt;
    return Leap{Leap::Kind::Step, jump->at, jump->size};
}

bool Timebase::is_wild(Jump jump, Stamp next) {
    const Duration before = jump.at.time - jump.size;
    return next.time >= before - jitter && abs(next.time - before) < abs(next.time - jump.at.time) &&
           abs(next.time - jump.at.time) > jitter;
}

/// As where two interfaces whose clocks differ take turns.
bool Timebase::undoes_last_step(Jump jump) const {
    return last_step_ && jump.size > Duration{} && last_step_->size < Duration{} &&
           jump.size + last_step_->size >= -jitter &&
           jump.at.time - jump.size - last_step_->at.time < settling_time;
}

Duration Timebase::waited(Stamp since, Stamp until) const {
    const Duration whole = between(since, until);
    const bool spans_silence = silence_ && since.frame < silence_->at.frame &&
                               until.frame >= silence_->at.frame &&
                               between(silence_->at, until) < settling_time;
    return spans_silence ? std::max(whole - silence_->size, time_in_a_jump) : whole;
}

Stamp Timebase::likely(Stamp at) const {
    const Setting* setting = setting_at(at.frame);
    if (setting == nullptr || !setting->wild) return at;
    return {at.frame, steady(at) + error_at(at.frame + 1)};
}

const Timebase::Setting* Timebase::setting_at(FrameNumber frame) const {
    const auto later = std::partition_point(settings_.begin(), settings_.end(),
                                            [&](const Setting& each) { return each.frame <= frame; });
    return later == settings_.begin() ? nullptr : &later[-1];
}

Duration Timebase::error_at(FrameNumber frame) const {
    const Setting* setting = setting_at(frame);
    return setting != nullptr ? setting->error : Duration{};
}

void Timebase::set(const Setting& setting) {
    if (has_step_at(setting.frame)) settings_.pop_back();
    if (settings_.size() == limits::clock_steps) {
        settings_.erase(settings_.begin(), settings_.begin() + limits::clock_steps / 2);
    }
    settings_.push_back(
        {setting.frame, std::clamp(setting.error, -largest_error, largest_error), setting.wild});
}

}  // namespace nsscope
