// How much time really passed between two frames. The clock of a machine that captures for weeks is set now
// and then, and a damaged frame can have any time at all. A frame keeps the time that was recorded for it, so
// every wait is measured here.
#pragma once

#include <vector>

#include "dissectors/model/frame.hpp"

namespace nsscope {

class Timebase {
public:
    /// A silence of the whole capture that is this long may be a step of the clock, or files that are
    /// missing.
    static constexpr Duration doubtful_silence = std::chrono::minutes(10);

    /// A change in the recorded time that is not the passing of time.
    struct Leap {
        enum class Kind : std::uint8_t { Step, WildFrame };

        Kind kind = Kind::Step;
        Stamp at;
        Duration size{};
    };

    /// Call for each frame. Only the next frame shows what a leap was, so this returns that of the one
    /// before.
    std::optional<Leap> add(Stamp frame) {
        const Duration change = frame.time - std::exchange(latest_, frame.time);
        if (!jump_ && change >= -jitter && change <= jitter) [[likely]] {
            return std::nullopt;
        }
        return add_unusual({frame, change});
    }
    /// The leap of the last frame.
    std::optional<Leap> finish();

    /// Never negative.
    [[nodiscard]] Duration between(Stamp earlier, Stamp later) const {
        return std::max(steady(later) - steady(earlier), Duration{});
    }
    /// The same for judging that a wait was too long. A clock that is set forward looks like a long silence
    /// of the whole capture, so one that has only just ended does not count.
    [[nodiscard]] Duration waited(Stamp since, Stamp until) const;
    /// The time since the first frame on a clock that was never set.
    [[nodiscard]] Duration steady(Stamp at) const {
        return settings_.empty() ? at.time : at.time - error_at(at.frame);
    }
    /// The same for the latest frame, but without a long jump that may yet turn out to be wild.
    [[nodiscard]] Duration sure(Stamp latest) const {
        const bool doubtful = jump_ && silence_ && silence_->at.frame == latest.frame;
        return doubtful ? steady(latest) - silence_->size : steady(latest);
    }
    /// With about the time of the frame before it, if its own is wild.
    [[nodiscard]] Stamp likely(Stamp at) const;

private:
    /// The queues of an interface put frames out of order by less than this.
    static constexpr Duration jitter = std::chrono::seconds(1);

    /// From `frame` on, recorded times are ahead by `error`.
    struct Setting {
        FrameNumber frame = 0;
        Duration error{};
        /// For that frame alone.
        bool wild = false;
    };
    struct Jump {
        Stamp at;
        Duration size{};
    };

    std::optional<Leap> add_unusual(Jump jump);
    static bool is_wild(Jump jump, Stamp next);
    [[nodiscard]] bool undoes_last_step(Jump jump) const;
    [[nodiscard]] bool has_step_at(FrameNumber frame) const {
        return !settings_.empty() && settings_.back().frame == frame;
    }
    [[nodiscard]] const Setting* setting_at(FrameNumber frame) const;
    [[nodiscard]] Duration error_at(FrameNumber frame) const;
    void set(const Setting& setting);

    /// In order of frame.
    std::vector<Setting> settings_;
    Duration latest_{};
    /// Of the latest frame.
    std::optional<Jump> jump_;
    std::optional<Jump> last_step_;
    /// The latest long one, and the frame that ended it.
    std::optional<Jump> silence_;
};

}  // namespace nsscope
