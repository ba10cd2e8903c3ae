// Finds and reads the files that COPY and $INCLUDE name.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace nsscope::records {

struct SourceFile {
    std::string path;
    std::string bytes;
};

struct CopyRequest {
    std::string name;
    /// After OF or IN, or empty.
    std::string library;
    /// The path of the file that asks.
    std::string from;
};

/// Gives nothing if there is no such file.
using CopyLibrary = std::function<std::optional<SourceFile>(const CopyRequest&)>;

/// Looks beside the file that asks, and then in `folders`. It throws `std::runtime_error` for a file that
/// cannot be read.
CopyLibrary library_in(std::vector<std::string> folders);

/// Throws `std::runtime_error`.
SourceFile read_source_file(const std::string& path);

}  // namespace nsscope::records
