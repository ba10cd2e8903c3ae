// Finds where one field ends and the next begins, in a run of digits or of text.
#pragma once

#include "dissectors/inference/field.hpp"
#include "dissectors/inference/grid.hpp"

namespace nsscope::inference {

/// Of columns, in order.
using Boundaries = std::vector<std::size_t>;

/// Where the numbers that count up from message to message end.
Boundaries counter_ends(const Grid& grid, const Field& run, const Successions& successions);
/// `is_signed` says that an overpunched digit follows the run.
Boundaries digit_boundaries(const Grid& grid, const Field& run, bool is_signed);
Boundaries text_boundaries(const Grid& grid, const Field& run);

}  // namespace nsscope::inference
