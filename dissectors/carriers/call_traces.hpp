// Traces that programs wrote of their own calls. Each traced connection becomes a circuit, whose calls are
// read rather than inferred.
#pragma once

#include <map>

#include "decoder/ns/call_trace.hpp"
#include "dissectors/circuit/circuit.hpp"

namespace nsscope {

class CallTraces {
public:
    Took record(Context& context, const Path& path, Bytes bytes);

    /// A trace says when each descriptor is freed.
    static void advance(Context& /*context*/) {}
    void finish(Context& context);
    [[nodiscard]] std::size_t weight() const { return circuits_.size() * (sizeof(Circuit) + entry_overhead); }

private:
    Circuit& circuit_of(Context& context, const call_trace::Record& record);

    /// By descriptor.
    std::map<std::uint16_t, Circuit> circuits_;
};

}  // namespace nsscope
