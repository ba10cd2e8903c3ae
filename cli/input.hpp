// Opens what the command line names.
#pragma once

#include "capture/recorder.hpp"
#include "capture/source.hpp"
#include "cli/options.hpp"

namespace nsscope::cli {

/// The captures, the network file and the copybooks.
std::vector<std::string> files_read(const Options& options);
/// After opening an interface, gives up root. Throws `UsageError` or `capture::Error`.
std::unique_ptr<capture::Source> open_source(const Options& options, capture::Access access);
/// Nothing without -w.
std::optional<capture::Recorder> open_recorder(const Options& options, const capture::Source& source);
std::optional<capture::Recorder> open_recorder(const capture::Recording& recording,
                                               const capture::Source& source);
/// The interface, or the files without their folders.
std::string input_title(const Options& options);
inline constexpr std::string_view kernel_drops_advice = "Narrow the capture with -f.";
inline constexpr std::string_view interface_drops_advice =
    "No filter helps with those: mirror less traffic, or give the card a larger ring with `ethtool -G`.";
/// At the end of a live capture.
void tell_drops(std::uint64_t frames, std::optional<capture::Drops> drops);

}  // namespace nsscope::cli
