#include "dissectors/messages/message_stream.hpp"

#include <fmt/format.h>

#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

/// The others have a decoder, which alone knows where their passwords are.
bool is_undecoded(const CircuitInfo& circuit) {
    return !circuit.traced && (circuit.traits().holds_program_data || circuit.service->make == nullptr);
}

std::size_t weight_of(const Message::Request& request) { return sizeof request + request.start.size(); }

}  // namespace

void MessageStream::add(const Report& report, const Selection& selection, Sink sink) {
    for (const CircuitInfo& circuit : report.begun) {
        if (!is_undecoded(circuit)) {
            passed_over_.insert(circuit.traced ? "a call trace" : circuit.service->name);
            if (open_.erase(circuit.id) > 0) take({Happening::Finished{circuit.id}}, sink);
        } else if (open_.insert(circuit.id).second) {
            ++circuits_;
            take({std::make_shared<const CircuitInfo>(circuit)}, sink);
        }
    }
    for (const CircuitEvent& event : report.events) {
        const bool is_payload =
            std::holds_alternative<Data>(event.what) || std::holds_alternative<Gap>(event.what);
        const FrameNumber frame = std::visit([](const auto& what) { return what.origin.frame; }, event.what);
        if (is_payload && open_.contains(event.circuit)) take({event, selection.has_frame(frame)}, sink);
    }
    for (const CircuitInfo& circuit : report.finished) {
        if (open_.erase(circuit.id) > 0) take({Happening::Finished{circuit.id}}, sink);
    }
}

void MessageStream::take(Happening happening, Sink sink) {
    if (cutter_) return cut(happening, sink);
    const auto data = happening.data();
    held_bytes_ += 2 * sizeof happening + (data ? data->bytes.size() : sizeof(CircuitInfo));
    held_.push_back(std::move(happening));
    if (held_bytes_ <= limits::lookahead_bytes) return;
    const auto is_wanted = [](const Happening& each) { return each.selected && each.data(); };
    if (std::any_of(held_.begin(), held_.end(), is_wanted)) return settle(sink);
    // The filter has matched nothing yet, and that shows nothing. The circuits go on as if joined midway.
    std::vector<Happening> open;
    for (const Happening& each : held_) {
        const auto* info = std::get_if<0>(&each.what);
        if (info == nullptr || !open_.contains(each.circuit())) continue;
        CircuitInfo joined = **info;
        joined.start = Start::Midway;
        open.push_back({std::make_shared<const CircuitInfo>(std::move(joined))});
    }
    held_ = std::move(open);
    held_bytes_ = 0;
}

void MessageStream::pause(Sink sink) {
    constexpr std::ptrdiff_t enough = 32;
    const auto count = std::count_if(held_.begin(), held_.end(),
                                     [](const Happening& each) { return each.selected && each.data(); });
    if (count >= (settings_.plan ? 1 : enough)) settle(sink);
}

void MessageStream::settle(Sink sink) {
    if (cutter_) return;
    habits_ = study_habits(held_, settings_);
    cutter_ = habits_.cutter(settings_);
    for (const Happening& each : std::exchange(held_, {})) cut(each, sink);
}

void MessageStream::cut(const Happening& happening, Sink sink) {
    cutter_->add(happening, [&](Message&& message) {
        const Habits::OfSide& habit = habits_.sides[message.record.side];
        if (habit.sizes.empty() || !message.is_whole || !message.is_from_stream)
            return pass_on(message, sink);
        const Buffer bytes = std::move(message.record.bytes);
        for (const Bytes part : habit.parts_of(bytes, message.record.charset)) {
            message.record.bytes.assign(part.begin(), part.end());
            pass_on(message, sink);
        }
    });
    if (!std::holds_alternative<Happening::Finished>(happening.what)) return;
    if (const auto found = dialogues_.find(happening.circuit()); found != dialogues_.end()) {
        forget(found->second, 0);
        dialogues_.erase(found);
    }
}

void MessageStream::pass_on(Message& message, Sink sink) {
    records::Record& record = message.record;
    const Habits::OfSide& habit = habits_.sides[record.side];
    Dialogue& dialogue = dialogues_[record.circuit];
    if (message.is_whole) {
        message.index = dialogue.messages[record.side]++;
        message.kind = record.layout != nullptr
                           ? record.layout->name()
                           : habit.key.kind_of(record.bytes, record.bytes.size(), record.charset);
        if (message.is_from_stream && habit.basis != Habits::Basis::Given) record.evidence = Evidence::Guess;
        if (!message.is_from_stream && record.evidence == Evidence::Inferred && record.layout == nullptr)
            record.evidence = Evidence::Decoded;
        pair(message, dialogue);
    } else {
        // Which reply is whose is lost with it.
        forget(dialogue, 0);
    }
    if (!message.selected) return;
    messages_ += message.is_whole ? 1 : 0;
    if (!record.problem.empty() && problems_++ == 0)
        first_problem_ = fmt::format("frame {}: {}", record.at.frame, record.problem);
    sink(message);
}

void MessageStream::pair(Message& message, Dialogue& dialogue) {
    const records::Record& record = message.record;
    message.request.reset();
    if (record.side == Side::Called) {
        if (dialogue.waiting.empty()) return;
        message.request = dialogue.waiting.front();
        return forget(dialogue, dialogue.waiting.size() - 1);
    }
    if (!habits_.answers_in_order) forget(dialogue, 0);
    if (dialogue.waiting.size() == limits::unanswered_messages || waiting_bytes_ > limits::held_bytes) {
        unpaired_ += dialogue.waiting.size();
        forget(dialogue, 0);
    }
    const Bytes start = slice(record.bytes, 0, limits::sampled_request);
    waiting_bytes_ += weight_of(dialogue.waiting.emplace_back(Message::Request{
        record.at.frame, message.elapsed, message.kind, {start.begin(), start.end()}, record.bytes.size()}));
}

void MessageStream::forget(Dialogue& dialogue, std::size_t most_left) {
    for (; dialogue.waiting.size() > most_left; dialogue.waiting.pop_front())
        waiting_bytes_ -= weight_of(dialogue.waiting.front());
}

std::vector<std::string> MessageStream::notes() const {
    std::vector<std::string> all;
    all.reserve(passed_over_.size());
    const std::string service = settings_.service.text();
    for (const std::string_view name : passed_over_) {
        all.push_back(fmt::format(
            "what is {} on {} is left out, since nsscope decodes that itself. `nsscope follow` shows it",
            name, service));
    }
    if (circuits_ == 0 && passed_over_.empty()) {
        all.push_back(fmt::format("no circuit goes to {}. `nsscope inventory` lists the services", service));
    } else if (messages_ == 0 && circuits_ > 0) {
        all.push_back(fmt::format("{} to {}, but no message was found or matches the filter",
                                  counted(circuits_, "circuit"), service));
    }
    if (habits_.charset && !settings_.given_charset())
        all.emplace_back("the text looks like EBCDIC, and is read so; --charset says otherwise");
    if (problems_ > 0)
        all.push_back(fmt::format("{}, the first at {}", counted(problems_, "problem"), first_problem_));
    if (unpaired_ > 0 && fit(Side::Called).circuits > 0) {
        all.push_back(fmt::format(
            "{} waited in too long a line to be paired with a reply, so later reply times may be wrong",
            counted(unpaired_, "request")));
    }
    return all;
}

}  // namespace nsscope
