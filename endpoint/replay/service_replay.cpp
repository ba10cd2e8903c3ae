#include "endpoint/replay/service_replay.hpp"

#include <pthread.h>

#include <list>
#include <thread>

#include "dissectors/filter/filtered_step.hpp"
#include "dissectors/model/limits.hpp"
#include "dissectors/results/notes.hpp"
#include "endpoint/replay/caller_script.hpp"
#include "endpoint/replay/recording.hpp"
#include "endpoint/replay/stand_in_script.hpp"
#include "endpoint/runtime/library_calls.hpp"

namespace nsscope::traffic {
namespace {

constexpr Duration tick_time = std::chrono::milliseconds(200);
/// A server that fails so many circuits in a row is left in peace.
constexpr unsigned most_failures = 5;

bool is_interrupted(const PlaySettings& settings) {
    return settings.interrupted != nullptr && *settings.interrupted;
}

/// Of the threads that are started from now on. A thousand of the usual ones would take gigabytes of
/// addresses.
void shrink_stacks() {
    // ThreadSanitizer keeps more than that on each stack for itself.
#ifdef NSSCOPE_SANITIZE
    if (std::string_view(NSSCOPE_SANITIZE) == "thread") return;
#endif
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, limits::megabyte / 4);
    pthread_setattr_default_np(&attributes);
    pthread_attr_destroy(&attributes);
}

/// By circuit: whether any of its frames matches, which is known only at its end.
std::vector<bool> matching_circuits(const ServiceReplay& replay) {
    Settings settings = replay.settings.analysis;
    settings.findings = true;
    Analyzer analyzer(std::move(settings));
    FilteredStep step({replay.filter});
    std::vector<bool> matching;
    try {
        read_frames(replay.files, analyzer, [&](const Frame& frame) {
            step.process(analyzer, frame, nullptr, [&](const Report& report, bool matches) {
                matching.resize(analyzer.circuits());
                for (const CircuitId circuit : report.circuits)
                    matching.at(circuit) = matching.at(circuit) || matches;
            });
            return !is_interrupted(replay.settings);
        });
    } catch (const capture::Error&) {
        // The second reading meets it too, and tells of it.
        if (analyzer.frames() == 0) throw;
    }
    return matching;
}

class Stage {
public:
    Stage(const ServiceReplay& replay, ReplaySummary& summary)
        : replay_(replay),
          settings_(replay.settings),
          summary_(summary),
          window_(summary),
          conductor_(window_, settings_.speed) {
        if (!replay.filter.empty()) matching_ = matching_circuits(replay);
    }

    ~Stage() { window_.stop("the replay had ended"); }
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;

    ServiceOutcome run() {
        reader_ = std::jthread([this] { read(); });
        shrink_stacks();
        while (tend()) settings_.side == Side::Caller ? call_next() : answer_next();
        reader_.join();
        outcome_.stopped = window_.why_stopped();
        return std::move(outcome_);
    }

private:
    struct Actor {
        std::atomic<bool> is_done = false;
        std::jthread thread;
    };

    void read() {
        Settings settings = settings_.analysis;
        settings.calls = CallScope::None;
        settings.events = true;
        settings.reads_terminals = false;
        settings.service.any = !settings.service.is_set();
        const bool is_by_filter = settings.service.any;
        Analyzer analyzer(std::move(settings));
        NoteTally notes;
        const auto wanted = [&](const CircuitInfo& circuit) {
            // What rides in a tunnel is played in its place.
            if (is_by_filter && circuit.traits().is_carrier) return false;
            return !matching_ || (circuit.id < matching_->size() && (*matching_)[circuit.id]);
        };
        const auto add = [&](const Report& report) {
            if (!report.notes.empty()) notes.add(report);
            return window_.add(report, wanted) && !is_interrupted(settings_);
        };
        bool goes_on = true;
        try {
            outcome_.notes = read_frames(replay_.files, analyzer, [&](const Frame& frame) {
                return goes_on = add(analyzer.process(frame));
            });
        } catch (const std::exception&) {
            outcome_.failure = std::current_exception();
        }
        for (const Report* part = nullptr; goes_on && (part = analyzer.finish_part()) != nullptr;)
            goes_on = add(*part);
        if (goes_on) add(analyzer.finish());
        for (std::string& note : notes.sentences(capture::link_type_name))
            outcome_.notes.push_back(std::move(note));
        window_.finish();
    }

    /// Returns whether there is more to do.
    bool tend() {
        if (Clock::now() >= next_tick_) {
            next_tick_ = Clock::now() + tick_time;
            replay_.tick();
        }
        if (is_interrupted(settings_)) window_.stop("the replay was interrupted");
        if (failures_ >= most_failures) window_.stop("the peer had failed five circuits in a row");
        actors_.remove_if([](const Actor& actor) { return actor.is_done.load(); });
        const auto lock = window_.lock();
        return !actors_.empty() ||
               !(window_.is_stopped() || (window_.is_finished() && window_.waiting().empty()));
    }

