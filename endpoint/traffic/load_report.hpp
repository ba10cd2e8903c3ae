// The figures of a load, for people and for programs.
#pragma once

#include "endpoint/traffic/load_settings.hpp"
#include "endpoint/traffic/scoreboard.hpp"

namespace nsscope::traffic {

struct LoadRun {
    const LoadSettings& settings;
    const Scoreboard& board;
    /// "TCP 127.0.0.1:31000", or "line NAME".
    std::string target;
    std::size_t processes = 0;
    std::uint64_t seed = 0;
};

std::string progress_line(const LoadRun& run);
std::string load_text(const LoadRun& run);
std::string load_json(const LoadRun& run);

}  // namespace nsscope::traffic
