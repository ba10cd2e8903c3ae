// The commands that print one of the views.
#include "cli/commands.hpp"
#include "cli/output_file.hpp"
#include "cli/page_printer.hpp"
#include "cli/reading.hpp"
#include "dissectors/views/netmon.hpp"
#include "dissectors/views/view_set.hpp"

namespace nsscope::cli {
namespace {

class ViewCommand final : public Listener {
public:
    explicit ViewCommand(Reading& reading)
        : reading_(reading),
          printer_(reading.options().format, reading.output()),
          views_(*reading.options().view) {
        if (!reading.options().output_path.empty()) file_.emplace(reading.options(), reading.output());
        views_.begin(reading.analyzer().settings(), printer_);
    }

    void report(const Report& report) override { views_.add(report, reading_.selection(), printer_); }

    void flush(bool last) override {
        views_.flush(printer_);
        try {
            if (last) views_.finish(*reading_.options().view, reading_.subject(), printer_);
        } catch (const UnknownSystem& error) {
            throw UsageError(std::string("--at: ") + error.what());
        }
        printer_.flush(last);
        if (!file_ || printer_.content().empty()) return;
        reading_.output().flush();
        file_->write(printer_.content(), reading_.options().view->file.next);
    }

    void conclude() override {
        printer_.tell_notes();
        if (file_ && printer_.content().empty())
            tell("there is nothing to write to " + reading_.options().output_path);
        fail_on(reading_.options(), printer_.worst());
    }

private:
    Reading& reading_;
    PagePrinter printer_;
    ViewSet views_;
    std::optional<OutputFile> file_;
};

class LogFollower final : public Listener {
public:
    explicit LogFollower(Reading& reading)
        : reading_(reading), printer_(reading.options().format, reading.output()) {
        printer_.table(log_news(reading.subject(), network_).columns);
    }

    void report(const Report& report) override {
        // Each batch surveys the whole network.
        constexpr std::size_t batch = 4096;
        network_.add(report, reading_.selection().frame_test());
        if (network_.events().size() >= batch) flush(false);
    }

    void flush(bool last) override {
        Sheet news = log_news(reading_.subject(), network_);
        for (Row& row : news.rows) printer_.row(std::move(row));
        network_.forget_events();
        printer_.flush(last);
    }

    void conclude() override {
        if (network_.dropped_events() > 0)
            tell("there were too many systems, so the log lacks " +
                 counted(network_.dropped_events(), "event"));
        const Subject subject = reading_.subject();
        try {
            const Survey named(network_, subject.directory, subject.settings.network, subject.viewpoint);
        } catch (const UnknownSystem& error) {
            throw UsageError(std::string("--at: ") + error.what());
        }
    }

private:
    Reading& reading_;
    PagePrinter printer_;
    Topology network_;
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

void follow_log(const Options& options) {
    Reading reading(options, {.wants = options.view->wants, .follows = true});
    LogFollower follower(reading);
    reading.run(follower);
}

}  // namespace nsscope::cli
