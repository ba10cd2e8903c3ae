// Plays the callers of a service together: in the recorded order, or at the recorded times.
#pragma once

#include "endpoint/replay/window.hpp"

namespace nsscope::traffic {

/// Says when a step may be sent. It needs the window's lock.
class Conductor {
public:
    Conductor(Window& window, std::optional<double> speed) : window_(window), speed_(speed) {}

    /// `never` while an earlier step is still to be done.
    Time due(const Part& part, const Step& step);
    /// Says that `step` has been sent.
    void sent(const Part& part, const Step& step);
    /// Says that the peer has dealt with all that `part` has sent.
    void answered(const Part& part);

    /// The scripts that have turns to come. Other circuits will close by themselves.
    std::size_t playing = 0;

private:
    Window& window_;
    std::optional<double> speed_;
    /// Of the first call, in the capture and now.
    std::optional<std::pair<Duration, Time>> start_;
    /// The last to send. Others leave the peer time to take that first.
    const Part* sender_ = nullptr;
    Time head_start_;
    const Part* last_caller_ = nullptr;
    Time next_call_;
};

class CallerScript final : public Script {
public:
    /// Its call is the first turn, and is made before that is done. Needs the lock.
    CallerScript(Window& window, Conductor& conductor, PartPointer part);
    ~CallerScript() override;
    CallerScript(const CallerScript&) = delete;
    CallerScript& operator=(const CallerScript&) = delete;

    std::optional<Turn> next() override;
    [[nodiscard]] bool has_company() const override { return true; }
    [[nodiscard]] bool is_cut_short() const override { return !flaw_.empty(); }
    [[nodiscard]] std::string_view flaw() const { return flaw_; }

private:
    void finish_turn();
    void end();

    Window& window_;
    Conductor& conductor_;
    PartPointer part_;
    /// The last of the turn in hand, without its bytes.
    std::optional<Step> in_hand_;
    std::string_view flaw_;
    bool has_ended_ = false;
};

}  // namespace nsscope::traffic
