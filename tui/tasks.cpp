#include "tui/tasks.hpp"

#include "dissectors/model/limits.hpp"
#include "dissectors/records/framing_survey.hpp"
#include "dissectors/records/views.hpp"

namespace nsscope::tui {

Search::Search(std::string_view text, const Criteria& criteria, std::shared_ptr<const Results> shown)
    : text_(lower_case(text)), picker_(criteria, std::move(shown)) {
    for (std::size_t value = 0; value < ascii_.size(); ++value) {
        const auto byte = static_cast<std::uint8_t>(value);
        ascii_.at(value) = lower_case(chars_of({&byte, 1}))[0];
        // What ASCII lacks comes out as a question mark, and must not match one.
        const char letter = lower_case(to_ascii({&byte, 1}, Charset::Ebcdic))[0];
        ebcdic_.at(value) = letter == '?' && dotted({&byte, 1}, Charset::Ebcdic) != "?" ? '\0' : letter;
    }
}

bool Search::occurs_in(Bytes bytes, const Folding& folding) const {
    return std::search(bytes.begin(), bytes.end(), text_.begin(), text_.end(),
                       [&](std::uint8_t byte, char letter) { return folding[byte] == letter; }) !=
           bytes.end();
}

bool Search::frame(Analyzer& analyzer, const capture::Record& record) {
    bool matches = false;
    picker_.pick(analyzer, record, &summary_, [&](const Report& /*report*/) { matches = true; });
    if (!matches) return true;
    const auto says = [this](std::string_view text) { return occurs_in(bytes_of(text), ascii_); };
    if (occurs_in(record.bytes, ascii_) || occurs_in(record.bytes, ebcdic_) || says(summary_.text()) ||
        says(summary_.column()) || says(summary_.source) || says(summary_.destination) ||
        says(summary_.source_name) || says(summary_.destination_name)) {
        if (hits_.size() == limits::search_hits) {
            hits_.erase(hits_.begin(), hits_.begin() + limits::search_hits / 2);
        }
        hits_.push_back(analyzer.frames());
    }
    return true;
}

void Story::begin(Analyzer& analyzer) {
    analyzer.want(CallScope::Followed, circuit_, false);
    if (analyzer.circuits() > circuit_) transcript_.began_at = analyzer.frames() + 1;
    if (unit_ == Unit::Segment || info_.transport != Transport::Tcp) return;
    const auto [caller, called] = records::survey_framing({&info_.framing, 1});
    is_guessed_ = !analyzer.settings().plan && !transcript_.began_at && (caller || called);
    if (is_guessed_) {
        const auto framing = [](const auto& verdict) {
            return verdict ? std::optional(verdict->framing) : std::nullopt;
        };
        analyzer.use_plan(std::make_shared<const records::Plan>(
            Both<Side, std::optional<records::Framing>>{framing(caller), framing(called)}));
    }
    const records::Plan* plan = analyzer.settings().plan.get();
    if (plan == nullptr || !info_.is_application()) return;
    for (const Side side : {Side::Caller, Side::Called}) {
        const auto rules = plan->rules_for(info_, side);
        if (rules.empty()) continue;
        by_messages_[side] = true;
        has_secrets_[side] = plan->has_secrets(info_, side);
        const std::string framing = plan->framing_of(rules).text();
        if (framing != transcript_.framing) add_part(transcript_.framing, " and ", framing);
    }
    if (is_guessed_) transcript_.framing += " (guess)";
}

Story::Step Story::message_step(const records::Record& record) const {
    Step step{Call{
        .at = record.at,
        .circuit = circuit_,
        .side = record.side,
        .evidence = is_guessed_ || record.evidence == Evidence::Guess ? Evidence::Guess : Evidence::Inferred,
        .detail = record.layout == nullptr && !record.problem.empty() ? record.problem : summary_of(record)}};
    if (record.layout != nullptr) step.records.push_back(record);
    if (record.bytes.empty()) return step;
    step.call->intrinsic = Intrinsic::IpcSend;
    step.call->length = static_cast<std::uint32_t>(record.bytes.size());
    step.call->result = step.call->peer_result = Sockerr::Ok;
    const bool is_withheld = has_secrets_[record.side] && record.masking.hides() && !record.problem.empty();
    step.payloads.push_back({.at = record.at,
                             .side = record.side,
                             .bytes = record.bytes,
                             .shown = is_withheld ? Buffer() : shown_bytes(record),
                             .charset = record.charset});
    return step;
}

std::size_t Story::add(const Report& report, Transcript& transcript) const {
    std::size_t bytes = 0;
    for (const ShownScreen& shown : report.screens) {
        if (shown.circuit == circuit_) bytes += transcript.screens.emplace_back(shown).screen->weight();
    }
    std::vector<Step> steps;
    for (const records::Record& record : report.records) {
        if (by_messages_[record.side]) steps.push_back(message_step(record));
    }
    for (Step& step : segment_steps(report)) {
        if (step.payloads.empty() || !by_messages_[step.payloads.front().side])
            steps.push_back(std::move(step));
    }
    if (by_messages_.first || by_messages_.second) {
        std::stable_sort(steps.begin(), steps.end(), [](const Step& left, const Step& right) {
            return left.at().frame < right.at().frame;
        });
    }
    for (Step& step : steps) {
        bytes += sizeof(Step);
        for (const Payload& payload : step.payloads)
            bytes += sizeof payload + payload.bytes.size() + payload.shown.size();
        for (const records::Record& record : step.records) bytes += sizeof record + record.bytes.size();
        transcript.steps.push_back(std::make_shared<const Step>(std::move(step)));
    }
    return bytes;
}

std::vector<Story::Step> Story::segment_steps(const Report& report) const {
    std::vector<Step> steps;
    auto payload = report.payloads.begin();
    const auto take_payload = [&](Step& step) { step.payloads.push_back(*payload++); };
    auto record = report.records.begin();
    const auto add_step = [&](Step step) {
        for (; record != report.records.end() && !step.payloads.empty() &&
               record->at.frame == step.at().frame && record->side == step.payloads.front().side;
             ++record) {
            if (record->layout != nullptr || !record->problem.empty()) step.records.push_back(*record);
        }
        steps.push_back(std::move(step));
    };
    const auto add_loose = [&] {
        Step step;
        take_payload(step);
        add_step(std::move(step));
    };
    for (const Call& call : report.calls) {
        if (call.circuit != circuit_) continue;
        const auto is_own = [&](const Payload& each) {
            return each.at.frame == call.at.frame && each.side == call.side &&
                   each.kind != Payload::Kind::Gap;
        };
        const bool sends = (call.length && call.intrinsic != Intrinsic::IpcControl) ||
                           (call.evidence == Evidence::Reference && !call.result);
        // Gaps and unfinished messages that came first have no call.
        const auto own = sends ? std::find_if(payload, report.payloads.end(), is_own) : report.payloads.end();
        while (payload != own && (own != report.payloads.end() || payload->at.frame <= call.at.frame)) {
            add_loose();
        }
        Step step{call};
        // A terminal's dialogue comes before the data that holds it.
        while (sends && payload != report.payloads.end() && is_own(*payload)) {
            take_payload(step);
            if (step.payloads.back().kind <= Payload::Kind::Framed) break;
        }
        add_step(std::move(step));
    }
    while (payload != report.payloads.end()) add_loose();
    return steps;
}

bool Story::frame(Analyzer& analyzer, const capture::Record& record) {
    const Report& report = analyzer.process(Frame::from(record));
    bytes_ += add(report, transcript_);
    if (bytes_ > limits::story_bytes) transcript_.cut_after = report.at.frame;
    finished_ =
        transcript_.cut_after || std::any_of(report.finished.begin(), report.finished.end(),
                                             [this](const CircuitInfo& each) { return each.id == circuit_; });
    return !finished_;
}

void Story::publish(const Analyzer& analyzer, bool last) {
    if (last && !finished_) add(Analyzer(analyzer).finish(), transcript_);
    published_.set(transcript_);
}

}  // namespace nsscope::tui
