// The file that `-o` names, or with `-`, standard output.
#pragma once

#include "cli/output.hpp"

namespace nsscope::cli {

/// Throws unless the path can be written, and is none of the files that are read.
void check_output_path(const Options& options);

class OutputFile {
public:
    /// Checks the path before the capture is read, so that a wrong one costs no wait. What the file holds
    /// stays until there is something to take its place.
    OutputFile(const Options& options, Output& output);

    /// Tells the user so, and what to do `next`.
    void write(std::string_view content, std::string_view next) const;

private:
    const std::string& path_;
    Output& output_;
};

}  // namespace nsscope::cli
