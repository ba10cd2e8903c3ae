// Applies a filter and a period to frames and to the rows that come from them. The analysis itself always
// sees every frame.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <functional>

#include "dissectors/filter/filter.hpp"
#include "dissectors/filter/period.hpp"
#include "dissectors/results/report.hpp"

namespace nsscope {

/// What the user wants to see.
struct Criteria {
    std::string filter;
    Period period;
};

class Selection {
public:
    /// Throws `FilterError`.
    explicit Selection(const Criteria& criteria = {});
    /// For a filter that another program applies, which says of each frame whether it matches.
    static Selection of_frames();

    [[nodiscard]] bool is_everything() const { return is_everything_; }
    [[nodiscard]] const FieldSet& fields() const { return filter_.fields(); }

    /// Call for each frame in turn. Returns whether it matches.
    bool add_frame(const Report& report, const FieldTree& tree) {
        return is_everything() ||
               add_frame(report, is_in_period(report.clock, report.at) && filter_.matches(tree));
    }
    bool add_frame(const Report& report, bool matches);

    [[nodiscard]] bool has_frame(FrameNumber frame) const;
    /// The same for `Topology::add`: empty if every frame matches. It lasts as long as this does.
    [[nodiscard]] std::function<bool(FrameNumber)> frame_test() const {
        if (is_everything()) return {};
        return [this](FrameNumber frame) { return has_frame(frame); };
    }
    /// A call matches if its frame does; by itself, if the filter asks only about calls.
    bool has_call(const Call& call);
    /// The same for a finding.
    bool has_finding(const Finding& finding);
    /// The same for a record.
    bool has_record(const records::Record& record);
    /// A circuit matches if any of its frames does.
    [[nodiscard]] bool has_circuit(CircuitId circuit) const {
        return is_everything() || circuits_.contains(circuit);
    }
    /// Call once a finished circuit has been dealt with.
    void forget_circuit(CircuitId circuit) { circuits_.erase(circuit); }

private:
    struct OfFrames {};
    explicit Selection(OfFrames tag);

    [[nodiscard]] bool is_in_period(const Clock& clock, Stamp at) const {
        return period_.is_everything() || (clock.start && period_.covers(clock.since_1970(at.time)));
    }
    /// `describe` adds the row's own fields.
    template <typename Describe>
    bool matches_alone(Stamp at, std::optional<CircuitId> circuit, Describe describe);

    Filter filter_;
    Period period_;
    Clock clock_;
    bool is_everything_ = filter_.fields().none() && period_.is_everything();
    bool is_about_calls_ = true;
    bool is_about_findings_ = true;
    bool is_about_records_ = true;
    FieldTree row_fields_;
    /// A ring of the latest frames' results, since a row can become final long after its frame.
    std::vector<bool> frames_;
    FrameNumber last_frame_ = 0;
    absl::flat_hash_set<CircuitId> circuits_;
};

}  // namespace nsscope
