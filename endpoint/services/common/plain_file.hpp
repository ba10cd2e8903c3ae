// The one way in which a caller's name for a file is opened.
#pragma once

#include <string>

#include "endpoint/common/handle.hpp"

namespace nsscope::endpoint {

/// An existing file, or with O_CREAT a new one, directly in `folder`. Empty for a link, or anything but a
/// plain file with that one name. Never pass O_TRUNC, which would do its harm before the checks.
Handle open_plain(const Handle& folder, const std::string& name, int flags);

}  // namespace nsscope::endpoint
