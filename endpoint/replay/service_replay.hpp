// Plays every circuit of a service: one thread reads the capture, and each live circuit has its own.
#pragma once

#include "endpoint/replay/summary.hpp"
#include "endpoint/replay/window.hpp"

namespace nsscope::traffic {

struct ServiceReplay {
    std::vector<std::string> files;
    /// Together with `analysis.service`, it chooses the circuits.
    std::string filter;
    PlaySettings settings;
    /// Called once, with the first circuit to play.
    std::function<const Access&(const CircuitInfo& circuit, const Buffer& call_user_data)> open;
    /// What an X.25 call carries in place of the recorded user data.
    std::function<Buffer(const Buffer& recorded)> user_data;
    /// Called several times a second.
    std::function<void()> tick;
};

struct ServiceOutcome {
    /// On the capture.
    std::vector<std::string> notes;
    /// Why the rest was not played; or empty.
    std::string_view stopped;
    /// What went wrong with the capture. All before that has been played.
    std::exception_ptr failure;
};

/// Throws `Failure` if the first call fails, and `FilterError`.
ServiceOutcome replay_service(const ServiceReplay& replay, ReplaySummary& summary);

}  // namespace nsscope::traffic
