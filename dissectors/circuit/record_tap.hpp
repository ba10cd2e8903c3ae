// The taps for an application's records.
#pragma once

#include "dissectors/circuit/tap.hpp"
#include "dissectors/records/cutter.hpp"

namespace nsscope {

/// Cuts the payload into the records of the settings' plan.
class RecordTap : public Tap {
public:
    void data(Context& context, const CircuitInfo& circuit, Delivery& delivery) {
        if (context.settings.plan) read(context, circuit, delivery);
    }
    void gap(Context& context, const CircuitInfo& circuit, const Gap& gap);
    /// Late packets may follow the closing, so a record is unfinished only now.
    void finish(Context& context, const CircuitInfo& circuit);
    static void describe_early(Context& context, const CircuitInfo& circuit, const Data& data);

private:
    struct Stream {
        records::Cutter cutter;
        bool has_secrets = false;
        Stamp last;
    };

    void read(Context& context, const CircuitInfo& circuit, Delivery& delivery);
    /// Null if the circuit holds no records.
    Stream* stream_from(const Context& context, const CircuitInfo& circuit, Side side);

    /// By `Side`. Most circuits never need them.
    std::vector<Stream> streams_;
};

/// Works out a framing to suggest for the records, from a TCP circuit's first segments.
class FramingTap : public Tap {
public:
    void data(const Context& context, const CircuitInfo& /*circuit*/, const Delivery& delivery) {
        const Data& data = delivery.data;
        if (context.settings.framing_hints && hints_[data.side].wants_more() && !data.late) {
            hints_[data.side].add(data.bytes, data.push);
        }
    }
    void gap(const Context& /*context*/, const CircuitInfo& /*circuit*/, const Gap& gap) {
        hints_[gap.side].gap();
    }
    void finish(const Context& /*context*/, CircuitInfo& circuit) const {
        if (circuit.transport != Transport::Tcp || !circuit.is_application()) return;
        circuit.framing = {hints_.first.suggestion(), hints_.second.suggestion()};
    }

private:
    Both<Side, records::FramingHint> hints_;
};

}  // namespace nsscope
