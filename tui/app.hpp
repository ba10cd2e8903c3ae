// The terminal interface.
#pragma once

#include "tui/loader.hpp"
#include "tui/terminal.hpp"

namespace nsscope::tui {

/// Runs until the user quits. The filter must be valid.
void run(const Loader& loader, const Criteria& criteria);

}  // namespace nsscope::tui
