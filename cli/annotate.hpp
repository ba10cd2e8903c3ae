// --annotate: calls and findings as packet comments, and node names as name records, for any Wireshark.
#pragma once

#include "capture/recorder.hpp"
#include "cli/options.hpp"
#include "dissectors/analyzer.hpp"
#include "dissectors/results/conclusions.hpp"

namespace nsscope::cli {

class Annotator {
public:
    /// Reads a file through once, since some things about a frame are known only later. Throws `UsageError`.
    Annotator(const Options& options, const Analyzer& fresh);

    [[nodiscard]] std::string comment_on(const Report& report) const;
    static void write_names(const Directory& directory, capture::Recorder& recorder);

private:
    std::map<FrameNumber, Conclusions> late_;
};

}  // namespace nsscope::cli
