// The commands. Each throws `UsageError`, or another exception after printing all that could be read.
#pragma once

#include "cli/options.hpp"

namespace nsscope::cli {

void run_screens(const Options& options);
/// Prints `options.view`.
void run_view(const Options& options);
/// `log --follow`.
void follow_log(const Options& options);
/// Also `diagnose --follow`.
void run_watch(const Options& options);
void run_netmon(const Options& options);
void run_interfaces(const Options& options);
void run_packets(const Options& options);
void run_follow(const Options& options);
void run_report(const Options& options);
void run_scrub(const Options& options);
void run_compare(const Options& options);
void run_fields(const Options& options);
void run_explain(const Options& options);

}  // namespace nsscope::cli
