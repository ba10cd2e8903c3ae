#include "endpoint/replay/caller_script.hpp"

namespace nsscope::traffic {

Time Conductor::due(const Part& part, const Step& step) {
    if (speed_) {
        if (!start_) start_ = {step.elapsed, Clock::now()};
        return start_->second +
               std::chrono::duration_cast<Duration>((step.elapsed - start_->first) / *speed_);
    }
    if (!window_.is_next(step)) return never;
    return std::max(sender_ != nullptr && sender_ != &part ? head_start_ : Time{},
                    step.kind == Step::Kind::Call ? next_call_ : Time{});
}

void Conductor::sent(const Part& part, const Step& step) {
    using namespace std::chrono_literals;
    // Two requests that are on their way together may be served in either order, so the next waits for
    // the reply. Not for ever, since the server may be holding that reply until the next request comes.
    const bool gets_reply = !part.steps.empty() && part.steps.front().side == Side::Called &&
                            part.steps.front().kind == Step::Kind::Data;
    // A burst of calls would overflow the server's queue, and each that is dropped comes again after a
    // second.
    if (step.kind == Step::Kind::Call)
        std::tie(last_caller_, next_call_) = std::pair(&part, Clock::now() + 5ms);
    if (!gets_reply && step.kind != Step::Kind::Data) return;
    sender_ = &part;
    head_start_ = Clock::now() + (gets_reply ? 250ms : 1ms);
}

void Conductor::answered(const Part& part) {
    // A server that has replied to the last caller has taken all calls before it too.
    if (last_caller_ == &part) next_call_ = {};
    if (sender_ != &part) return;
    sender_ = nullptr;
    window_.wake_next();
}

CallerScript::CallerScript(Window& window, Conductor& conductor, PartPointer part)
    : window_(window), conductor_(conductor), part_(std::move(part)), in_hand_(part_->steps.front()) {
    window_.take(*part_);
    window_.pop(*part_, 1);
    ++conductor_.playing;
}

CallerScript::~CallerScript() {
    const auto lock = window_.lock();
    if (in_hand_) window_.mark_done(in_hand_->order);
    window_.drop(*part_);
    conductor_.answered(*part_);
    end();
}

void CallerScript::end() {
    if (!std::exchange(has_ended_, true)) --conductor_.playing;
}

void CallerScript::finish_turn() {
    const std::optional<Step> step = std::exchange(in_hand_, std::nullopt);
    if (!step) return;
    if (step->side == Side::Caller) {
        conductor_.sent(*part_, *step);
    } else {
        conductor_.answered(*part_);
    }
    window_.mark_done(step->order);
}

std::optional<Turn> CallerScript::next() {
    auto lock = window_.lock();
    finish_turn();
    std::deque<Step>& steps = part_->steps;
    for (;;) {
        const bool is_ready = window_.is_ready(*part_, 0);
        if (window_.is_stopped() || (is_ready && steps.empty())) {
            flaw_ = steps.empty() && part_->is_complete ? part_->flaw : window_.why_stopped();
            end();
            return std::nullopt;
        }
        const Time due =
            !is_ready ? never
                      : (steps.front().side == Side::Caller ? conductor_.due(*part_, steps.front()) : Time{});
        if (due <= Clock::now()) break;
        due == never ? part_->changed.wait(lock) : void(part_->changed.wait_until(lock, due));
    }
    Turn turn = turn_at(steps.begin(), steps.end(), Side::Caller, part_->circuit.transport);
    window_.pop(*part_, turn.steps.size());
    turn.may_go_on = steps.empty() && (!part_->is_complete || !part_->flaw.empty());
    // Others wait for the end of a reply, and only if they did in the capture.
    for (const Step& step : std::span(turn.steps).first(turn.steps.size() - 1)) window_.mark_done(step.order);
    const Step& last = turn.steps.back();
    in_hand_ = {.kind = last.kind, .side = last.side, .order = last.order};
    return turn;
}

}  // namespace nsscope::traffic
