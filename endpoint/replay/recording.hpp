// One circuit of a capture, as the steps to play again.
#pragma once

#include "capture/source.hpp"
#include "dissectors/analyzer.hpp"
#include "endpoint/replay/script.hpp"

namespace nsscope::traffic {

struct Recording {
    CircuitInfo circuit;
    Buffer call_user_data;
    std::vector<Step> steps;
    /// Of its first event.
    Duration start{};
    /// What the user should know.
    std::vector<std::string> notes;
};

/// Throws `UsageError` for a circuit that is not there or cannot be played, and `capture::Error`.
Recording read_recording(const std::vector<std::string>& files, CircuitId circuit, Settings settings);

/// Gives `take` each frame until it returns false. Returns the notes on the files. Throws `capture::Error`.
std::vector<std::string> read_frames(const std::vector<std::string>& files, const Analyzer& analyzer,
                                     const std::function<bool(const Frame&)>& take);

class RecordedScript final : public Script {
public:
    /// With a `speed`, it keeps that multiple of the recorded pace.
    RecordedScript(const Recording& recording, Side played, std::optional<double> speed)
        : recording_(recording), played_(played), speed_(speed), previous_(recording.start) {}

    std::optional<Turn> next() override;

private:
    const Recording& recording_;
    Side played_;
    std::optional<double> speed_;
    Duration previous_;
    std::size_t position_ = 0;
};

}  // namespace nsscope::traffic
