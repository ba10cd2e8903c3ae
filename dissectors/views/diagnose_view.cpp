// nsscope diagnose
#include "dissectors/views/diagnosis.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {
namespace {

class DiagnoseView final : public Copyable<DiagnoseView, Tabulator> {
public:
    void add(const Report& report, Selection& selection, Printer& /*printer*/) override {
        for (const Finding& finding : report.findings) {
            if (selection.has_finding(finding)) diagnosis_.add(finding);
        }
    }

    void finish(const Subject& subject, const Topology& /*network*/, Printer& printer) const override {
        const bool as_text = printer.format() == Format::Text;
        if (!as_text) printer.table(finding_columns());
        const std::vector<Finding> findings = diagnosis_.findings();
        for (const Finding& finding : findings) {
            Row row = finding_row(finding, subject.clock);
            if (!as_text) {
                printer.row(std::move(row));
                continue;
            }
            if (&finding != &findings.front()) printer.paragraph("", "", Tone::Plain);
            printer.paragraph("", finding_heading(finding, subject.clock), row.tone);
            printer.paragraph("    ", finding.text, Tone::Plain);
            printer.paragraph("    To do: ", finding.advice(), Tone::Plain);
        }
        if (findings.empty()) {
            printer.note(why_no_finding(subject));
        } else {
            printer.verdict(findings.front().severity());
        }
    }

private:
    Diagnosis diagnosis_;
};

}  // namespace

std::string why_no_finding(const Subject& subject) {
    const Coverage& coverage = subject.coverage;
    const FrameNumber decoded = subject.frames - std::min(subject.frames, coverage.unread_frames);
    if (decoded == 0) return "nothing could be checked";
    if (subject.filtered) return "no finding matches the filter";
    if (coverage.unread_frames > 0) {
        return "no finding in " + counted(decoded, "decoded frame") + ", and the other " +
               std::to_string(coverage.unread_frames) + " could not be checked";
    }
    if (coverage.dropped_circuits || coverage.lacks_input) {
        return "no finding in " + counted(decoded, "frame") + ", but not everything could be checked";
    }
    if (subject.circuits == 0) {
        return "no finding in " + counted(decoded, "frame") + ", which hold no circuit to check";
    }
    return "nothing wrong was found in " + counted(decoded, "frame");
}

namespace views {
extern const ViewInfo diagnose{.name = "diagnose",
                               .help = "What went wrong, and what to do",
                               .wants = {.findings = true},
                               .make = make_tabulator<DiagnoseView>};
}

}  // namespace nsscope
