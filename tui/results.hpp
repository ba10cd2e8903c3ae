// What the screens show: the same tables as the batch commands, as if the capture ended now.
#pragma once

#include "dissectors/filter/filtered_step.hpp"
#include "dissectors/results/notes.hpp"
#include "dissectors/views/diagnosis.hpp"
#include "dissectors/views/view_set.hpp"
#include "tui/job.hpp"

namespace nsscope::tui {

using SharedCircuit = std::shared_ptr<const CircuitInfo>;

struct Results {
    /// In order of number.
    std::vector<SharedCircuit> circuits;
    std::uint64_t dropped_circuits = 0;
    std::vector<Finding> findings;
    /// The worst finding of each circuit that has any.
    absl::flat_hash_map<CircuitId, Severity> marks;
    ViewSet views{[](const ViewInfo& view) { return view.screen != 0; }, Topology::Rates::Kept};
    /// The first in which a password was found.
    std::optional<CircuitId> secret_circuit;
    Directory directory;
    NoteTally notes;
    /// The frames that match, if there is a filter.
    std::optional<std::vector<FrameNumber>> matches;
    FrameNumber frames = 0;
    /// The first frame that matches of each circuit, if there is a filter.
    absl::flat_hash_map<CircuitId, FrameNumber> first_matches;
    /// Also those that have left the list, or do not match.
    CircuitId all_circuits = 0;
    Clock clock;
    Timebase timebase;
};

/// Adds reports up into results.
class Tally final : public Task {
public:
    /// Throws `FilterError`.
    Tally(const History& history, const Criteria& criteria);

    void begin(Analyzer& analyzer) override;
    bool frame(Analyzer& analyzer, const capture::Record& record) override;
    void publish(const Analyzer& analyzer, bool last) override;

    [[nodiscard]] std::shared_ptr<const Results> results() const { return published_.get(); }

private:
    void add(const Report& report, Results& results, Diagnosis& diagnosis);

    const History& history_;
    FilteredStep step_;
    Results results_;
    Diagnosis diagnosis_;
    Published<Results> published_;
};

}  // namespace nsscope::tui
