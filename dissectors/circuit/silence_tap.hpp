// The findings that come of what does not happen: a call or a request with no answer, a sender gone quiet.
#pragma once

#include "dissectors/circuit/reply_habits.hpp"
#include "dissectors/circuit/tap.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault request_unanswered{
    "request-unanswered", Severity::Error,
    "Check whether the serving node or its program has hung or ended, or the line has failed."};
}

/// A request is what the caller sends between two replies. Nothing marks one in a program's own data, so only
/// a service that usually replies is blamed for a silence.
class SilenceTap : public Tap {
public:
    void data(Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
        if (!context.settings.findings || delivery.data.late) return;
        delivery.data.side == Side::Caller ? ask(context, circuit, delivery.data)
                                           : reply(context, circuit, delivery.data);
    }
    /// The reply may be what was lost.
    void gap(Context& context, const CircuitInfo& circuit, const Gap& /*gap*/) {
        stop_waiting(context, circuit);
    }
    void unseen(Context& context, const CircuitInfo& circuit, Side side) {
        if (side == Side::Called) stop_waiting(context, circuit);
    }
    void signal(Context& context, const CircuitInfo& circuit, const Signal& signal);
    static void measure(Context& context, const CircuitInfo& circuit, Metric metric, Side side,
                        std::uint64_t amount);
    void closed(Context& context, const CircuitInfo& circuit, const Closing& closing);

private:
    enum class State : std::uint8_t {
        Idle,
        Asking,
        Repeating,  ///< the caller has waited, and then sent more
        Released,   ///< it has sent FIN without waiting
    };

    void ask(Context& context, const CircuitInfo& circuit, const Data& data);
    void reply(Context& context, const CircuitInfo& circuit, const Data& data);
    void release(Context& context, const CircuitInfo& circuit, const Signal& signal);
    void stop_waiting(Context& context, const CircuitInfo& circuit);
    void judge_end(Context& context, const CircuitInfo& circuit, const Closing& closing,
                   ReplyHabits::Habit& habit) const;

    /// When the caller finished its request.
    Stamp asked_;
    std::uint32_t length_ = 0;
    State state_ = State::Idle;
    bool called_released_ = false;
};

}  // namespace nsscope
