// Finds the times that no file of a capture covers, such as that of a file which is missing.
#pragma once

#include "capture/source.hpp"

namespace nsscope::capture {

/// The time that a file's frames cover.
struct FileSpan {
    std::string_view path;
    std::chrono::nanoseconds first{};
    std::chrono::nanoseconds last{};
    /// The longest between two of its frames.
    std::chrono::nanoseconds silence{};
};

/// `spans` are in order of their start. A file does not say when its capture began or ended, and a quiet
/// network leaves time between any two. So a hole is a pause that is long beside the others, and beside those
/// in the files.
std::vector<Hole> find_holes(const std::vector<FileSpan>& spans);

}  // namespace nsscope::capture
