// nsscope scrub
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <filesystem>

#include "cli/commands.hpp"
#include "cli/output_file.hpp"
#include "cli/reading.hpp"
#include "cli/scrub/scrubber.hpp"
#include "dissectors/records/record.hpp"

namespace nsscope::cli {
namespace {

namespace fs = std::filesystem;

/// A capture that takes its name only when it is whole.
class PendingCapture {
public:
    PendingCapture(const Options& options, const capture::Source& source)
        : target_(fs::weakly_canonical(fs::absolute(options.output_path))) {
        std::error_code ignored;
        if (options.output_path == "-" ||
            (fs::exists(target_, ignored) && !fs::is_regular_file(target_, ignored))) {
            throw UsageError(
                "-o needs the name of a file, so that nothing half done can be taken for the result");
        }
        check_output_path(options);
        path_ = named(fmt::format(".{}.{}", target_.stem().native(), getpid()));
        recorder_ = open_recorder(capture::Recording{path_}, source);
    }
    ~PendingCapture() {
        std::error_code ignored;
        fs::remove(path_, ignored);
    }
    PendingCapture(const PendingCapture&) = delete;
    PendingCapture& operator=(const PendingCapture&) = delete;

    void write(const capture::Record& record) {
        is_sound_ = false;
        recorder_->write(record);
        is_sound_ = true;
    }
    /// Writing has not failed.
    [[nodiscard]] bool is_sound() const { return is_sound_; }

    /// Returns its path.
    fs::path finish(bool is_whole) {
        recorder_->finish();
        recorder_.reset();
        fs::path path = is_whole ? target_ : named(target_.stem().native() + ".partial");
        fs::rename(path_, path);
        return path;
    }

private:
    /// The ending chooses the format.
    [[nodiscard]] fs::path named(const std::string& stem) const {
        return target_.parent_path() / (stem + target_.extension().native());
    }

    fs::path target_;
    fs::path path_;
    std::optional<capture::Recorder> recorder_;
    bool is_sound_ = true;
};

class Scrubbing final : public Listener {
public:
    explicit Scrubbing(Reading& reading)
        : reading_(reading),
          options_(reading.options()),
          capture_(options_, reading.source()),
          scrubber_(reading.analyzer().settings(),
                    {options_.scrub_key, options_.keeps_addresses, options_.kept_fields},
                    [this](const capture::Record& record) {
                        capture_.write(record);
                        ++frames_;
                    }) {}

    void record(const capture::Record& record, const Report& report, bool matches) override {
        scrubber_.add(record, report, matches);
    }

    void flush(bool last) override {
        if (!last || !capture_.is_sound()) return;
        scrubber_.finish();
        const bool is_whole = !reading_.is_damaged() && !reading_.was_cut_short();
        if (!is_whole && frames_ == 0) return;
        const fs::path path = capture_.finish(is_whole);
        tell_what_stayed(is_whole ? options_.output_path : path.native());
        if (!is_whole)
            tell(
                fmt::format("the input was not read to its end, so {} is not written", options_.output_path));
    }

    void conclude() override {
        if (reading_.was_cut_short()) throw std::runtime_error("scrubbing was interrupted");
    }

private:
    void tell_what_stayed(const std::string& path) {
        const scrub::Policy& policy = scrubber_.policy();
        Output& output = reading_.output();
        const auto line = [&](std::string_view lead, const std::string& text) {
            output.paragraph(fmt::format("{:13}", lead), text);
        };
        output.line(fmt::format("Wrote {} to {}.", counted(frames_, "frame"), without_controls(path)));
        line("Kept:", policy.kept_protocols.empty() ? "times and lengths."
                                                    : fmt::format("times, lengths, and the headers of {}.",
                                                                  fmt::join(policy.kept_protocols, ", ")));
        if (!policy.kept_fields.empty())
            line("Kept:", fmt::format("the values of {}.", fmt::join(policy.kept_fields, ", ")));
        if (!policy.needed_fields.empty()) {
            line("Kept:", fmt::format("the values of {}, without which the records could not be read.",
                                      fmt::join(policy.needed_fields, ", ")));
        }
        line(options_.keeps_addresses ? "Kept:" : "Replaced:",
             options_.keeps_addresses
                 ? "addresses and names."
                 : fmt::format("addresses and names, under {}.",
                               options_.scrub_key.empty() ? "a random key that is now gone" : "your key"));
        if (policy.blanked_records > 0)
            line("Blanked:",
                 fmt::format("the other fields of {}.", counted(policy.blanked_records, "record")));
        line("Overwritten:", "every other byte.");
    }

    Reading& reading_;
    const Options& options_;
    PendingCapture capture_;
    std::uint64_t frames_ = 0;
    scrub::Scrubber scrubber_;
};

}  // namespace

void run_scrub(const Options& options) {
    Reading reading(options, {.wants = {.service = true}, .any_service = true});
    const records::Plan* plan = reading.analyzer().settings().plan.get();
    for (const std::string& field : options.kept_fields) {
        std::string complaint = plan != nullptr ? plan->complaint_about(upper_case(field), true)
                                                : "fields need a copybook, from --layout";
        if (records::holds_secret({.name = upper_case(field)}))
            complaint = field + " is a password, which never stays";
        if (!complaint.empty()) throw UsageError("--keep: " + complaint);
    }
    Scrubbing listener(reading);
    reading.run(listener);
}

}  // namespace nsscope::cli
