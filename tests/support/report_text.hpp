#pragma once

#include "dissectors/results/report.hpp"

namespace nsscope::test {

/// All that a report holds, so that two can be compared.
std::string report_text(const Report& report);

}  // namespace nsscope::test
