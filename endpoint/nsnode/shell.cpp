// nsnode shell: from a terminal, a file or a pipe.
#include <fmt/format.h>

#include <fstream>
#include <iostream>
#include <sstream>

#include "decoder/settings/user_text.hpp"
#include "endpoint/nsnode/setup.hpp"
#include "endpoint/shell/prompt.hpp"

namespace nsscope::nsnode {
namespace {

/// Calls `visit(text, place)` for each line until it gives false. A line that is wrong is a `UsageError`.
template <typename Visit>
bool for_each_line(std::istream& input, const std::string& name, Visit visit) {
    LineReader reader(input);
    for (std::size_t number = 1; auto next = reader.next(); ++number) {
        const std::string place = fmt::format("{}, line {}: ", name, number);
        std::string& line = *next;
        line.erase(line.find_last_not_of(" \t") + 1);
        try {
            if (!visit(line, place)) return false;
        } catch (const shell::LineError& error) {
            throw UsageError(place + error.what() + odd_character_note(line));
        }
    }
    return true;
}

ExitStatus run_lines(shell::Interpreter& interpreter, std::istream& input, const std::string& name) {
    const bool whole = for_each_line(input, name, [&](const std::string& text, const std::string& place) {
        const shell::Line line = interpreter.parse(text);
        if (!line.command.empty() && line.command != "PRINT") {
            say("> " + without_controls(shell::without_passwords(text)) + '\n');
        }
        const shell::Interpreter::Ran ran = interpreter.run(line);
        say(ran.text);
        if (!ran.difference.empty()) {
            tell(place + ran.difference + (ran.advice.empty() ? "" : "\n  " + ran.advice));
        }
        return ran.difference.empty() && !interpreter.is_done();
    });
    return whole || interpreter.is_done() ? ExitStatus::Done : ExitStatus::Failed;
}

ExitStatus run_script(shell::Interpreter& interpreter, const std::string& path) {
    std::string text;
    std::ifstream file(path, std::ios::binary);
    try {
        read_settings(file, path, "script", [&](std::string_view whole) { text = plain_text(whole); });
    } catch (const std::runtime_error& error) {
        throw UsageError(error.what());
    }
    // A slip further down must not leave a peer in the middle of a dialogue.
    shell::Interpreter checker;
    std::istringstream lines(text);
    for_each_line(lines, path, [&](const std::string& line, const std::string& /*place*/) {
        checker.check(checker.parse(line));
        return true;
    });
    lines = std::istringstream(text);
    return run_lines(interpreter, lines, path);
}

}  // namespace

ExitStatus run_shell(const Options& options) {
    start_library(library_settings(options, network_of(options)));
    shell::Interpreter interpreter;
    for (const std::string& setting : options.variables) {
        const std::size_t sign = setting.find('=');
        if (sign == std::string::npos || !shell::is_identifier(setting.substr(0, sign))) {
            throw UsageError("--set takes NAME=VALUE");
        }
        interpreter.define(setting.substr(0, sign), setting.substr(sign + 1));
    }
    if (!options.script.empty() && options.script != "-") return run_script(interpreter, options.script);
    if (isatty(STDIN_FILENO) == 0) return run_lines(interpreter, std::cin, "standard input");
    shell::converse(interpreter);
    return ExitStatus::Done;
}

}  // namespace nsscope::nsnode
