// nsnode replay
#include <fmt/format.h>

#include <algorithm>

#include "dissectors/protocols.hpp"
#include "endpoint/nsnode/setup.hpp"
#include "endpoint/traffic/player.hpp"

namespace nsscope::nsnode {
namespace {

using namespace traffic;

PlaySettings play_settings(const Options& options) {
    const Options::Replay& replay = options.replay;
    PlaySettings settings{replay.listens ? Side::Called : Side::Caller,
                          replay.at_recorded_speed,
                          options.timeout,
                          {.charset = replay.charset, .masking = Masking(replay.show_secrets)}};
    settings.print = [](const std::string& text) { say(text + '\n'); };
    try {
        for (const std::string& rule : replay.decode_as)
            settings.analysis.port_rules.push_back(parse_port_rule(rule, all_services()));
        settings.analysis.plan = records::make_plan(replay.records);
    } catch (const std::invalid_argument& error) {
        throw UsageError(error.what());
    }
    const records::Plan* plan = settings.analysis.plan.get();
    for (const std::string& given : replay.ignored) {
        const std::string& name = settings.ignored.emplace_back(upper_case(given));
        const std::string complaint =
            plan != nullptr ? plan->complaint_about(name, true) : "fields need a copybook, from --layout";
        if (!complaint.empty() && (plan == nullptr || name != "FILLER")) {
            throw UsageError("--ignore: " + complaint);
        }
    }
    if (plan != nullptr) std::for_each(plan->remarks().begin(), plan->remarks().end(), tell);
    return settings;
}

Target target_for(const Options& options, const NetworkFile& network, const Recording& recording) {
    const CircuitInfo& circuit = recording.circuit;
    const bool listens = options.replay.listens;
    Target target{socket_address(options.listen.empty() ? options.to : options.listen,
                                 listens ? "--listen" : "--to", network),
                  circuit.transport == Transport::Tcp,
                  {circuit.ends[Side::Called].address, circuit.ends[Side::Caller].address},
                  recording.call_user_data};
    if (!listens && target.address.port == 0) throw UsageError("--to needs the peer's port, which is not 0");
    if (!options.called.empty()) target.x121.called = options.called;
    if (options.address != 0) {
        const auto recorded = netipc::parse_call_user_data(recording.call_user_data);
        target.user_data = netipc::encode({options.address, recorded ? recorded->program_data : Bytes{}});
    }
    if (target.is_tcp && (options.address != 0 || !options.called.empty())) {
        throw UsageError("--address and --called are for X.25, and this circuit is TCP");
    }
    if (!target.is_tcp && !listens && circuit.start != Start::Call && options.address == 0) {
        throw UsageError(
            "the capture has no call for this X.25 circuit. Name the socket to call, with --address PRA");
    }
    return target;
}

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

}  // namespace

ExitStatus run_replay(const Options& options) {
    const Options::Replay& replay = options.replay;
    if (options.to.empty() == options.listen.empty()) {
        throw UsageError(
            "name one place: --to HOST:PORT to play the caller, or --listen HOST:PORT to play the called "
            "side");
    }
    const PlaySettings settings = play_settings(options);
    const Recording recording = read_recording(replay.captures, replay.circuit, settings.analysis);
    const CircuitInfo& circuit = recording.circuit;
    const bool refused = circuit.ending == Ending::Refused;
    if (circuit.ending == Ending::Unanswered || (refused && replay.listens)) {
        throw UsageError(
            fmt::format("circuit {} was never accepted, so it has no dialogue to play", circuit.id));
    }
    std::for_each(recording.notes.begin(), recording.notes.end(), tell);
    if (settings.analysis.plan && settings.analysis.plan->rules_for(circuit, other(settings.side)).empty()) {
        tell("no --record applies to what the peer sends on this circuit, so bytes are compared");
    }

    const NetworkFile network = network_of(options);
    const Access access(target_for(options, network, recording),
                        replay.listens ? Access::Role::Called : Access::Role::Caller,
                        traffic_node_settings(options, network), options.timeout);
    if (replay.listens) {
        say(fmt::format("listening for {} at {}\n", circuit.transport == Transport::Tcp ? "TCP" : "X.25",
                        to_string(access.address())));
    }
    bool matched = true;
    for (std::uint64_t round = 0; replay.rounds == 0 || round < replay.rounds; ++round) {
        if (refused) {
            matched &= call_again(access);
            // With no count, it would call without a pause for ever.
            if (replay.rounds == 0) break;
            continue;
        }
        const auto peer = replay.listens ? access.answer() : access.call();
        if (!peer) return matched && round > 0 ? ExitStatus::Done : ExitStatus::Failed;
        matched &= conclude(play(recording, *peer, settings, Faults(options.faults, round)), settings.side);
    }
    return matched ? ExitStatus::Done : ExitStatus::Failed;
}

}  // namespace nsscope::nsnode