    void start(std::function<void()> work) {
        Actor& actor = actors_.emplace_back();
        actor.thread = std::jthread([this, &actor, own = std::move(work)]() mutable {
            std::exchange(own, {})();
            const auto lock = window_.lock();
            actor.is_done = true;
            window_.changed.notify_all();
        });
    }

    /// When the first circuit that waits is to be called.
    Time next_call() {
        if (window_.waiting().empty()) return never;
        Part& part = *window_.waiting().begin()->second;
        // Its first data may show that it must not be played.
        if (!window_.is_ready(part, 0)) return never;
        return conductor_.due(part, part.steps.front());
    }

    void call_next() {
        auto lock = window_.lock();
        const Time due = next_call();
        const bool is_crowded = actors_.size() >= limits::replay_circuits;
        if (due > Clock::now() || (is_crowded && conductor_.playing < actors_.size())) {
            window_.changed.wait_until(lock, is_crowded ? next_tick_ : std::min(due, next_tick_));
            return;
        }
        const PartPointer part = window_.waiting().begin()->second;
        if (is_crowded) return window_.skip(*part, "1000 circuits were open already");
        if (access_ == nullptr) access_ = &replay_.open(part->circuit, part->call_user_data);
        const CircuitInfo circuit = part->circuit;
        const Buffer user_data = replay_.user_data(part->call_user_data);
        const auto script = std::make_shared<CallerScript>(window_, conductor_, part);
        lock.unlock();
        // The first call is made here, since a mistaken address or a peer that must be spared ends it all.
        std::shared_ptr<PeerCircuit> peer;
        if (!std::exchange(has_called_, true)) peer = access_->call(user_data);
        start([this, circuit, user_data, script, peer] { play_caller(circuit, user_data, *script, peer); });
    }

    void play_caller(const CircuitInfo& circuit, const Buffer& user_data, CallerScript& script,
                     std::shared_ptr<PeerCircuit> peer) {
        ReplaySummary::Card card;
        Verdict verdict;
        try {
            if (!peer) peer = access_->call(user_data);
            verdict = play(circuit, script, *peer, settings_, card, circuit.id);
        } catch (const Failure& failure) {
            verdict.stopped = "at its call: " + nsnode::explanation(failure.outcome());
        }
        if (!peer || verdict.timed_out) {
            ++failures_;
        } else if (verdict.compared > 0) {
            failures_ = 0;
        }
        conclude(circuit.id, std::move(card), verdict, script.flaw());
    }

    void answer_next() {
        auto lock = window_.lock();
        // A caller is compared with as many circuits as there is room for.
        const bool is_over = window_.is_stopped() || (window_.is_finished() && window_.waiting().empty());
        if (is_over || actors_.size() >= limits::replay_circuits ||
            (access_ == nullptr && (!window_.is_at_rest() || window_.waiting().empty()))) {
            window_.changed.wait_until(lock, next_tick_);
            return;
        }
        if (access_ == nullptr) {
            const Part& first = *window_.waiting().begin()->second;
            model_ = first.circuit;
            access_ = &replay_.open(first.circuit, first.call_user_data);
        }
        lock.unlock();
        const std::shared_ptr<PeerCircuit> peer = access_->answer(tick_time);
        if (!peer) return;
        lock.lock();
        window_.changed.wait(lock, [&] { return window_.is_at_rest(); });
        if (window_.waiting().empty()) return summary_.add_stranger();
        const auto script = std::make_shared<StandInScript>(window_, settings_.speed);
        lock.unlock();
        start([this, script, peer, round = calls_++] {
            ReplaySummary::Card card;
            const Verdict verdict = play(model_, *script, *peer, settings_, card, round);
            const std::optional<CircuitId> circuit = script->conclude();
            if (circuit) return conclude(*circuit, std::move(card), verdict, script->flaw());
            if (!is_interrupted(settings_)) summary_.add_stranger();
        });
    }

    void conclude(CircuitId circuit, ReplaySummary::Card card, Verdict verdict, std::string_view flaw) {
        if (is_interrupted(settings_) && !verdict.stopped.empty()) {
            verdict.stopped.clear();
            flaw = "the replay was interrupted";
        }
        if (!flaw.empty() && verdict.matches() && verdict.sent + verdict.compared == 0)
            return summary_.add_skipped(circuit, flaw);
        summary_.add_played(circuit, std::move(card), verdict, flaw);
    }

    const ServiceReplay& replay_;
    const PlaySettings& settings_;
    ReplaySummary& summary_;
    std::optional<std::vector<bool>> matching_;
    Window window_;
    Conductor conductor_;
    ServiceOutcome outcome_;
    const Access* access_ = nullptr;
    /// For a stand-in: the circuit by whose service and port every caller's data is read.
    CircuitInfo model_;
    bool has_called_ = false;
    std::uint64_t calls_ = 0;
    /// In a row.
    std::atomic<unsigned> failures_ = 0;
    Time next_tick_;
    std::jthread reader_;
    std::list<Actor> actors_;
};

}  // namespace

ServiceOutcome replay_service(const ServiceReplay& replay, ReplaySummary& summary) {
    return Stage(replay, summary).run();
}

}  // namespace nsscope::traffic
