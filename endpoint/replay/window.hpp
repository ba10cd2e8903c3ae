// The stretch of a capture that has been read and not yet played. One thread fills it, and one for each live
// circuit takes from it.
#pragma once

#include <condition_variable>
#include <deque>

#include "endpoint/replay/summary.hpp"

namespace nsscope::traffic {

/// One recorded circuit.
struct Part {
    CircuitInfo circuit;
    Buffer call_user_data;
    /// From its `Call`, which stands where the call was accepted.
    std::deque<Step> steps;
    bool is_accepted = false;
    /// It gets no more steps.
    bool is_complete = false;
    /// It is no longer among those that wait to be played.
    bool is_taken = false;
    /// Why it ends early.
    std::string_view flaw;
    /// The caller that is being answered from it, which may yet turn out to be repeating another.
    const Script* holder = nullptr;
    std::condition_variable changed;
};
using PartPointer = std::shared_ptr<Part>;

/// All but `add`, `finish` and `stop` need the lock.
class Window {
public:
    using Lock = std::unique_lock<std::mutex>;

    explicit Window(ReplaySummary& summary) : summary_(summary) {}

    /// Waits while it is full. Takes only the circuits that are `wanted`. Returns false once stopped.
    bool add(const Report& report, const std::function<bool(const CircuitInfo&)>& wanted);
    /// The capture has been read.
    void finish();
    /// Nothing more is played. What waits is skipped for this reason.
    void stop(std::string_view why);

    [[nodiscard]] Lock lock() { return Lock(mutex_); }
    [[nodiscard]] bool is_stopped() const { return !why_stopped_.empty(); }
    [[nodiscard]] std::string_view why_stopped() const { return why_stopped_; }
    /// Nothing more is read for now.
    [[nodiscard]] bool is_at_rest() const { return is_full_ || is_finished_; }
    [[nodiscard]] bool is_finished() const { return is_finished_; }
    /// Those that have not been taken, by the order of their calls.
    [[nodiscard]] const std::map<std::uint64_t, PartPointer>& waiting() const { return waiting_; }
    /// Whether no earlier step of any circuit is still to be done.
    [[nodiscard]] bool is_next(const Step& step) const {
        return undone_.empty() || undone_.begin()->first >= step.order;
    }
    /// Whether enough is known of what follows the step at `position` to play it.
    [[nodiscard]] bool is_ready(const Part& part, std::size_t position) const;

    void take(Part& part);
    /// Takes steps off the front. They are still to be done.
    void pop(Part& part, std::size_t count);
    void mark_done(std::uint64_t order);
    /// Forgets the steps that it has and that it would get.
    void drop(Part& part);
    void skip(Part& part, std::string_view why);
    /// Wakes whoever may have the next step.
    void wake_next();

    /// For the thread that starts circuits.
    std::condition_variable changed;

private:
    void add_event(const PartPointer& part, const CircuitEvent& event);
    void add_step(Part& part, Step step);
    /// Ends it before the turn of `side` that is under way, since a peer must not be sent half a record.
    void cut(Part& part, Side side, std::string_view why);
    void finish_part(const CircuitInfo& circuit);
    void release(const Step& step);
    void wake_all();

    ReplaySummary& summary_;
    std::mutex mutex_;
    std::condition_variable has_room_;
    /// Those that the analyzer has not finished.
    std::map<CircuitId, PartPointer> open_;
    std::map<std::uint64_t, PartPointer> waiting_;
    std::map<std::uint64_t, Part*> undone_;
    std::optional<Transport> transport_;
    std::uint64_t next_order_ = 0;
    std::size_t held_ = 0;
    bool is_full_ = false;
    bool is_finished_ = false;
    std::string_view why_stopped_;
};

}  // namespace nsscope::traffic
