// One frame's way through the analyzer and a filter, for the commands and the screens alike.
#pragma once

#include "dissectors/analyzer.hpp"
#include "dissectors/filter/selection.hpp"

namespace nsscope {

class FilteredStep {
public:
    /// `shown` are the fields that the caller wants besides the filter's. Throws `FilterError`.
    explicit FilteredStep(const Criteria& criteria, const FieldSet& shown = {})
        : selection_(criteria),
          tree_(shown | selection_.fields()),
          needs_(FieldNeeds::of(shown | selection_.fields())),
          has_fields_((shown | selection_.fields()).any()) {}

    /// Calls `use(report, matches)`, and returns whether the frame matches.
    template <typename Use>
    bool process(Analyzer& analyzer, const Frame& frame, Summary* summary, Use use) {
        if (has_fields_) tree_.reset(frame.bytes);
        const Report& report =
            analyzer.process(frame, {has_fields_ ? &tree_ : nullptr, summary, false, needs_});
        const bool matches = selection_.add_frame(report, tree_);
        use(report, matches);
        forget_finished(report);
        return matches;
    }
    /// Call for a report that came with no frame, once it has been used.
    void forget_finished(const Report& report) {
        for (const CircuitInfo& circuit : report.finished) selection_.forget_circuit(circuit.id);
    }

    Selection& selection() { return selection_; }
    [[nodiscard]] bool is_filtered() const { return !selection_.is_everything(); }
    [[nodiscard]] const FieldNeeds& needs() const { return needs_; }
    /// Of the latest frame.
    [[nodiscard]] const FieldTree& tree() const { return tree_; }

private:
    Selection selection_;
    FieldTree tree_;
    FieldNeeds needs_;
    bool has_fields_;
};

}  // namespace nsscope
