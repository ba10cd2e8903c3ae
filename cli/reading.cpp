#include "cli/reading.hpp"

#include <fmt/format.h>

#include <csignal>

#include "capture/common/signals.hpp"
#include "cli/settings.hpp"
#include "dissectors/results/input_notes.hpp"

namespace nsscope::cli {
namespace {

/// How long a pipe must be quiet before closed circuits stop waiting for late packets.
constexpr std::chrono::milliseconds settling_time(500);
/// A fast pipe runs dry too, but only for a moment, and its rows can still be sorted and aligned.
constexpr std::chrono::milliseconds flush_interval(200);

volatile std::sig_atomic_t interrupted = 0;

/// The first Ctrl-C ends the input, so that the results so far are printed. A second ends the program.
void catch_interrupts() {
    capture::catch_signals(
        capture::requests_to_end, [](int) { interrupted = 1; }, SA_RESETHAND);
}

Settings needed_settings(const Options& options, const Needs& needs, const FieldNeeds& fields) {
    Settings settings = settings_for(options);
    settings.calls = fields.calls ? std::max(needs.wants.calls, CallScope::WithEvidence) : needs.wants.calls;
    settings.findings = fields.findings || needs.wants.findings;
    settings.timely = needs.follows;
    settings.followed = needs.followed;
    settings.measures = needs.wants.measures;
    settings.previews =
        fields.others || (needs.wants.previews && (needs.wants.calls != CallScope::None || needs.summary));
    settings.records = needs.wants.records;
    settings.framing_hints = needs.wants.framing_hints;
    settings.sessions = needs.wants.sessions;
    settings.screens = needs.wants.screens;
    settings.events = needs.wants.service;
    settings.service = options.service;
    settings.service.any = needs.any_service;
    if (needs.wants.service && !settings.service.is_set()) {
        throw UsageError("name the service, with --port N or --socket NAME. `nsscope inventory` lists them.");
    }
    const bool writes = !options.recording.path.empty();
    settings.finds_secrets = (needs.raw_dump && settings.masking.hides()) || writes;
    settings.reads_terminals = writes || settings.findings || needs.summary || needs.followed ||
                               settings.sessions || settings.calls == CallScope::All;
    return settings;
}

}  // namespace

Reading::Reading(const Options& options, const Needs& needs)
    : options_(options),
      output_(options),
      step_(criteria_for(options), needs.fields),
      analyzer_(needed_settings(options, needs, step_.needs())),
      wants_summary_(needs.summary),
      annotator_(options.annotate ? std::make_optional<Annotator>(options, analyzer_) : std::nullopt),
      source_(open_source(options, capture::Access::Sequential)),
      recorder_(open_recorder(options, *source_)),
      is_raw_dump_(needs.raw_dump && analyzer_.settings().masking.hides()),
      keeps_interrupts_(needs.keeps_interrupts),
      note_lead_(needs.capture_name.empty() ? "" : needs.capture_name + ": ") {}

void Reading::run(Listener& listener) {
    if (!keeps_interrupts_) {
        catch_interrupts();
        if (!options_.interface.empty())
            tell(fmt::format("capturing on {}; Ctrl-C ends it", options_.interface));
    }

    try {
        read_frames(listener);
        if (recorder_ && annotator_) Annotator::write_names(analyzer_.directory(), *recorder_);
        if (recorder_) recorder_->finish();
    } catch (const capture::Error&) {
        failure_ = std::current_exception();
    } catch (const SearchTooLong&) {
        failure_ = std::current_exception();
    }
    while (const Report* part = analyzer_.finish_part()) pass_on(*part, listener);
    pass_on(analyzer_.finish(), listener);
    listener.flush(true);
    output_.flush();
    for (const std::string& note : notes()) tell(note_lead_ + note);
    if (secret_circuit_) {
        tell(fmt::format(
            "circuit {} holds a password, and raw bytes are not masked; take care where this output goes",
            *secret_circuit_));
    }
    if (written_secret_) tell(secret_written_note(options_.recording.path, *written_secret_));
    tell_drops(analyzer_.frames(), source_->drops());
    if (was_cut_short()) {
        tell(fmt::format("interrupted after {}", counted(analyzer_.frames(), "frame")));
    }
    if (failure_) std::rethrow_exception(failure_);
    listener.conclude();
}

void Reading::read_frames(Listener& listener) {
    using Steady = std::chrono::steady_clock;
    Progress progress;
    capture::Record record;
    Steady::time_point quiet_since = Steady::time_point::max();
    Steady::time_point flushed = Steady::now();
    const auto flush = [&] {
        flushed = Steady::now();
        listener.flush(false);
        output_.flush();
    };
    const bool keeps_up = !options_.interface.empty() || analyzer_.settings().timely;
    while (analyzer_.frames() != options_.count && !stopped_ && (interrupted == 0 || source_->wind_down())) {
        const capture::Status status = source_->next(record);
        if (status == capture::Status::End) return;
        if (status == capture::Status::Idle) {
            const Steady::time_point now = Steady::now();
            quiet_since = std::min(quiet_since, now);
            if (now - flushed < flush_interval) continue;
            if (now - quiet_since > settling_time) pass_silence(now - quiet_since, listener);
            flush();
            continue;
        }
        quiet_since = Steady::time_point::max();
        take_frame(record, listener);
        if (analyzer_.frames() % 16384 == 0) progress.update(analyzer_.frames(), source_->progress());
        // An interface that is never quiet must still show its rows.
        if (keeps_up && Steady::now() - flushed > flush_interval) flush();
    }
}

void Reading::pass_silence(Duration length, Listener& listener) {
    const auto pass = [&](const Report& report) {
        pass_on(report, listener);
        step_.forget_finished(report);
    };
    pass(analyzer_.settle());
    // A pipe's frames may be from another clock, or another day.
    if (analyzer_.settings().timely && last_time_) pass(analyzer_.advance(*last_time_ + length));
}

void Reading::take_frame(const capture::Record& record, Listener& listener) {
    if (record.time) last_time_ = record.time;
    const Frame frame = Frame::from(record);
    step_.process(analyzer_, frame, wants_summary_ ? &summary_ : nullptr,
                  [&](const Report& report, bool matches) {
                      listener.record(record, report, matches);
                      if (matches && recorder_)
                          recorder_->write(record, annotator_ ? annotator_->comment_on(report) : "");
                      if (matches) listener.frame(frame, report.at);
                      pass_on(report, listener);
                  });
}

void Reading::pass_on(const Report& report, Listener& listener) {
    if (!report.notes.empty()) notes_.add(report);
    for (const CircuitId circuit : report.secret_circuits) {
        const Settings& settings = analyzer_.settings();
        const bool is_dumped = is_raw_dump_ && settings.followed.value_or(circuit) == circuit &&
                               selection().has_circuit(circuit);
        if (is_dumped && !secret_circuit_) secret_circuit_ = circuit;
        if (recorder_ && !written_secret_ && selection().has_circuit(circuit)) written_secret_ = circuit;
    }
    listener.report(report);
}

bool Reading::was_cut_short() const { return interrupted != 0 && options_.interface.empty(); }

Subject Reading::subject() const {
    Subject subject = Subject::of(analyzer_);
    subject.coverage = notes_.coverage();
    subject.coverage.lacks_input = is_damaged() || !source_->remarks().holes.empty();
    subject.filtered = step_.is_filtered();
    subject.viewpoint = options_.viewpoint;
    return subject;
}

std::vector<std::string> Reading::notes() const {
    std::vector<std::string> all = input_notes(source_->remarks(), analyzer_.clock());
    if (analyzer_.frames() == 0) all.emplace_back("the capture holds no frames");
    for (std::string& sentence : notes_.sentences(capture::link_type_name))
        all.push_back(std::move(sentence));
    return all;
}

}  // namespace nsscope::cli
