#include "endpoint/traffic/recording.hpp"

#include <fmt/format.h>

#include "capture/source.hpp"
#include "decoder/ns/netipc.hpp"
#include "dissectors/analyzer.hpp"
#include "dissectors/model/limits.hpp"
#include "dissectors/results/input_notes.hpp"
#include "endpoint/runtime/library_calls.hpp"

namespace nsscope::traffic {
namespace {

class Collector {
public:
    explicit Collector(CircuitId circuit) : id_(circuit) {}

    void add(const Report& report) {
        for (const CircuitEvent& event : report.events) {
            std::visit([&](const auto& what) { take(what, event.bytes); }, event.what);
        }
        for (const CircuitInfo& circuit : report.finished) {
            if (circuit.id == id_) recording_.circuit = circuit;
            finished_ |= circuit.id == id_;
        }
    }

    [[nodiscard]] bool is_finished() const { return finished_; }

    Recording finish(const Timebase& timebase) {
        const CircuitInfo& circuit = recording_.circuit;
        for (Step& step : recording_.steps) step.elapsed = timebase.between(circuit.first, step.at);
        if (circuit.traits().is_carrier) {
            refuse("it only carries other circuits. Choose one of those, from `nsscope circuits`");
        }
        if (circuit.transport == Transport::Bisync) {
            refuse("it is a bisync line, and only TCP and X.25 are played");
        }
        if (circuit.traced) {
            refuse("a trace holds only the start of each message. Use a capture of the network");
        }
        if (circuit.traits().reads_calls) {
            refuse(
                "it is in nsnode's own format, which must not reach an HP system. Use `nsnode load` or "
                "`nsnode shell`");
        }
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

    void take(const Data& data, const Buffer& bytes) {
        if (data.late) note_flaw(fmt::format("frame {} came too late to be put in order", data.origin.frame));
        longest_ = std::max(longest_, bytes.size());
        add_step({Step::Kind::Data, data.side, data.origin, bytes, data.push, data.urgent, data.qualified});
    }

    void take(const Gap& gap, const Buffer& /*none*/) {
        note_flaw(
            fmt::format("the capture lacks some of its data, at frame {}, and a peer must not be sent half a "
                        "record. Record it again, with no snap length",
                        gap.origin.frame));
    }

    void take(const Signal& signal, const Buffer& bytes) {
        using enum Signal::Kind;
        if (signal.kind == Call) recording_.call_user_data = bytes;
        if (signal.kind == Call || signal.kind == Accept) return;
        const auto kind = signal.kind == Release
                              ? Step::Kind::Release
                              : (signal.kind == Reset ? Step::Kind::Reset : Step::Kind::Interrupt);
        add_step({.kind = kind,
                  .side = signal.side,
                  .at = signal.origin,
                  .bytes = bytes,
                  .reason = signal.reason});
    }

    void take(const Closing& closing, const Buffer& /*none*/) {
        if (closing.kind != Closing::Kind::Aborted && closing.kind != Closing::Kind::Cleared) return;
        add_step({.kind = Step::Kind::Abort,
                  .side = closing.side,
                  .at = closing.origin,
                  .reason = closing.reason});
        closed_ = true;
    }

    CircuitId id_;
    Recording recording_;
    std::string flaw_;
    std::size_t held_ = 0;
    std::size_t longest_ = 0;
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
    const auto source = capture::open_all(files);
    try {
        capture::Record record;
        for (capture::Status status{};
             !collector.is_finished() && (status = source->next(record)) != capture::Status::End;) {
            if (status == capture::Status::Frame) collector.add(analyzer.process(Frame::from(record)));
        }
    } catch (const capture::Error&) {
        // Of many files, those that cannot be read are named and the rest are used.
        if (source->remarks().problems.empty() || analyzer.frames() == 0) throw;
    }
    if (!collector.is_finished()) collector.add(analyzer.finish());
    if (!collector.is_finished()) {
        throw nsnode::UsageError(fmt::format(
            "there is no circuit {}: the capture has {}, numbered from 0. `nsscope circuits` lists them.",
            circuit, analyzer.circuits()));
    }
    Recording recording = collector.finish(analyzer.timebase());
    for (std::string& note : input_notes(source->remarks(), analyzer.clock()))
        recording.notes.push_back(std::move(note));
    return recording;
}

}  // namespace nsscope::traffic
