// Which of many files are worth reading for one span of time.
#pragma once

#include "capture/file_cursor.hpp"

namespace nsscope::capture {

/// Takes out the files that lie before or after `window`, but for a few at each end, in which its circuits
/// may begin and end. `files` are in order of their start, and none is open.
///
/// Only reading a file shows when it ends. So a file is taken to end where the next begins, if their names
/// differ only in rising numbers, and the latest such file before the window is found to do so.
Skipped skip_outside(const Window& window, std::vector<FileCursor>& files);

}  // namespace nsscope::capture
