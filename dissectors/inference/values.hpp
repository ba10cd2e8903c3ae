// Says what a field holds: its range and examples, and what it may mean.
#pragma once

#include "dissectors/inference/field.hpp"
#include "dissectors/inference/grid.hpp"

namespace nsscope::inference {

/// For the fields of one grid.
void describe_values(Fields& fields, const Rows& rows, const Successions& successions,
                     const Alphabet& alphabet);

/// Takes the examples from the fields that may be passwords. `opens_circuits` says that the message comes
/// only at a circuit's start, as a logon does.
void withhold_secrets(Fields& fields, bool opens_circuits);

}  // namespace nsscope::inference
