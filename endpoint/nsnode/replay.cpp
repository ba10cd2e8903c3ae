// nsnode replay
#include <fmt/format.h>

#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "capture/common/signals.hpp"
#include "dissectors/filter/filter.hpp"
#include "dissectors/protocols.hpp"
#include "endpoint/nsnode/setup.hpp"
#include "endpoint/replay/recording.hpp"
#include "endpoint/replay/service_replay.hpp"

namespace nsscope::nsnode {
namespace {

using namespace traffic;

std::atomic<bool> replay_interrupted = false;

PlaySettings play_settings(const Options& options) {
    const Options::Replay& replay = options.replay;
    PlaySettings settings{.side = replay.listens ? Side::Called : Side::Caller,
                          .speed = replay.at_recorded_speed ? replay.speed.value_or(1) : replay.speed,
                          .timeout = options.timeout,
                          .analysis = {.charset = replay.charset,
                                       .masking = Masking(replay.show_secrets),
                                       .service = replay.service},
                          .faults = options.faults};
    try {
        for (const std::string& rule : replay.decode_as)
            settings.analysis.port_rules.push_back(parse_port_rule(rule, all_services()));
        settings.analysis.plan = records::make_plan(replay.records);
        for (const std::string& given : replay.ignored) {
            if (!settings.ignored.add_range(given)) settings.ignored.names.push_back(upper_case(given));
        }
    } catch (const std::invalid_argument& error) {
        throw UsageError(error.what());
    }
    const records::Plan* plan = settings.analysis.plan.get();
    for (const std::string& name : settings.ignored.names) {
        const std::string complaint =
            plan != nullptr ? plan->complaint_about(name, true)
                            : "fields need a copybook, from --layout. Without one, give bytes, as in 12-19";
        if (!complaint.empty() && (plan == nullptr || name != "FILLER")) {
            throw UsageError("--ignore: " + complaint);
        }
    }
    if (plan != nullptr) std::for_each(plan->remarks().begin(), plan->remarks().end(), tell);
    return settings;
}

Buffer user_data_for(const Options& options, const Buffer& recorded) {
    if (options.address == 0) return recorded;
    const auto parsed = netipc::parse_call_user_data(recorded);
    return netipc::encode({options.address, parsed ? parsed->program_data : Bytes{}});
}

Target target_for(const Options& options, const NetworkFile& network, const CircuitInfo& circuit,
                  const Buffer& call_user_data) {
    const bool listens = options.replay.listens;
    Target target{socket_address(options.listen.empty() ? options.to : options.listen,
                                 listens ? "--listen" : "--to", network),
                  circuit.transport == Transport::Tcp,
                  {circuit.ends[Side::Called].address, circuit.ends[Side::Caller].address},
                  user_data_for(options, call_user_data)};
    if (!listens && target.address.port == 0) throw UsageError("--to needs the peer's port, which is not 0");
    if (!options.called.empty()) target.x121.called = options.called;
    if (target.is_tcp && (options.address != 0 || !options.called.empty())) {
        throw UsageError("--address and --called are for X.25, and this circuit is TCP");
    }
    if (!target.is_tcp && !listens && circuit.start != Start::Call && options.address == 0) {
        throw UsageError(
            "the capture has no call for this X.25 circuit. Name the socket to call, with --address PRA");
    }
    return target;
}

std::unique_ptr<Access> open_access(const Options& options, const NetworkFile& network,
                                    const PlaySettings& settings, const CircuitInfo& circuit,
                                    const Buffer& call_user_data) {
    if (settings.analysis.plan && settings.analysis.plan->rules_for(circuit, other(settings.side)).empty()) {
        tell("no --record applies to what the peer sends on this circuit, so bytes are compared");
    }
    const bool listens = options.replay.listens;
    auto access = std::make_unique<Access>(target_for(options, network, circuit, call_user_data),
                                           listens ? Access::Role::Called : Access::Role::Caller,
                                           traffic_node_settings(options, network), options.timeout);
    if (!listens) return access;
    const std::string line =
        fmt::format("listening for {} at {}", circuit.transport == Transport::Tcp ? "TCP" : "X.25",
                    to_string(access->address()));
    options.replay.json ? tell(line) : say(line + '\n');
    return access;
}

/// Prints each difference and note as it turns up.
class Commentary final : public Audience {
public:
    void differ(const std::string& place, const Differences& differences) override {
        constexpr std::size_t most_told = 20;
        if (++told_ > most_told) return;
        std::string lines;
        std::size_t count = 0;
        for (const Difference& each : differences) {
            if (!each.is_further && ++count <= most_told) add_part(lines, "\n", each.text);
        }
        if (count > most_told) lines += fmt::format("\nand {} more", count - most_told);
        say(fmt::format("{}, differs:\n    {}\n{}", place, indented(lines, "    "),
                        told_ == most_told ? "further differences are only counted\n" : ""));
    }
    void note(const std::string& text) override { say(text + '\n'); }

private:
    std::size_t told_ = 0;
};

bool conclude(const Verdict& verdict, Side played) {
    const char* const one = played == Side::Caller ? "reply" : "request";
    const std::string turns =
        fmt::format("{} {}", verdict.compared,
                    verdict.compared == 1 ? one : (played == Side::Caller ? "replies" : "requests"));
    if (!verdict.stopped.empty()) say("stopped " + verdict.stopped + '\n');
    say(fmt::format("{}: {} sent, {} compared, {}\n",
                    verdict.matches() ? "match" : (verdict.differences > 0 ? "NO MATCH" : "INCOMPLETE"),
                    counted(verdict.sent, "message"), turns, counted(verdict.differences, "difference")));
    return verdict.matches();
}

/// A call that was refused in the capture matches if it is refused again.
bool call_again(const Access& access) {
    const Outcome outcome = outcome_of([&] { (void)access.call(); });
    if (!outcome.is_ok() && outcome.result != Sockerr::Refused) throw Failure(outcome);
    say(outcome.is_ok() ? "NO MATCH: the call was accepted, and in the capture it was refused\n"
                        : "match: the call was refused, as in the capture\n");
    return !outcome.is_ok();
}

ExitStatus replay_one(const Options& options, const PlaySettings& settings) {
    const Options::Replay& replay = options.replay;
    const Recording recording = read_recording(replay.captures, *replay.circuit, settings.analysis);
    const CircuitInfo& circuit = recording.circuit;
    const bool refused = circuit.ending == Ending::Refused;
    if (circuit.ending == Ending::Unanswered || (refused && replay.listens)) {
        throw UsageError(
            fmt::format("circuit {} was never accepted, so it has no dialogue to play", circuit.id));
    }
    std::for_each(recording.notes.begin(), recording.notes.end(), tell);
    const auto access =
        open_access(options, network_of(options), settings, circuit, recording.call_user_data);
    bool matched = true;
    for (std::uint64_t round = 0; replay.rounds == 0 || round < replay.rounds; ++round) {
        if (refused) {
            matched &= call_again(*access);
            // With no count, it would call without a pause for ever.
            if (replay.rounds == 0) break;
            continue;
        }
        const auto peer = replay.listens ? access->answer() : access->call();
        if (!peer) return matched && round > 0 ? ExitStatus::Done : ExitStatus::Failed;
        RecordedScript script(recording, settings.side, settings.speed);
        Commentary commentary;
        matched &= conclude(play(circuit, script, *peer, settings, commentary, round), settings.side);
    }
    return matched ? ExitStatus::Done : ExitStatus::Failed;
}

/// The first ends the replay with its summary, and a second ends the program.
void catch_interruptions() {
    capture::catch_signals(
        capture::requests_to_end, [](int) { replay_interrupted = true; }, SA_RESETHAND | SA_RESTART);
}

ExitStatus replay_all(const Options& options, PlaySettings settings) {
    const Options::Replay& replay = options.replay;
    if (!replay.filter.empty() && std::count(replay.captures.begin(), replay.captures.end(), "-") > 0) {
        throw UsageError("-Y reads the capture twice, so it needs a file. With standard input, use --port");
    }
    const NetworkFile network = network_of(options);
    settings.interrupted = &replay_interrupted;
    catch_interruptions();
    std::unique_ptr<Access> access;
    ReplaySummary summary(settings.side);
    const bool shows_progress = isatty(STDERR_FILENO) != 0;
    const auto show = [&](const std::string& line) {
        if (shows_progress) (void)std::fputs(("\r" + line + "\x1b[K").c_str(), stderr);
    };
    const auto open = [&](const CircuitInfo& circuit, const Buffer& user_data) -> const Access& {
        show("");
        access = open_access(options, network, settings, circuit, user_data);
        // A node for X.25 has taken the signals for itself.
        catch_interruptions();
        return *access;
    };
    const Time start = Clock::now();
    const ServiceOutcome outcome =
        replay_service({replay.captures, replay.filter, settings, open,
                        [&](const Buffer& recorded) { return user_data_for(options, recorded); },
                        [&] { show(access ? summary.progress_line() : ""); }},
                       summary);
    show("");
    std::for_each(outcome.notes.begin(), outcome.notes.end(), tell);
    if (summary.circuits() > 0)
        say(replay.json ? summary.json(Clock::now() - start) : summary.text(Clock::now() - start));
    if (!outcome.stopped.empty())
        tell(fmt::format("the rest of the capture was not played, since {}", outcome.stopped));
    if (outcome.failure) std::rethrow_exception(outcome.failure);
    if (summary.circuits() == 0 && outcome.stopped.empty()) {
        throw UsageError(fmt::format("the capture has no circuit {}. `nsscope inventory` lists its services.",
                                     replay.filter.empty() ? "to " + replay.service.text() : "that matches"));
    }
    // Ctrl-C is how a stand-in usually ends.
    return summary.is_success() && (outcome.stopped.empty() || replay.listens) ? ExitStatus::Done
                                                                               : ExitStatus::Failed;
}

}  // namespace

ExitStatus run_replay(const Options& options) {
    const Options::Replay& replay = options.replay;
    if (!replay.circuit && !replay.service.is_set() && replay.filter.empty()) {
        throw UsageError(
            "name what to play: a service with --port N, --socket NAME or -Y FILTER, or one circuit with "
            "--circuit N");
    }
    if (options.to.empty() == options.listen.empty()) {
        throw UsageError(
            "name one place: --to HOST:PORT to play the caller, or --listen HOST:PORT to play the called "
            "side");
    }
    if (replay.circuit && replay.json)
        throw UsageError("--format json is for a service. For one circuit, use -Y 'netipc.circuit == N'");
    try {
        return replay.circuit ? replay_one(options, play_settings(options))
                              : replay_all(options, play_settings(options));
    } catch (const FilterError& error) {
        throw UsageError(error.what());
    }
}

}  // namespace nsscope::nsnode
