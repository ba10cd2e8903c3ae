// From the command line's words to what the analyzer takes. Each function throws `UsageError`.
#pragma once

#include "cli/options.hpp"
#include "dissectors/filter/selection.hpp"
#include "dissectors/results/settings.hpp"

namespace nsscope::cli {

/// How to read the traffic. Which results to compute is left to the caller.
Settings settings_for(const Options& options);
Criteria criteria_for(const Options& options);
Filter filter_for(const std::string& filter);

}  // namespace nsscope::cli
