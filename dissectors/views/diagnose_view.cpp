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
            Row row = finding_row(finding);
            if (!as_text) {
                printer.row(std::move(row));
                continue;
            }
            if (&finding != &findings.front()) printer.paragraph("", "", Tone::Plain);
            printer.paragraph("", finding_heading(finding), row.tone);
            printer.paragraph("    ", finding.text, Tone::Plain);
            printer.paragraph("    To do: ", finding.advice(), Tone::Plain);
        }
        if (findings.empty()) printer.note(why_nothing(subject));
    }

private:
    static std::string why_nothing(const Subject& subject) {
        const FrameNumber decoded = subject.frames - subject.undecoded_frames;
        if (decoded == 0) return "nothing could be checked";
        if (subject.filtered) return "no finding matches the filter";
        return "nothing wrong was found in " +
               counted(decoded, subject.undecoded_frames > 0 ? "decoded frame" : "frame");
    }

    Diagnosis diagnosis_;
};

}  // namespace

namespace views {
extern const ViewInfo diagnose{.name = "diagnose",
                               .help = "What went wrong, and what to do",
                               .wants = {.findings = true},
                               .make = make_tabulator<DiagnoseView>};
}

}  // namespace nsscope
