// Reports the NetIPC call behind each event.
#pragma once

#include "dissectors/circuit/calls.hpp"
#include "dissectors/circuit/tap.hpp"

namespace nsscope {

class CallTap : public Tap {
public:
    static std::size_t bytes_shown(const Context& context, const CircuitInfo& circuit) {
        // One more shows whether the preview is cut.
        return context.settings.previews && is_wanted(context, circuit) ? preview_length + 1 : 0;
    }

    static void data(Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
        if (delivery.data.send_length > 0 && infers_sends(context, circuit)) {
            context.report.calls.push_back(call_behind(context, circuit, delivery));
        }
    }
    void signal(Context& context, const CircuitInfo& circuit, const Signal& signal) {
        if (is_wanted(context, circuit))
            context.report.calls.push_back(call_behind(context, circuit, signal, released_));
        released_ |= signal.kind == Signal::Kind::Release;
    }
    static void closed(Context& context, const CircuitInfo& circuit, const Closing& closing) {
        if (!is_wanted(context, circuit)) return;
        if (auto call = call_behind(context, circuit, closing))
            context.report.calls.push_back(std::move(*call));
    }

    static void announce_data(Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
        if (infers_sends(context, circuit))
            context.report.pending_calls.push_back(call_behind(context, circuit, delivery));
    }
    void announce_signal(Context& context, const CircuitInfo& circuit, const Signal& signal) const {
        if (is_wanted(context, circuit))
            context.report.pending_calls.push_back(call_behind(context, circuit, signal, released_));
    }
    static void announce_closing(Context& context, const CircuitInfo& circuit, const Closing& closing) {
        if (!is_wanted(context, circuit)) return;
        if (auto call = call_behind(context, circuit, closing))
            context.report.pending_calls.push_back(std::move(*call));
    }

private:
    static bool is_wanted(const Context& context, const CircuitInfo& circuit) {
        if (circuit.traced) return false;
        switch (context.settings.calls) {
            case CallScope::None: return false;
            case CallScope::Followed: return context.settings.followed == circuit.id;
            case CallScope::WithEvidence: return circuit.traits().has_calls || circuit.restricted;
            case CallScope::All: break;
        }
        return !circuit.traits().is_carrier;
    }
    static bool infers_sends(const Context& context, const CircuitInfo& circuit) {
        return is_wanted(context, circuit) && !circuit.traits().reads_calls;
    }

    /// One side has made its graceful release.
    bool released_ = false;
};

}  // namespace nsscope
