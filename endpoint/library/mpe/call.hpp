// A call of an intrinsic as a program made it on the HP 3000: arguments of any size and byte order, and
// perhaps too few of them. It turns them into what netipc.h takes, and the outputs back.
#pragma once

#include "endpoint/library/mpe/argument.hpp"

namespace nsscope::endpoint::mpe {

/// Gives what the intrinsic returns. Lets no exception out.
std::int32_t call(std::string_view intrinsic, std::span<const Argument> arguments);

}  // namespace nsscope::endpoint::mpe
