#include "dissectors/circuit/silence_tap.hpp"

#include <fmt/format.h>

#include "dissectors/circuit/activity.hpp"
#include "dissectors/circuit/fault_tap.hpp"
#include "dissectors/circuit/waits.hpp"

namespace nsscope {
namespace {

using Habit = ReplyHabits::Habit;

/// By then a TCP caller has sent its SYN three or four times. An X.25 call waits for a program to accept it.
constexpr Duration tcp_call_time = std::chrono::seconds(10);

/// A service that decodes its requests knows better, and a terminal's host may rightly think for an hour.
bool has_plain_requests(const CircuitInfo& circuit) {
    return circuit.traits().holds_program_data && !circuit.traits().reads_calls;
}

Habit* habit_of(const Context& context, const CircuitInfo& circuit) {
    return has_plain_requests(circuit) ? context.tables.get<ReplyHabits>().find(service_key(circuit))
                                       : nullptr;
}

bool usually_replies(const Habit& habit, const CircuitInfo& circuit) {
    // Where the called side spoke first, it may be the one that asks.
    const std::uint64_t enough = circuit.first_to_speak == Side::Caller ? 2 : 20;
    return habit.replies >= enough && habit.lapses * 8 <= habit.replies;
}

Finding unanswered(const Context& context, const CircuitInfo& circuit, Stamp asked, std::string_view how) {
    std::string service = service_label(context, circuit);
    return {.fault = &faults::request_unanswered,
            .at = asked,
            .text = fmt::format("{} usually replies, but left a request from {} unanswered{}.", service,
                                node_label(context, circuit, Side::Caller), how),
            .subject = std::move(service),
            .circuit = circuit.id,
            .cleared_by = Sign{Sign::Kind::Replied, service_key(circuit)}};
}

/// Whether a finding of this report says already why the circuit ended as it did.
bool is_explained(const Context& context, const CircuitInfo& circuit) {
    const std::vector<Finding>& findings = context.report.findings;
    for (auto each = findings.rbegin(); each != findings.rend() && each->circuit == circuit.id; ++each) {
        if (each->severity() == Severity::Error || each->fault == &faults::slow_reply) return true;
    }
    return false;
}

bool is_ended_by_called(const Closing& closing) {
    using enum Closing::Kind;
    // A release has the side that agreed to it.
    if (closing.kind == Released) return closing.side == Side::Caller;
    return (closing.kind == Aborted || closing.kind == Cleared) && closing.side == Side::Called;
}

}  // namespace

void SilenceTap::ask(Context& context, const CircuitInfo& circuit, const Data& data) {
    length_ = static_cast<std::uint32_t>(data.bytes.size());
    auto& waits = context.tables.get<Waits>();
    if (state_ == State::Idle) {
        state_ = State::Asking;
        asked_ = data.origin;
        if (!context.settings.timely) return;
        waits.end(circuit.id);
        if (const Habit* habit = habit_of(context, circuit);
            habit != nullptr && usually_replies(*habit, circuit)) {
            const Duration limit = context.settings.reply_timeout;
            waits.begin(context, circuit.id, limit,
                        unanswered(context, circuit, asked_, " for " + span_text(limit)));
        }
        return;
    }
    if (state_ != State::Asking) return;
    const Habit* habit = habit_of(context, circuit);
    if (habit != nullptr && context.timebase.waited(asked_, data.origin) > habit->patience()) {
        state_ = State::Repeating;
        return;
    }
    asked_ = data.origin;
    waits.postpone(circuit.id, asked_);
}

void SilenceTap::reply(Context& context, const CircuitInfo& circuit, const Data& data) {
    if (!circuit.traits().is_terminal) context.tables.get<Activity>().add_service(context, circuit);
    const State state = state_;
    stop_waiting(context, circuit);
    if (state == State::Idle || !has_plain_requests(circuit)) return;
    const WatchKey service = service_key(circuit);
    context.note_sign(Sign::Kind::Replied, service);
    Habit& habit = context.tables.get<ReplyHabits>().use(context, service);
    const Duration waited = context.timebase.waited(asked_, data.origin);
    ++habit.replies;
    if (waited > context.settings.reply_timeout) {
        ++habit.lapses;
    } else {
        habit.slowest = std::max(habit.slowest - habit.slowest / 256, waited);
    }
    habit.shortest = std::min(habit.shortest, length_);
    habit.longest = std::max(habit.longest, length_);
    habit.replies_after_release |= state == State::Released;
}

void SilenceTap::stop_waiting(Context& context, const CircuitInfo& circuit) {
    state_ = State::Idle;
    if (context.settings.timely) context.tables.get<Waits>().end(circuit.id);
}

void SilenceTap::release(Context& context, const CircuitInfo& circuit, const Signal& signal) {
    called_released_ |= signal.side == Side::Called;
    if (called_released_ || state_ != State::Asking) return;
    const Habit* habit = habit_of(context, circuit);
    if (habit != nullptr &&
        (habit->replies_after_release || context.timebase.waited(asked_, signal.origin) > habit->patience()))
        return;
    stop_waiting(context, circuit);
    state_ = State::Released;
}

void SilenceTap::signal(Context& context, const CircuitInfo& circuit, const Signal& signal) {
    if (!context.settings.findings) return;
    if (signal.kind == Signal::Kind::Release) release(context, circuit, signal);
    if (signal.kind == Signal::Kind::Reset) stop_waiting(context, circuit);
    if (!context.settings.timely) return;
    const Sign accepted{Sign::Kind::Accepted, service_key(circuit)};
    if (signal.kind == Signal::Kind::Accept) context.note_sign(accepted.kind, accepted.of);
    // A bisync line is bid for before each message, and has findings of its own.
    if (circuit.transport == Transport::Bisync) return;
    if (signal.kind == Signal::Kind::Accept) {
        stop_waiting(context, circuit);
    } else if (signal.kind == Signal::Kind::Call) {
        const Duration limit = context.settings.reply_timeout;
        Finding finding = unanswered_call(context, circuit);
        finding.at = signal.origin;
        finding.cleared_by = accepted;
        context.tables.get<Waits>().begin(
            context, circuit.id, circuit.transport == Transport::Tcp ? std::min(limit, tcp_call_time) : limit,
            std::move(finding));
    }
}

void SilenceTap::measure(Context& context, const CircuitInfo& circuit, Metric metric, Side side,
                         std::uint64_t /*amount*/) {
    // IP counts its own packets.
    if (metric == Metric::Packet && context.settings.findings)
        context.tables.get<Activity>().add(context, circuit.ends[side]);
}

void SilenceTap::closed(Context& context, const CircuitInfo& circuit, const Closing& closing) {
    if (!context.settings.findings) return;
    Habit* habit = habit_of(context, circuit);
    if (habit != nullptr && !context.tables.get<Waits>().was_told(circuit.id) &&
        !is_explained(context, circuit))
        judge_end(context, circuit, closing, *habit);
    stop_waiting(context, circuit);
}

void SilenceTap::judge_end(Context& context, const CircuitInfo& circuit, const Closing& closing,
                           Habit& habit) const {
    const bool is_open = closing.kind == Closing::Kind::Unseen;
    if (state_ == State::Idle || state_ == State::Released) {
        if (!is_open && circuit.first_to_speak)
            ++(state_ == State::Idle ? habit.ends_answered : habit.ends_asking);
        return;
    }
    const Duration waited = context.timebase.waited(asked_, is_open ? context.now : closing.origin);
    const Duration limit = context.settings.reply_timeout;
    if (is_open && waited < limit) return;
    // Many protocols end with a word from the caller that needs no reply.
    const bool says_goodbye = habit.ends_asking * 4 > habit.ends_answered;
    const bool is_long = waited >= limit || (waited > habit.patience() && !says_goodbye);
    if (!is_long) ++habit.ends_asking;
    if (!usually_replies(habit, circuit)) return;
    const bool by_called = is_ended_by_called(closing);
    const std::string after = " after " + span_text(waited);
    Finding finding =
        unanswered(context, circuit, asked_,
                   is_open ? " for " + span_text(waited)
                           : (by_called ? ", and ended the circuit" : ", and the circuit ended") + after);
    if (!is_long) {
        const bool is_like_others = length_ >= habit.shortest && length_ <= habit.longest;
        if (!by_called || says_goodbye || (habit.ends_answered == 0 && !is_like_others)) return;
        if (habit.ends_answered == 0) {
            finding.own_severity = Severity::Warning;
            finding.text += " It may have been a goodbye, since no other circuit shows how they end.";
        }
    }
    context.find(std::move(finding));
}

}  // namespace nsscope
