// Many files as one capture, in order of time.
#pragma once

#include "capture/source.hpp"

namespace nsscope::capture {

/// Opens one of the files. Throws `Error`.
using OpenFile = std::unique_ptr<Source> (*)(const std::string& path, Access access);

/// Looks at the start of each file, and opens it again when its time has come. One that cannot be read is
/// among the source's `problems`, and the source throws `Error` for it only after the last frame of the
/// others.
std::unique_ptr<Source> merge(const std::vector<std::string>& paths, Access access, const Window& window,
                              OpenFile open_file);

}  // namespace nsscope::capture
