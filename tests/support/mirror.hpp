// What a mirror port does to a clean trace.
#pragma once

#include <map>

#include "tests/support/analysis.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {

struct Wrapping {
    /// Otherwise it takes only a trace that is all IP.
    bool carries_ethernet = false;
    /// `network` is the VNI, key, label or session.
    TraceFrame (*wrap)(const TraceFrame& frame, std::uint32_t network) = nullptr;
};

/// By name.
const std::map<std::string, Wrapping>& wrappings();
Trace wrapped(Trace trace, const std::string& name, std::uint32_t network = 7);
bool is_ethernet(const Trace& trace);
bool is_all_ip(const Trace& trace);

/// Which of the two directions of its conversation a frame belongs to.
End direction_of(const TraceFrame& frame);
Trace merged(Trace first, const Trace& second);

// These three need Ethernet.
Trace tagged(Trace trace, std::uint16_t vlan, std::optional<End> only = std::nullopt);
enum class CopyKind : std::uint8_t { Routed, OtherStations, OtherVlan };
/// Each IP frame comes again after `delay`.
Trace with_copies(const Trace& trace, CopyKind kind, Duration delay);

/// One direction is recorded `lag` late.
Trace out_of_step(Trace trace, End late, Duration lag);
/// The clock is set by `step` before the frame at `index`; or with `count`, is wrong for only so many frames.
Trace with_clock_step(Trace trace, std::size_t index, Duration step, std::size_t count = SIZE_MAX);
Trace without(Trace trace, const std::function<bool(const TraceFrame&)>& is_lost);

}  // namespace nsscope::test
