// Plays one side of a recording against a live peer, turn by turn.
#pragma once

#include "endpoint/traffic/access.hpp"
#include "endpoint/traffic/faults.hpp"
#include "endpoint/traffic/recording.hpp"

namespace nsscope::traffic {

struct PlaySettings {
    /// The side to play.
    Side side = Side::Caller;
    bool at_recorded_speed = false;
    Duration timeout{};
    /// For the plan, the character set and secrets.
    Settings analysis;
    /// In upper case.
    std::vector<std::string> ignored;
    /// Gets each difference and note as it turns up.
    std::function<void(const std::string&)> print;
};

struct Verdict {
    std::size_t sent = 0;
    /// The peer's turns, or on X.25 its messages.
    std::size_t compared = 0;
    std::size_t differences = 0;
    /// Empty if the dialogue was played to its end.
    std::string stopped;

    [[nodiscard]] bool matches() const { return differences == 0 && stopped.empty(); }
};

Verdict play(const Recording& recording, PeerCircuit& circuit, const PlaySettings& settings,
             const Faults& faults);

}  // namespace nsscope::traffic
