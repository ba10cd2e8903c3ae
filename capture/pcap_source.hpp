#pragma once

#include "capture/common/descriptor.hpp"
#include "capture/source.hpp"

namespace nsscope::capture {

/// Reads a file or pipe through libpcap. `name` is for messages.
std::unique_ptr<Source> open_with_libpcap(Descriptor input, const std::string& name, Access access);

}  // namespace nsscope::capture
