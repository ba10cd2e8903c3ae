// Reports a circuit's events as its carrier gave them, for those who cut or play them again.
#pragma once

#include "dissectors/circuit/tap.hpp"

namespace nsscope {

class EventTap : public Tap {
public:
    void data(Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
        if (!delivery.data.bytes.empty()) report(context, circuit, delivery.data, delivery.data.bytes);
    }
    void gap(Context& context, const CircuitInfo& circuit, const Gap& gap) {
        report(context, circuit, gap, {});
    }
    void signal(Context& context, const CircuitInfo& circuit, const Signal& signal) {
        report(context, circuit, signal, signal.user_data);
    }
    void closed(Context& context, const CircuitInfo& circuit, const Closing& closing) {
        report(context, circuit, closing, {});
    }

    void answers_unseen() { answers_unseen_ = true; }

private:
    template <typename Event>
    void report(Context& context, const CircuitInfo& circuit, const Event& event, Bytes bytes) {
        const Settings& settings = context.settings;
        if (!settings.events ||
            (begun_ == nullptr && settings.followed != circuit.id && !settings.service.covers(circuit)))
            return;
        // Its first data may show that it runs another service than its port said.
        if (std::exchange(begun_, circuit.service) != circuit.service)
            context.report.begun.push_back(circuit);
        context.report.events.push_back({circuit.id,
                                         event,
                                         {bytes.begin(), bytes.end()},
                                         context.timebase.steady(event.origin),
                                         std::exchange(answers_unseen_, false)});
    }

    /// The service that it was last reported with.
    const ServiceInfo* begun_ = nullptr;
    bool answers_unseen_ = false;
};

}  // namespace nsscope
