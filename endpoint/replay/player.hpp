// Plays one side of a script against a live peer, turn by turn.
#pragma once

#include "dissectors/results/settings.hpp"
#include "endpoint/replay/comparison.hpp"
#include "endpoint/replay/script.hpp"
#include "endpoint/traffic/access.hpp"
#include "endpoint/traffic/faults.hpp"

namespace nsscope::traffic {

struct PlaySettings {
    /// The side to play.
    Side side = Side::Caller;
    /// As a multiple of the recorded pace. Without it, as fast as the peer answers.
    std::optional<double> speed;
    Duration timeout{};
    /// For the plan, the character set and secrets.
    Settings analysis;
    Ignored ignored;
    FaultPlan faults;
    /// If it is not null, playing stops once it is set.
    const std::atomic<bool>* interrupted = nullptr;
};

/// Hears how it goes.
class Audience {
public:
    virtual ~Audience() = default;
    /// `place` is such as "reply 2, frame 8".
    virtual void differ(const std::string& place, const Differences& differences) = 0;
    virtual void note(const std::string& /*text*/) {}
    /// From the end of a request to the start of its reply.
    virtual void replied(Duration /*recorded*/, Duration /*replayed*/) {}
};

struct Verdict {
    std::size_t sent = 0;
    /// The peer's turns, or on X.25 its messages.
    std::size_t compared = 0;
    std::size_t differences = 0;
    /// Empty if the dialogue was played to its end.
    std::string stopped;
    bool timed_out = false;

    [[nodiscard]] bool matches() const { return differences == 0 && stopped.empty(); }
};

/// `round` chooses the faults.
Verdict play(const CircuitInfo& recorded, Script& script, PeerCircuit& circuit, const PlaySettings& settings,
             Audience& audience, std::uint64_t round);

}  // namespace nsscope::traffic
