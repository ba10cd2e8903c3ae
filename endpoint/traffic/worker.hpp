// One process of a load: its circuits, each driven by a thread.
#pragma once

#include "endpoint/traffic/exchangers.hpp"
#include "endpoint/traffic/load_settings.hpp"
#include "endpoint/traffic/scoreboard.hpp"

namespace nsscope::traffic {

struct Share {
    const LoadSettings& settings;
    const FaultPlan& faults;
    Scoreboard& board;
    /// Its circuits' numbers.
    std::size_t first = 0;
    std::size_t count = 0;
};

void run_share(const Share& share, const std::function<std::unique_ptr<Exchanger>()>& open);
/// Runs `work`, and counts its failure. Returns whether there was none.
bool attempt(Scoreboard& board, const std::function<void()>& work);

}  // namespace nsscope::traffic
