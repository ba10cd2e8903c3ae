#include "endpoint/replay/recording.hpp"

#include <fmt/format.h>

#include <thread>

#include "decoder/ns/netipc.hpp"
#include "dissectors/model/limits.hpp"
#include "dissectors/results/input_notes.hpp"
#include "endpoint/runtime/library_calls.hpp"

namespace nsscope::traffic {
namespace {

class Collector {
public:
    explicit Collector(CircuitId circuit) : id_(circuit) {}

    void add(const Report& report) {
        for (const CircuitEvent& event : report.events) take(event);
        for (const CircuitInfo& circuit : report.finished) {
            if (circuit.id == id_) recording_.circuit = circuit;
            finished_ |= circuit.id == id_;
        }
    }

    [[nodiscard]] bool is_finished() const { return finished_; }

    Recording finish() {
        const CircuitInfo& circuit = recording_.circuit;
        if (const std::string_view why = why_unplayable(circuit); !why.empty()) refuse(std::string(why));
        if (circuit.transport == Transport::X25 && longest_ > netipc::longest_message) {
            refuse("it has a message of over 30000 bytes, which NetIPC cannot send");
        }
        if (!flaw_.empty()) refuse(flaw_);
        if (circuit.start == Start::Midway) {
            recording_.notes.emplace_back(
                "the capture starts after the call, so the dialogue lacks its start, and which side called "
                "is a guess");
        }
        return std::move(recording_);
    }

private:
    [[noreturn]] void refuse(const std::string& why) const {
        throw nsnode::UsageError(fmt::format("circuit {} cannot be played: {}", id_, why));
    }

    void note_flaw(const std::string& why) {
        if (flaw_.empty()) flaw_ = why;
    }

    void add_step(Step step) {
        held_ += step.bytes.size() + sizeof(Step);
        if (held_ > limits::replay_bytes) {
            note_flaw(fmt::format(
                "it needs more than {} MB. Cut the capture short, with `nsscope packets -c N -w OUT`",
                limits::replay_bytes / limits::megabyte));
        }
        if (flaw_.empty() && !closed_) recording_.steps.push_back(std::move(step));
    }

    void take(const CircuitEvent& event) {
        if (!std::exchange(begun_, true)) recording_.start = event.elapsed;
        if (const auto* data = std::get_if<Data>(&event.what)) {
            if (data->late)
                note_flaw(fmt::format("frame {} came too late to be put in order", data->origin.frame));
            longest_ = std::max(longest_, event.bytes.size());
        } else if (const auto* gap = std::get_if<Gap>(&event.what)) {
            note_flaw(fmt::format(
                "the capture lacks some of its data, at frame {}, and a peer must not be sent half a "
                "record. Record it again, with no snap length, or play it as far as the gap with --port",
                gap->origin.frame));
        } else if (const auto* signal = std::get_if<Signal>(&event.what);
                   signal != nullptr && signal->kind == Signal::Kind::Call) {
            recording_.call_user_data = event.bytes;
        }
        std::optional<Step> step = step_of(event);
        if (!step) return;
        const bool closes = step->kind == Step::Kind::Abort;
        add_step(std::move(*step));
        closed_ |= closes;
    }

    CircuitId id_;
    Recording recording_;
    std::string flaw_;
    std::size_t held_ = 0;
    std::size_t longest_ = 0;
    bool begun_ = false;
    bool closed_ = false;
    bool finished_ = false;
};

}  // namespace

Recording read_recording(const std::vector<std::string>& files, CircuitId circuit, Settings settings) {
    settings.calls = CallScope::None;
    settings.followed = circuit;
    settings.events = true;
    Analyzer analyzer(std::move(settings));
    Collector collector(circuit);
    std::vector<std::string> notes = read_frames(files, analyzer, [&](const Frame& frame) {
        collector.add(analyzer.process(frame));
        return !collector.is_finished();
    });
    if (!collector.is_finished()) collector.add(analyzer.finish());
    if (!collector.is_finished()) {
        throw nsnode::UsageError(fmt::format(
            "there is no circuit {}: the capture has {}, numbered from 0. `nsscope circuits` lists them.",
            circuit, analyzer.circuits()));
    }
    Recording recording = collector.finish();
    for (std::string& note : notes) recording.notes.push_back(std::move(note));
    return recording;
}

std::vector<std::string> read_frames(const std::vector<std::string>& files, const Analyzer& analyzer,
                                     const std::function<bool(const Frame&)>& take) {
    const auto source = capture::open_all(files);
    try {
        capture::Record record;
        for (capture::Status status{}; (status = source->next(record)) != capture::Status::End;) {
            if (status == capture::Status::Frame && !take(Frame::from(record))) break;
        }
    } catch (const capture::Error&) {
        // Of many files, those that cannot be read are named and the rest are used.
        if (source->remarks().problems.empty() || analyzer.frames() == 0) throw;
    }
    return input_notes(source->remarks(), analyzer.clock());
}

std::optional<Turn> RecordedScript::next() {
    const std::span<const Step> rest = std::span(recording_.steps).subspan(position_);
    if (rest.empty()) return std::nullopt;
    if (speed_ && rest.front().side == played_)
        std::this_thread::sleep_for((rest.front().elapsed - previous_) / *speed_);
    Turn turn = turn_at(rest.begin(), rest.end(), played_, recording_.circuit.transport);
    position_ += turn.steps.size();
    previous_ = turn.steps.back().elapsed;
    return turn;
}

}  // namespace nsscope::traffic
