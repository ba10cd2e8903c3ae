#pragma once

#include <array>
#include <csignal>
#include <initializer_list>
#include <span>

namespace nsscope::capture {

/// `flags` are `sigaction`'s. Without SA_RESTART a waiting call ends, and with SA_RESETHAND a second signal
/// has its usual effect.
inline void catch_signals(std::span<const int> numbers, void (*handler)(int), unsigned flags = 0) {
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = static_cast<int>(flags);
    for (const int number : numbers) sigaction(number, &action, nullptr);
}

inline constexpr std::array ctrl_c{SIGINT};
inline constexpr std::array requests_to_end{SIGINT, SIGTERM};

/// Leaves signals to the main thread, and turns a write to a closed pipe into an error.
inline void block_signals_in_this_thread() {
    sigset_t all;
    sigfillset(&all);
    // A crash must still reach its handler, which restores the terminal.
    for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) sigdelset(&all, number);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
}

}  // namespace nsscope::capture
