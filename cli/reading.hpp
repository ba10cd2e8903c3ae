// The loop that every reading command shares: source to analyzer to the command's listener.
#pragma once

#include <atomic>
#include <map>

#include "cli/annotate.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "cli/table_writer.hpp"
#include "dissectors/analyzer.hpp"
#include "dissectors/filter/filtered_step.hpp"
#include "dissectors/results/notes.hpp"

namespace nsscope::cli {

/// What a command needs from the analysis. The rest is not computed.
struct Needs {
    Wants wants;
    std::optional<CircuitId> followed;
    FieldSet fields;
    bool summary = false;
    /// It prints bytes as they were captured.
    bool raw_dump = false;
    /// `wants.service` is for every circuit.
    bool any_service = false;
    /// It begins each note, where a command reads more than one capture.
    std::string capture_name;
    /// It prints as things happen: time passes while the input is silent, and `flush` comes several times a
    /// second.
    bool follows = false;
    /// Ctrl-C is the command's own, and `stop` ends the input.
    bool keeps_interrupts = false;
};

/// One command's use of the results.
class Listener {
public:
    virtual ~Listener() = default;
    /// For every frame, before the others.
    virtual void record(const capture::Record& /*record*/, const Report& /*report*/, bool /*matches*/) {}
    /// For each frame that matches the filter.
    virtual void frame(const Frame& /*frame*/, Stamp /*at*/) {}
    /// For every report, whether its frame matches or not.
    virtual void report(const Report& /*report*/) {}
    /// Print what is held back: the input has paused, or with `last`, has ended.
    virtual void flush(bool /*last*/) {}
    /// After all results are out: the place for notes.
    virtual void conclude() {}
};

class Reading {
public:
    /// Checks the options and opens the input.
    Reading(const Options& options, const Needs& needs);

    /// Reads to the end, or until Ctrl-C. If the input is damaged, throws after the listener has had
    /// everything.
    void run(Listener& listener);

    /// From any thread: ends the input.
    void stop() { stopped_ = true; }

    [[nodiscard]] const Options& options() const { return options_; }
    Output& output() { return output_; }
    Selection& selection() { return step_.selection(); }
    [[nodiscard]] const Analyzer& analyzer() const { return analyzer_; }
    [[nodiscard]] Subject subject() const;
    [[nodiscard]] const capture::Source& source() const { return *source_; }
    /// Null without -w.
    capture::Recorder* recorder() { return recorder_ ? &*recorder_ : nullptr; }
    [[nodiscard]] const FieldTree& tree() const { return step_.tree(); }
    [[nodiscard]] const Summary& summary() const { return summary_; }
    /// What kept the analysis from being complete.
    [[nodiscard]] std::vector<std::string> notes() const;
    /// Whether the input ended in damage, or one of its files did.
    [[nodiscard]] bool is_damaged() const { return failure_ != nullptr; }
    /// Whether Ctrl-C ended input that has an end of its own.
    [[nodiscard]] bool was_cut_short() const;

private:
    void read_frames(Listener& listener);
    void pass_silence(Duration length, Listener& listener);
    void take_frame(const capture::Record& record, Listener& listener);
    void pass_on(const Report& report, Listener& listener);

    const Options& options_;
    Output output_;
    FilteredStep step_;
    Analyzer analyzer_;
    Summary summary_;
    bool wants_summary_;
    std::optional<Annotator> annotator_;
    std::unique_ptr<capture::Source> source_;
    std::optional<capture::Recorder> recorder_;
    NoteTally notes_;
    /// For a raw dump: the first circuit in it that was found to hold a password.
    std::optional<CircuitId> secret_circuit_;
    /// The same for what `-w` has written.
    std::optional<CircuitId> written_secret_;
    bool is_raw_dump_;
    bool keeps_interrupts_;
    std::atomic<bool> stopped_ = false;
    /// Of the latest frame, since 1970.
    std::optional<Duration> last_time_;
    std::string note_lead_;
    std::exception_ptr failure_;
};

}  // namespace nsscope::cli
