// One circuit of a capture, as the steps to play again.
#pragma once

#include "dissectors/results/report.hpp"
#include "dissectors/results/settings.hpp"

namespace nsscope::traffic {

struct Step {
    enum class Kind : std::uint8_t { Data, Interrupt, Reset, Release, Abort };

    Kind kind = Kind::Data;
    Side side = Side::Caller;
    Stamp at;
    Buffer bytes;
    bool push = false;
    bool urgent = false;
    bool qualified = false;
    x25::Reason reason;
    /// Since the circuit began.
    Duration elapsed{};
};

struct Recording {
    CircuitInfo circuit;
    Buffer call_user_data;
    std::vector<Step> steps;
    /// What the user should know.
    std::vector<std::string> notes;
};

/// Throws `UsageError` for a circuit that is not there or cannot be played, and `capture::Error`.
Recording read_recording(const std::vector<std::string>& files, CircuitId circuit, Settings settings);

}  // namespace nsscope::traffic
