// A call in a line, and as fields.
#pragma once

#include "dissectors/results/report.hpp"

namespace nsscope {

/// "IPCSHUTDOWN, peer gets 64".
std::string summary(const Call& call);
void describe(const Call& call, FieldSink& sink);

}  // namespace nsscope
