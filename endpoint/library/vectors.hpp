// Vectored data: where the descriptors in a program's `data` point.
#pragma once

#include "endpoint/library/link.hpp"

namespace nsscope::endpoint {

/// Reads `struct netipc_vector`, or MPE XL's native descriptors. Throws `Failure`.
Parts vectored_parts(Bytes descriptors);

}  // namespace nsscope::endpoint
