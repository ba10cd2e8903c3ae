// The jobs that replay the history to show something: search, and one circuit's story.
#pragma once

#include "tui/results.hpp"

namespace nsscope::tui {

/// Picks the frames that the screens show under a filter.
class FramePicker {
public:
    /// `shown` has the frames that match only by a finding that came later.
    FramePicker(const Criteria& criteria, std::shared_ptr<const Results> shown)
        : step_(criteria), shown_(std::move(shown)) {}

    /// Has the analyzer process the record, and calls `use` with its report if it matches.
    template <typename Use>
    void pick(Analyzer& analyzer, const capture::Record& record, Summary* summary, Use use) {
        step_.process(analyzer, Frame::from(record), summary, [&](const Report& report, bool matches) {
            if (matches || (shown_->matches && std::binary_search(shown_->matches->begin(),
                                                                  shown_->matches->end(), report.at.frame))) {
                use(report);
            }
        });
    }
    [[nodiscard]] bool is_everything() const { return !step_.is_filtered(); }

private:
    FilteredStep step_;
    std::shared_ptr<const Results> shown_;
};

/// Finds the frames that match the filter and have a text in their summary or bytes, in either case and in
/// ASCII or EBCDIC.
class Search final : public Task {
public:
    Search(std::string_view text, const Criteria& criteria, std::shared_ptr<const Results> shown);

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
        std::vector<ShownScreen> screens;
        /// The frame after which there was no more room.
        std::optional<FrameNumber> cut_after;
        /// The first frame still in the history, if the circuit began before it.
        std::optional<FrameNumber> began_at;
        /// That of its messages, for people; or empty.
        std::string framing;
    };

    /// What a step with data is.
    enum class Unit : std::uint8_t {
        Segment,
        Message,  ///< on TCP, for a side whose framing is given or shows
    };

    explicit Story(const CircuitInfo& circuit, Unit unit = Unit::Segment) : info_(circuit), unit_(unit) {}

    void begin(Analyzer& analyzer) override;
    bool frame(Analyzer& analyzer, const capture::Record& record) override;
    void publish(const Analyzer& analyzer, bool last) override;

    [[nodiscard]] std::shared_ptr<const Transcript> transcript() const { return published_.get(); }

private:
    /// Returns how many bytes it added.
    std::size_t add(const Report& report, Transcript& transcript) const;

    [[nodiscard]] std::vector<Step> segment_steps(const Report& report) const;
    [[nodiscard]] Step message_step(const records::Record& record) const;

    CircuitInfo info_;
    CircuitId circuit_ = info_.id;
    Unit unit_;
    /// The sides that are told by their messages, and those of them whose records have a password.
    Both<Side, bool> by_messages_;
    Both<Side, bool> has_secrets_;
    bool is_guessed_ = false;
    Transcript transcript_;
    std::size_t bytes_ = 0;
    bool finished_ = false;
    Published<Transcript> published_;
};

}  // namespace nsscope::tui
