// Answers a live caller from the recorded circuit whose requests are nearest to its own.
#pragma once

#include "endpoint/replay/window.hpp"

namespace nsscope::traffic {

class StandInScript final : public Script {
public:
    /// Any circuit that waits may be the one, and at least one must. Needs the lock.
    StandInScript(Window& window, std::optional<double> speed);
    ~StandInScript() override;
    StandInScript(const StandInScript&) = delete;
    StandInScript& operator=(const StandInScript&) = delete;

    std::optional<Turn> next() override;
    [[nodiscard]] bool is_undecided() const override { return !is_decided_; }
    bool choose(const Heard& heard) override;
    [[nodiscard]] bool has_company() const override { return true; }
    [[nodiscard]] bool is_cut_short() const override { return !flaw_.empty(); }
    [[nodiscard]] std::string_view flaw() const { return flaw_; }

    /// After playing: the circuit that it has used up. Nothing if other callers took all that it could be.
    std::optional<CircuitId> conclude();

private:
    /// A circuit that has gone like the live one so far.
    struct Rival {
        PartPointer part;
        /// Of its next step.
        std::size_t position = 0;
    };

    /// Puts the rival to play from first. Returns false if none is left.
    bool hold_one();
    void decide();
    /// Moves every rival past the turn that the first is playing, which ends at `end`.
    void pass_over(const Turn& turn, std::size_t end);
    void let_go(const Rival& rival) const;

    Window& window_;
    std::optional<double> speed_;
    std::vector<Rival> rivals_;
    bool is_decided_ = false;
    std::optional<Duration> previous_;
    std::string_view flaw_;
};

}  // namespace nsscope::traffic
