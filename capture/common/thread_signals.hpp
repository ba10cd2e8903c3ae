#pragma once

#include <csignal>
#include <initializer_list>

namespace nsscope::capture {

/// Leaves signals to the main thread, and turns a write to a closed pipe into an error.
inline void block_signals_in_this_thread() {
    sigset_t all;
    sigfillset(&all);
    // A crash must still reach its handler, which restores the terminal.
    for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) sigdelset(&all, number);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
}

}  // namespace nsscope::capture
