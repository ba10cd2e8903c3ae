// Divides messages of one kind into fields.
#pragma once

#include "dissectors/inference/boundaries.hpp"

namespace nsscope::inference {

/// What is known from elsewhere.
struct Hints {
    Fields fields;
    /// Where a field of digits or text ends, if it is one of those.
    Boundaries edges;
    Successions successions;
};

/// They cover the grid. Only their places, forms and signs are set, and the meanings of dates.
Fields segment(const Grid& grid, const Hints& hints);

}  // namespace nsscope::inference
