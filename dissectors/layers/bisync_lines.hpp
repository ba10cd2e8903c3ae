// Bisync as frames, a transmission in each.
#pragma once

#include "dissectors/carriers/bisync/bisync_line.hpp"
#include "dissectors/layers/line_table.hpp"

namespace nsscope {

/// By capture interface.
using BisyncLines = LineTable<std::uint32_t, BisyncLine>;

}  // namespace nsscope
