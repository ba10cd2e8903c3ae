// The jobs that replay the history: search, one circuit's story, and saving.
#pragma once

#include "capture/recorder.hpp"
#include "tui/results.hpp"

namespace nsscope::tui {

/// Picks the frames that the screens show under a filter.
class FramePicker {
public:
    /// `shown` has the frames that match only by a finding that came later.
    FramePicker(std::string_view filter, std::shared_ptr<const Results> shown)
        : step_(filter), shown_(std::move(shown)) {}

    /// Has the analyzer process the record, and returns whether it matches.
    bool pick(Analyzer& analyzer, const capture::Record& record, Summary* summary);
    [[nodiscard]] bool is_everything() const { return !step_.is_filtered(); }

private:
    FilteredStep step_;
    std::shared_ptr<const Results> shown_;
};

/// Finds the frames that match the filter and have a text in their summary or bytes, in either case and in
/// ASCII or EBCDIC.
class Search final : public Task {
public:
    Search(std::string_view text, std::string_view filter, std::shared_ptr<const Results> shown);

    void begin(Analyzer& analyzer) override { analyzer.want(CallScope::WithEvidence, std::nullopt, false); }
    bool frame(Analyzer& analyzer, const capture::Record& record) override;
    void publish(const Analyzer& /*analyzer*/, bool /*last*/) override { published_.set(hits_); }

    [[nodiscard]] std::shared_ptr<const std::vector<FrameNumber>> hits() const { return published_.get(); }

private:
    /// Each byte as its lower-case ASCII character.
    using Folding = std::array<char, 256>;
    [[nodiscard]] bool occurs_in(Bytes bytes, const Folding& folding) const;

    std::string text_;
    Folding ascii_{};
    Folding ebcdic_{};
    FramePicker picker_;
    Summary summary_;
    std::vector<FrameNumber> hits_;
    Published<std::vector<FrameNumber>> published_;
};

/// The calls and payload of one circuit.
class Story final : public Task {
public:
    /// A call with its payload, or a gap.
    struct Step {
        std::optional<Call> call;
        std::vector<Payload> payloads;
        /// Those that its payload completes.
        std::vector<records::Record> records;

        [[nodiscard]] Stamp at() const { return call ? call->at : payloads.front().at; }
    };
    struct Transcript {
        std::vector<std::shared_ptr<const Step>> steps;
        /// The frame after which there was no more room.
        std::optional<FrameNumber> cut_after;
        /// The first frame still in the history, if the circuit began before it.
        std::optional<FrameNumber> began_at;
    };

    explicit Story(CircuitId circuit) : circuit_(circuit) {}

    void begin(Analyzer& analyzer) override {
        analyzer.want(CallScope::Followed, circuit_, false);
        if (analyzer.circuits() > circuit_) transcript_.began_at = analyzer.frames() + 1;
    }
    bool frame(Analyzer& analyzer, const capture::Record& record) override;
    void publish(const Analyzer& analyzer, bool last) override;

    [[nodiscard]] std::shared_ptr<const Transcript> transcript() const { return published_.get(); }

private:
    /// Returns how many bytes it added.
    std::size_t add(const Report& report, Transcript& transcript) const;

    CircuitId circuit_;
    Transcript transcript_;
    std::size_t bytes_ = 0;
    bool finished_ = false;
    Published<Transcript> published_;
};

/// Writes the frames that match a filter, up to `last`.
class Save final : public Task {
public:
    Save(const std::string& path, std::string_view filter, std::shared_ptr<const Results> shown,
         FrameNumber last);

    void begin(Analyzer& analyzer) override {
        analyzer.want(picker_.is_everything() ? CallScope::None : CallScope::WithEvidence, std::nullopt,
                      false);
    }
    bool frame(Analyzer& analyzer, const capture::Record& record) override;
    void publish(const Analyzer& analyzer, bool last) override;

    [[nodiscard]] std::uint64_t written() const { return written_; }

private:
    capture::Recorder recorder_;
    FramePicker picker_;
    FrameNumber last_;
    std::atomic<std::uint64_t> written_ = 0;
};

}  // namespace nsscope::tui
