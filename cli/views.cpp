// The commands that print one of the views.
#include "cli/commands.hpp"
#include "cli/output_file.hpp"
#include "cli/reading.hpp"
#include "dissectors/network/survey.hpp"
#include "dissectors/views/view_set.hpp"

namespace nsscope::cli {
namespace {

class ViewCommand final : public Listener, private Printer {
public:
    explicit ViewCommand(Reading& reading)
        : reading_(reading), output_(reading.output()), views_(*reading.options().view) {
        if (!reading.options().output_path.empty()) file_.emplace(reading.options(), output_);
        views_.begin(reading.analyzer().settings(), *this);
    }

    void report(const Report& report) override { views_.add(report, reading_.selection(), *this); }

    void flush(bool last) override {
        views_.flush(*this);
        try {
            if (last) views_.finish(*reading_.options().view, reading_.subject(), *this);
        } catch (const UnknownSystem& error) {
            throw UsageError(std::string("--at: ") + error.what());
        }
        if (table_) last ? table_->finish() : table_->flush();
        if (!file_ || content_.empty()) return;
        output_.flush();
        file_->write(content_, reading_.options().view->file.next);
    }

    void conclude() override {
        for (const std::string& note : notes_) tell(note);
        if (file_ && content_.empty()) tell("there is nothing to write to " + reading_.options().output_path);
    }

private:
    [[nodiscard]] Format format() const override { return reading_.options().format; }
    [[nodiscard]] std::size_t width() const override { return output_.width(); }
    void table(Columns columns) override { table_ = make_table_writer(format(), columns, output_); }
    void row(Row&& row) override { table_->add(std::move(row)); }
    void paragraph(std::string_view lead, std::string_view text, Tone tone) override {
        output_.paragraph(lead, text, tone);
    }
    void verbatim(std::string_view text) override { output_.write(text); }
    void file(std::string_view content) override { content_ = content; }
    void screen_line(const terminal::Spans& line) override { output_.screen_line(line); }
    [[nodiscard]] bool shows_enhancements() const override { return output_.has_colour(); }
    void legend(std::string_view text) override {
        if (table_) table_->finish();
        if (!std::exchange(has_legend_, true)) output_.line("");
        output_.paragraph("", text);
    }
    void caveat(std::string_view text) override { format() == Format::Text ? legend(text) : note(text); }
    void note(std::string_view text) override { notes_.emplace_back(text); }

    Reading& reading_;
    Output& output_;
    ViewSet views_;
    std::unique_ptr<TableWriter> table_;
    std::optional<OutputFile> file_;
    std::string content_;
    std::vector<std::string> notes_;
    bool has_legend_ = false;
};

}  // namespace

void run_view(const Options& options) {
    if (options.output_path == "-")
        throw UsageError("-o needs a file, since the results go to standard output");
    Needs needs{options.view->wants, options.circuit};
    if (options.all) needs.wants.calls = CallScope::All;
    Reading reading(options, needs);
    ViewCommand command(reading);
    reading.run(command);
}

}  // namespace nsscope::cli
