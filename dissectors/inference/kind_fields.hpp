// The fields of one kind of message, with its repeated group and whatever else varies its size.
#pragma once

#include "dissectors/inference/protocol.hpp"
#include "dissectors/inference/segmenting.hpp"

namespace nsscope::inference {

/// Sets `kind.fields` and `kind.table`. The specimens are in the order in which they came.
void find_fields(Kind& kind, const std::vector<const Specimen*>& specimens, Hints hints,
                 const Alphabet& alphabet);

}  // namespace nsscope::inference
