// A circuit's story as text, for the ladder and the follow screen.
#pragma once

#include "tui/screen.hpp"
#include "tui/tasks.hpp"

namespace nsscope::tui {

/// "Circuit 1: tcp, netipc (inferred), abort", and how far the job has come.
std::string story_title(const CircuitInfo& circuit, const Job& job, const Story::Transcript& transcript);
/// The frame at which to open the circuit: its first that the filter matches, or 0.
FrameNumber first_match(const Session& session, CircuitId circuit);
/// As `nsscope follow` prints it.
void add_payload(std::vector<Line>& lines, const Payload& payload, const Session& session, std::size_t width);

}  // namespace nsscope::tui
