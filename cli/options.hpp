// What the command line asked for.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "capture/recorder.hpp"
#include "decoder/bisync/bisync.hpp"
#include "dissectors/model/circuit_info.hpp"
#include "dissectors/records/plan.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope::cli {

enum class ExitStatus : std::uint8_t { Done = 0, BadInput = 1, WrongUsage = 2, Found = 3 };

class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// There was a finding that `--fail-on` names. All has been printed.
class FindingsFound : public std::exception {};

struct Options {
    /// The command to run.
    void (*command)(const Options&) = nullptr;

    std::vector<std::string> inputs;
    std::string interface;
    std::string capture_filter;
    /// Of a serial line, in bit/s.
    std::optional<std::uint32_t> speed;
    std::optional<std::uint64_t> count;
    capture::Recording recording;
    std::string filter;
    std::string since;
    std::string until;
    TimeStyle time_style = TimeStyle::Usual;
    std::vector<std::string> decode_as;
    std::string network;
    std::optional<Charset> charset;
    std::optional<bisync::Code> bisync_code;
    std::optional<bisync::Check> bisync_check;
    bool show_secrets = false;
    records::PlanRequest records;
    Format format = Format::Text;
    /// Of text; 0 for no limit.
    std::optional<std::size_t> width;

    // packets
    bool tree = false;
    bool annotate = false;
    std::vector<std::string> fields;
    // calls
    bool all = false;
    // follow and screens
    std::optional<CircuitId> circuit;
    std::optional<Side> from;
    bool raw = false;
    bool hex = false;
    // The commands that print a view.
    const ViewInfo* view = nullptr;
    std::string viewpoint;
    ServiceChoice service;
    /// What `-o` names.
    std::string output_path;
    // report
    bool report_payload = false;
    // scrub
    std::string scrub_key;
    bool keeps_addresses = false;
    std::vector<std::string> kept_fields;
    // compare
    std::vector<std::string> moves;
    // diagnose and watch
    std::optional<Severity> failing_severity;
    RateSettings rates;
    Duration reply_timeout = netipc::default_timeout;
    // watch
    std::vector<std::string> alert_filters;
    bool syslog = false;
    std::string alert_program;
    std::optional<std::string> metrics;
    // netmon
    std::optional<std::string> script;
    // explain, fields
    std::vector<std::string> words;
};

/// Throws `FindingsFound` if the worst finding calls for that.
inline void fail_on(const Options& options, std::optional<Severity> worst) {
    if (options.failing_severity && worst >= options.failing_severity) throw FindingsFound();
}

/// Has no command if help or the version was asked for, and has been printed. Throws `UsageError`.
Options parse_arguments(std::vector<std::string> arguments);

}  // namespace nsscope::cli
