// The taps for an application's records.
#pragma once

#include "dissectors/circuit/tap.hpp"
#include "dissectors/records/cutter.hpp"
#include "dissectors/records/framing_survey.hpp"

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

/// Gathers what a TCP circuit's first segments show of its framing.
class FramingTap : public Tap {
public:
    void data(const Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
        if (is_wanted(context, circuit)) probe_.use().add(delivery.data);
    }
    void gap(const Context& context, const CircuitInfo& circuit, const Gap& gap) {
        if (is_wanted(context, circuit)) probe_.use().gap(gap.side);
    }
    void finish(const Context& context, CircuitInfo& circuit) {
        if (probe_ && is_wanted(context, circuit)) circuit.framing = probe_->evidence(circuit.start, true);
        probe_.reset();
    }

private:
    static bool is_wanted(const Context& context, const CircuitInfo& circuit) {
        return context.settings.framing_hints && circuit.transport == Transport::Tcp &&
               circuit.is_application();
    }

    Lazy<records::FramingProbe> probe_;
};

}  // namespace nsscope
