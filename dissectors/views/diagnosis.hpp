// Findings as a table, with their repeats folded.
#pragma once

#include <map>

#include "dissectors/results/finding.hpp"
#include "dissectors/text/table.hpp"

namespace nsscope {

/// Folds repeats into one finding with a count.
class Diagnosis {
public:
    void add(const Finding& finding);
    /// Worst first, then by frame, and then in the order of `all_faults`.
    [[nodiscard]] std::vector<Finding> findings() const;

private:
    std::map<const Fault*, std::map<std::string, Finding>> folded_;
};

Columns finding_columns();
Row finding_row(const Finding& finding, const Clock& clock);
/// Its severity, id, frame, time, circuit, SOCKERR, count and evidence in a line.
std::string finding_heading(const Finding& finding, const Clock& clock);

}  // namespace nsscope
