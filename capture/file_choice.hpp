// Which of many files are worth reading for one span of time.
#pragma once

#include "capture/file_cursor.hpp"

namespace nsscope::capture {

/// How many bytes are read beyond each end of a window that needs `needed`, since its circuits may begin and
/// end there.
std::uintmax_t margin_for(std::uintmax_t needed);

/// Takes out the files that end before `window`, but for a margin, and returns how many. `files` are in order
/// of their start, and none is open.
///
/// Only reading a file shows when it ends. So that not all need be read, the files of a rotation are taken to
/// end where the next begins, if the latest before the window is found to do so.
std::size_t skip_earlier(const Window& window, std::vector<FileCursor>& files);

}  // namespace nsscope::capture
