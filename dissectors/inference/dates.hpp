// Finds dates and times of day.
#pragma once

#include "dissectors/inference/field.hpp"
#include "dissectors/inference/grid.hpp"

namespace nsscope::inference {

/// Adds to `taken` those in display digits that overlap none of it, and puts all in order.
Fields find_dates(const Grid& grid, Fields taken);
/// Gives a packed or binary number its meaning and pattern, if its values are dates or times.
void recognize_date(Field& field, const std::vector<std::int64_t>& values);

}  // namespace nsscope::inference
