// The findings that any circuit's events can give, whatever its carrier.
#pragma once

#include "dissectors/circuit/tap.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault call_refused{
    "call-refused", Severity::Error,
    "Start the server before its callers, and check that both use the same socket address."};
inline constexpr Fault call_unanswered{
    "call-unanswered", Severity::Error,
    "Check the address, that the called node's network is started, and any router or firewall between."};
inline constexpr Fault call_cleared{
    "call-cleared", Severity::Error,
    "Give the cause and diagnostic to whoever runs the X.25 network or its routers."};
inline constexpr Fault connection_lost{"connection-lost", Severity::Error,
                                       "Check whether the silent node halted, or the path to it failed."};
inline constexpr Fault circuit_reset{
    "circuit-reset", Severity::Warning,
    "Data in transit is lost, so the programs must agree where to go on; look just before this frame for "
    "the reason."};
inline constexpr Fault receiver_stalled{"receiver-stalled", Severity::Warning,
                                        "Find out why the receiving program is not reading."};
inline constexpr Fault retransmissions{
    "retransmissions", Severity::Warning,
    "A few are harmless; for many, look for a noisy line, a duplex mismatch or a receiver that is short of "
    "buffers.",
    3};
inline constexpr Fault slow_reply{
    "slow-reply", Severity::Warning,
    "Make the server faster, or lengthen the caller's 60 s timeout with IPCCONTROL 3."};
inline constexpr Fault capture_gap{
    "capture-gap", Severity::Note,
    "Nothing is wrong with the network; to see everything, capture whole frames, with a larger buffer or a "
    "narrower filter."};
inline constexpr Fault clock_step{"clock-step", Severity::Note,
                                  "Nothing is wrong with the network. Durations and reply times leave the "
                                  "jump out, and clock times are shown "
                                  "as they were recorded."};
}  // namespace faults

/// Anything shorter is ordinary flow control.
inline constexpr std::chrono::seconds noticeable_stall(1);

Finding unanswered_call(const Context& context, const CircuitInfo& circuit);

class FaultTap : public Tap {
public:
    void data(Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
        if (context.settings.findings) time_reply(context, circuit, delivery.data);
    }
    void gap(Context& context, const CircuitInfo& circuit, const Gap& gap);
    void signal(Context& context, const CircuitInfo& circuit, const Signal& signal);
    void flow(Context& context, const CircuitInfo& circuit, Side side, bool ready) {
        if (context.settings.findings && ready == stalled_since_[side].has_value())
            change_flow(context, circuit, side, ready);
    }
    static void resend(Context& context, const CircuitInfo& circuit, Side side);
    void closed(Context& context, const CircuitInfo& circuit, const Closing& closing);

private:
    void time_reply(Context& context, const CircuitInfo& circuit, const Data& data);
    void change_flow(Context& context, const CircuitInfo& circuit, Side side, bool ready);
    void end_stall(Context& context, const CircuitInfo& circuit, Side side, bool recovered);

    Both<Side, std::optional<Stamp>> stalled_since_;
    /// When the caller last sent something that has had no answer.
    std::optional<Stamp> asked_;
};

}  // namespace nsscope
