#include "dissectors/views/diagnosis.hpp"

#include <fmt/format.h>

#include "dissectors/model/limits.hpp"
#include "dissectors/protocols.hpp"

namespace nsscope {
namespace {

constexpr auto finding_table = std::to_array<Column>({
    {"severity", "SEVERITY"},
    {"finding", "FINDING"},
    {"frame", "FRAME", Column::Align::Right},
    {"circuit", "#", Column::Align::Right},
    {"count", "COUNT", Column::Align::Right},
    {"sockerr", "SOCKERR", Column::Align::Right, Column::Fit::Keep, 0, ""},
    {"text", "WHAT HAPPENED", Column::Align::Left, Column::Fit::Cut, 30},
    {"advice", ""},
    {"time", ""},
    {"evidence", ""},
    {"timestamp", ""},
});

}  // namespace

void Diagnosis::add(const Finding& finding) {
    auto& subjects = folded_[finding.fault];
    auto found = subjects.find(finding.subject_or_text());
    if (found == subjects.end()) {
        const bool full = subjects.size() >= limits::subjects_of_a_finding;
        bool added = false;
        std::tie(found, added) = subjects.emplace(full ? "" : finding.subject_or_text(), finding);
        if (added && full) {
            found->second.text += " The count includes all further findings of this kind.";
            found->second.stands_for_others = true;
        }
        if (added) return;
    }
    // The row tells of the worst case, and among equals of the first.
    Finding& row = found->second;
    const std::uint64_t count = row.count + finding.count;
    const bool earlier = finding.severity() == row.severity() && finding.at.frame < row.at.frame;
    if (!found->first.empty() && (finding.severity() > row.severity() || earlier)) row = finding;
    row.count = count;
}

std::vector<Finding> Diagnosis::findings() const {
    std::vector<Finding> rows;
    for (const Fault* fault : all_faults()) {
        const auto subjects = folded_.find(fault);
        if (subjects == folded_.end()) continue;
        for (const auto& [subject, finding] : subjects->second) {
            rows.push_back(finding);
            if (finding.own_advice.empty() && finding.count >= fault->worrying_count) {
                rows.back().own_severity.reset();
            }
        }
    }
    std::stable_sort(rows.begin(), rows.end(), [](const Finding& left, const Finding& right) {
        return std::pair(right.severity(), left.at.frame) < std::pair(left.severity(), right.at.frame);
    });
    return rows;
}

Columns finding_columns() { return finding_table; }

Row finding_row(const Finding& finding, const Clock& clock) {
    constexpr std::array tones{Tone::Plain, Tone::Warning, Tone::Error};
    return {{to_string(finding.severity()), finding.fault->id, finding.at.frame, finding.circuit,
             finding.count, finding.sockerr, finding.text, finding.advice(), finding.at.time,
             to_string(Evidence::Inferred), clock.timestamp(finding.at.time)},
            tones.at(code_of(finding.severity()))};
}

std::string finding_heading(const Finding& finding, const Clock& clock) {
    std::string text = fmt::format("{}: {}, frame {} at {}", to_string(finding.severity()), finding.fault->id,
                                   finding.at.frame, clock.text(finding.at.time));
    if (finding.circuit) text += fmt::format(", circuit {}", *finding.circuit);
    if (finding.sockerr) text += fmt::format(", SOCKERR {}", code_of(*finding.sockerr));
    if (finding.count > 1) text += fmt::format(", {} times", finding.count);
    return text + " (inferred)";
}

}  // namespace nsscope
