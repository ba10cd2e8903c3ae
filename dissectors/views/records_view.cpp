// nsscope records
#include <fmt/format.h>

#include "dissectors/records/views.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {
namespace {

class RecordsView final : public Copyable<RecordsView, Tabulator> {
public:
    void begin(const Settings& settings, Printer& printer) override {
        if (printer.format() == Format::Csv)
            flat_ = std::make_shared<records::FlatTable>(settings.plan->layouts());
        if (printer.format() != Format::Text)
            printer.table(flat_ ? flat_->columns() : records::record_columns());
    }

    void add(const Report& report, Selection& selection, Printer& printer) override {
        for (const records::Record& record : report.records) {
            any_ = true;
            if (!selection.has_record(record)) continue;
            ++shown_;
            if (record.evidence == Evidence::Guess) ++guessed_;
            if (!record.problem.empty() && problems_++ == 0) {
                first_problem_ = fmt::format("frame {}: {}", record.at.frame, record.problem);
            }
            if (printer.format() != Format::Text) {
                printer.row(flat_ ? flat_->row(record, report.clock)
                                  : records::record_row(record, report.clock));
            } else {
                print(record, report.clock, printer);
            }
        }
    }

    void finish(const Subject& subject, const Topology& /*network*/, Printer& printer) const override {
        if (!any_) {
            printer.note(
                fmt::format("no circuit holds a program's data to which the layout applies ({} seen). "
                            "`nsscope circuits` lists them.",
                            counted(subject.circuits, "circuit")));
        } else if (shown_ == 0) {
            printer.note("no record matches the filter");
        }
        if (problems_ > 0) {
            printer.note(fmt::format("{}, the first at {}", counted(problems_, "problem"), first_problem_));
        }
        if (guessed_ > 0) {
            printer.note(
                fmt::format("{} marked as a guess, since a position, a layout or its storage is not sure",
                            counted(guessed_, "record")));
        }
    }

private:
    static void print(const records::Record& record, const Clock& clock, Printer& printer) {
        const Tone usual = record.side == Side::Caller ? Tone::Accent : Tone::Plain;
        printer.paragraph("", records::heading_of(record, clock),
                          record.problem.empty() ? usual : Tone::Warning);
        for (const std::string& line : records::lines_of(record))
            printer.paragraph("    ", line, Tone::Plain);
    }

    std::shared_ptr<const records::FlatTable> flat_;
    bool any_ = false;
    std::uint64_t shown_ = 0;
    std::uint64_t guessed_ = 0;
    std::uint64_t problems_ = 0;
    std::string first_problem_;
};

}  // namespace

namespace views {
extern const ViewInfo records{.name = "records",
                              .help = "The application's records, by a COBOL copybook",
                              .wants = {.records = true},
                              .make = make_tabulator<RecordsView>};
}

}  // namespace nsscope
