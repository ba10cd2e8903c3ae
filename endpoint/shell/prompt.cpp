#include "endpoint/shell/prompt.hpp"

#include <editline/readline.h>
#include <fcntl.h>

#include <clocale>
#include <csignal>
#include <cstring>
#include <iostream>
#include <memory>

#include "capture/common/signals.hpp"
#include "endpoint/common/handle.hpp"
#include "endpoint/library/waiting.hpp"

namespace nsscope::shell {
namespace {

using endpoint::waiting::interrupted;

void show(const std::string& text) { std::cout << text << std::flush; }

/// libedit's callbacks take no argument of ours.
const Interpreter* completing = nullptr;
std::vector<std::string> candidates;

char** complete_word(const char* word, int start, int /*end*/) {
    rl_attempted_completion_over = 1;
    candidates = completing->completions({rl_line_buffer, static_cast<std::size_t>(start)});
    std::erase_if(candidates,
                  [&](const std::string& each) { return !lower_case(each).starts_with(lower_case(word)); });
    rl_completion_append_character = candidates.size() == 1 && candidates[0].ends_with('=') ? 0 : int{' '};
    return rl_completion_matches(word, [](const char* /*word*/, int /*state*/) -> char* {
        if (candidates.empty()) return nullptr;
        char* const copy = strdup(candidates.back().c_str());
        candidates.pop_back();
        return copy;
    });
}

/// Empty if there is no home. Lines may hold what was sent, so it is private.
std::string history_path() {
    const char* home = std::getenv("HOME");
    const std::string path = home != nullptr ? home + std::string("/.nsnode_history") : "";
    return endpoint::Handle(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR)) ? path
                                                                                                   : "";
}

/// The first ends a receive or a sleep. A second ends the shell, for a call that cannot be given up.
void on_interrupt(int number) {
    if (!interrupted.exchange(true)) return;
    (void)std::signal(number, SIG_DFL);
    (void)std::raise(number);
}

void respond(Interpreter& interpreter, const std::string& text) {
    try {
        const Line line = interpreter.parse(text);
        const Interpreter::Ran ran = interpreter.run(line);
        show(ran.text + (ran.advice.empty() ? "" : "  " + ran.advice + '\n'));
        if (line.has_expectation && !ran.difference.empty()) show("  " + ran.difference + '\n');
    } catch (const LineError& error) {
        show(error.what() + std::string("\n"));
    }
}

}  // namespace

void converse(Interpreter& interpreter) {
    (void)std::setlocale(LC_CTYPE, "");
    completing = &interpreter;
    rl_attempted_completion_function = complete_word;
    rl_basic_word_break_characters = " =";
    capture::catch_signals(capture::ctrl_c, on_interrupt);
    const std::string history = history_path();
    using_history();
    stifle_history(1000);
    if (!history.empty()) read_history(history.c_str());
    show("Type help for the intrinsics, and Tab to complete. Ctrl-D leaves.\n");
    while (!interpreter.is_done()) {
        const std::unique_ptr<char, void (*)(void*)> text(readline(interpreter.is_remote() ? "# " : "ipc> "),
                                                          std::free);
        const bool abandoned = interrupted.exchange(false);
        if (!text) show("\n");
        if (!text && !abandoned) return;
        if (!text || *text == '\0') continue;
        add_history(without_passwords(text.get()).c_str());
        if (!history.empty()) write_history(history.c_str());
        respond(interpreter, text.get());
        interrupted = false;
    }
}

}  // namespace nsscope::shell
