// Reads the input on a thread of its own, so that capture never waits for the screen.
#pragma once

#include "capture/recorder.hpp"
#include "tui/results.hpp"

namespace nsscope::tui {

struct Input {
    std::unique_ptr<capture::Source> source;
    /// The file or interface, for the status line.
    std::string name;
    std::optional<capture::Recorder> recorder;
    /// Stop after this many frames.
    std::optional<std::uint64_t> count;
};

class Loader {
public:
    struct State {
        std::optional<double> progress;
        std::optional<capture::Drops> drops;
        /// Why reading stopped early.
        std::string error;
        bool ended = false;
        capture::Remarks remarks;
    };

    Loader(Input input, Settings settings);

    /// Ends the input, and waits until what has arrived is recorded.
    void stop();

    [[nodiscard]] const Input& input() const { return input_; }
    [[nodiscard]] const Settings& settings() const { return settings_; }
    [[nodiscard]] const History& history() const { return history_; }
    [[nodiscard]] std::shared_ptr<const Results> results() const { return tally_.results(); }
    [[nodiscard]] State state() const { return *state_.get(); }
    /// What has kept the analysis from being complete so far.
    [[nodiscard]] std::vector<std::string> notes() const;

private:
    void read(const std::stop_token& stop);
    void publish(std::string error, bool ended);

    Input input_;
    const Settings settings_;
    Analyzer analyzer_;
    History history_;
    Tally tally_;
    Published<State> state_;
    std::jthread thread_;
};

}  // namespace nsscope::tui
