// What stays of an application's records: their framing, and the fields that the user has named.
#pragma once

#include "cli/scrub/policy.hpp"

namespace nsscope::scrub {

/// Null unless a copybook or a framing applies to what `side` sends.
std::unique_ptr<Syntax> record_syntax(Policy& policy, const CircuitInfo& circuit, Side side);

}  // namespace nsscope::scrub
