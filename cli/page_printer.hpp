// Prints views on standard output, in the format that was asked for.
#pragma once

#include "cli/table_writer.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope::cli {

class PagePrinter final : public Printer {
public:
    PagePrinter(Format format, Output& output) : format_(format), output_(output) {}

    [[nodiscard]] Format format() const override { return format_; }
    [[nodiscard]] std::size_t width() const override { return output_.width(); }
    void table(Columns columns) override { table_ = make_table_writer(format_, columns, output_); }
    void row(Row&& row) override { table_->add(std::move(row)); }
    void paragraph(std::string_view lead, std::string_view text, Tone tone) override {
        output_.paragraph(lead, text, tone);
    }
    void verbatim(std::string_view text) override { output_.write(text); }
    void file(std::string_view content) override { content_ = content; }
    void screen_line(const terminal::Spans& line) override { output_.screen_line(line); }
    [[nodiscard]] bool shows_enhancements() const override { return output_.has_colour(); }
    void legend(std::string_view text) override {
        flush(true);
        if (!std::exchange(has_legend_, true)) output_.line("");
        output_.paragraph("", text);
    }
    void caveat(std::string_view text) override { format_ == Format::Text ? legend(text) : note(text); }
    void note(std::string_view text) override { notes_.emplace_back(text); }
    void verdict(Severity worst) override { worst_ = worst; }

    /// Prints the rows that are held back.
    void flush(bool last) {
        if (table_) last ? table_->finish() : table_->flush();
    }
    void tell_notes() const {
        for (const std::string& each : notes_) tell(each);
    }
    /// Of the view's own file.
    [[nodiscard]] const std::string& content() const { return content_; }
    [[nodiscard]] std::optional<Severity> worst() const { return worst_; }

private:
    Format format_;
    Output& output_;
    std::unique_ptr<TableWriter> table_;
    std::string content_;
    std::vector<std::string> notes_;
    std::optional<Severity> worst_;
    bool has_legend_ = false;
};

}  // namespace nsscope::cli
