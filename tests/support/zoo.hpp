// Constructed traces that between them use every decoder, for comparing with tshark and for damaging.
#pragma once

#include <map>

#include "samples/builder/trace.hpp"

namespace nsscope::test {

/// By name.
std::map<std::string, builder::Trace> zoo();
/// The captures under samples/ that this build can read, by path.
std::map<std::string, builder::Trace> sample_traces();

}  // namespace nsscope::test
