#include "tests/support/terminals.hpp"

namespace nsscope::test {

Trace cut_and_resent(const Trace& trace, Random& random, std::size_t longest) {
    // What each side sent before the other spoke.
    std::vector<std::pair<Side, Buffer>> turns;
    Analyzer analyzer({.followed = 0});
    for (const TraceFrame& frame : trace.frames) {
        for (const Payload& payload : analyzer.process(frame.view()).payloads) {
            if (payload.bytes.empty()) continue;
            if (turns.empty() || turns.back().first != payload.side)
                turns.emplace_back(payload.side, Buffer());
            append(turns.back().second, payload.bytes);
        }
    }
    TerminalTrace cut(analyzer.finish().finished.at(0).called_port());
    TcpDialogue& connection = cut.connection;
    for (const auto& turn : turns) {
        const Side side = turn.first;
        const Buffer& bytes = turn.second;
        const std::uint32_t start = connection.parties[side].sent;
        const auto send_again = [&](std::size_t first, std::size_t length) {
            if (first < bytes.size())
                connection.send_at(side, start + static_cast<std::uint32_t>(first),
                                   slice(bytes, first, length));
        };
        for (std::size_t first = 0, length = 0; first < bytes.size(); first += length) {
            length = 1 + random.below(longest);
            if (random.below(8) == 0) send_again(first + length, 1 + random.below(longest));
            connection.send(side, slice(bytes, first, length));
            if (random.below(8) == 0) send_again(random.below(first + 1), length);
        }
    }
    connection.close();
    return cut.trace;
}

}  // namespace nsscope::test
