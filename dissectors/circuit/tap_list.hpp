// The taps of every circuit.
#pragma once

#include <tuple>

#include "dissectors/circuit/call_tap.hpp"
#include "dissectors/circuit/event_tap.hpp"
#include "dissectors/circuit/fault_tap.hpp"
#include "dissectors/circuit/follow_tap.hpp"
#include "dissectors/circuit/measure_tap.hpp"
#include "dissectors/circuit/record_tap.hpp"
#include "dissectors/circuit/silence_tap.hpp"

namespace nsscope {

/// They hear each event in this order. The records come first, since the later ones show their summary.
using Taps =
    std::tuple<RecordTap, FramingTap, FaultTap, SilenceTap, MeasureTap, CallTap, FollowTap, EventTap>;

}  // namespace nsscope
