// The commands of Tandem's NETMON, as far as their syntax goes.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace nsscope::monitor {

class CommandError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct NetmonCommand {
    enum class Verb : std::uint8_t {
        Add,
        BackupCpu,
        Cpus,
        Delete,
        Display,
        Exit,
        Fc,
        Help,
        LogCentral,
        Maps,
        Paths,
        Period,
        Probe,
        Show,
        Stats,
        Threshold,
    };

    Verb verb = Verb::Help;
    /// ADD's and DELETE's, where none means ALL; or the one to look from.
    std::vector<std::string> systems;
    /// PROBE's SYSTEM.
    std::string target;
    /// The path, the period in seconds or the threshold in percent.
    std::optional<unsigned> number;
    /// HELP's.
    std::optional<Verb> topic;
};

/// Semicolons and line ends divide commands, and a line that starts with # is a comment. Throws
/// `CommandError`.
std::vector<NetmonCommand> parse_netmon(std::string_view text);

struct VerbInfo {
    std::string_view name;
    std::string_view arguments;
    /// What it does; or why a listener cannot, and what to use.
    std::string_view help;
};
const VerbInfo& info_of(NetmonCommand::Verb verb);

/// What FC makes of `line`, given the marks typed under it: D deletes, I inserts, R or any other text
/// replaces, and
/// // ends a text so that more marks can follow.
std::string fixed_line(std::string_view line, std::string_view marks);

}  // namespace nsscope::monitor
