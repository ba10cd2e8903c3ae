// A tap hears every event of a circuit, whatever its service. It derives from this, and hides the functions
// that it has a use for. They are not virtual, since every packet passes every tap.
#pragma once

#include "dissectors/circuit/secrecy.hpp"

namespace nsscope {

struct Tap {
    /// How many bytes of each piece of data it shows, which must be masked first.
    static std::size_t bytes_shown(const Context& /*context*/, const CircuitInfo& /*circuit*/) { return 0; }

    static void data(Context& /*context*/, const CircuitInfo& /*circuit*/, Delivery& /*delivery*/) {}
    static void gap(Context& /*context*/, const CircuitInfo& /*circuit*/, const Gap& /*gap*/) {}
    /// Something that `side` sent has not been delivered, and may never be.
    static void unseen(Context& /*context*/, const CircuitInfo& /*circuit*/, Side /*side*/) {}
    static void signal(Context& /*context*/, const CircuitInfo& /*circuit*/, const Signal& /*signal*/) {}
    static void flow(Context& /*context*/, const CircuitInfo& /*circuit*/, Side /*side*/, bool /*ready*/) {}
    static void resend(Context& /*context*/, const CircuitInfo& /*circuit*/, Side /*side*/) {}
    static void measure(Context& /*context*/, const CircuitInfo& /*circuit*/, Metric /*metric*/,
                        Side /*side*/, std::uint64_t /*amount*/) {}
    /// What is known of the circuit's ends has changed.
    static void ends_changed() {}
    static void closed(Context& /*context*/, const CircuitInfo& /*circuit*/, const Closing& /*closing*/) {}
    /// The circuit is about to be reported, so this is the time to add to it.
    static void finish(Context& /*context*/, CircuitInfo& /*circuit*/) {}

    // For events that this frame holds, but that will be delivered later.
    static void announce_data(Context& /*context*/, const CircuitInfo& /*circuit*/,
                              const Delivery& /*delivery*/) {}
    static void announce_signal(Context& /*context*/, const CircuitInfo& /*circuit*/,
                                const Signal& /*signal*/) {}
    static void announce_closing(Context& /*context*/, const CircuitInfo& /*circuit*/,
                                 const Closing& /*closing*/) {}
    static void describe_early(Context& /*context*/, const CircuitInfo& /*circuit*/, const Data& /*data*/) {}
};

}  // namespace nsscope
