// Gives each column a form, by the cheapest way to describe the bytes in it.
#pragma once

#include "dissectors/inference/field.hpp"
#include "dissectors/inference/grid.hpp"

namespace nsscope::inference {

/// Packed and binary numbers come out one by one. Text and digits come out in runs, which may hold several
/// fields, and their signs apart from them.
Fields tile(const Grid& grid, std::size_t from, std::size_t to);

}  // namespace nsscope::inference
