// A trace with one terminal session, and what a network may do to its segments.
#pragma once

#include "samples/builder/terminal_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {

struct TerminalTrace {
    explicit TerminalTrace(std::uint16_t port) : connection(trace, host(1), 40000, host(2), port) {
        connection.open();
    }
    TerminalTrace(const TerminalTrace&) = delete;
    TerminalTrace& operator=(const TerminalTrace&) = delete;

    Trace trace;
    TcpDialogue connection;
};

/// The streams of a trace's one TCP connection, in segments of at most `longest` bytes. Some come twice, and
/// some before their turn.
Trace cut_and_resent(const Trace& trace, Random& random, std::size_t longest);

}  // namespace nsscope::test
