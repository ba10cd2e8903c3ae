// IEEE 802.2, which 802.3, FDDI and cooked captures all carry.
#pragma once

#include "dissectors/context/context.hpp"

namespace nsscope {

Took dissect_llc(Context& context, Path path, Bytes bytes);

}  // namespace nsscope
