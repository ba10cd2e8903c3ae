// A bisync line as a live source: `-i serial:DEVICE[,DEVICE]`. It only listens.
#pragma once

#include "capture/source.hpp"
#include "cli/options.hpp"

namespace nsscope::cli {

bool names_serial_ports(const std::string& interface);
/// Throws `UsageError` or `capture::Error`.
std::unique_ptr<capture::Source> open_serial_tap(const Options& options);

}  // namespace nsscope::cli
