// The DSLINE, REMOTE and DSCONTROL commands, which MPE programs run through COMMAND.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace nsscope::endpoint {

struct CommandResult {
    /// 0, or a DS error.
    std::int32_t error = 0;
    /// It worked, but not quite as asked.
    std::int32_t warning = 0;
    /// Safe to print.
    std::string output;
    /// That DSLINE opened.
    std::int16_t line = 0;
};

/// Sets the condition code and the reason, as an intrinsic does.
CommandResult run_command(std::string_view text);

/// Runs each line of NETIPC_COMMANDS, which stands for what was typed in the session before the program ran.
/// Says on standard error what fails. Call it with the library's lock held.
void run_earlier_commands();

}  // namespace nsscope::endpoint
