#include "endpoint/nsnode/traffic_options.hpp"

#include "cli/common/command_line.hpp"
#include "endpoint/traffic/scoreboard.hpp"

namespace nsscope::nsnode {
namespace {

/// `take` throws `std::invalid_argument` for a value that it cannot read.
CLI::Option* add_parsed(CLI::App& command, const std::string& name, const char* value, const char* help,
                        const std::function<void(const std::string&)>& take) {
    const auto take_each = [name, take](const std::vector<std::string>& texts) {
        try {
            std::for_each(texts.begin(), texts.end(), take);
        } catch (const std::invalid_argument& error) {
            throw CLI::ValidationError(name, error.what());
        }
    };
    return command.add_option_function<std::vector<std::string>>(name, take_each, help)
        ->type_name(value)
        ->allow_extra_args(false);
}

template <typename Target>
void add_seconds(CLI::App& command, const std::string& name, Target& target, double most, const char* help) {
    command
        .add_option_function<double>(
            name,
            [&target](double seconds) {
                target = std::chrono::duration_cast<Duration>(std::chrono::duration<double>(seconds));
            },
            help)
        ->type_name("SECONDS")
        ->check(CLI::Range(0.001, most).description(""));
}

void add_shared_options(CLI::App& command, Options& options) {
    constexpr double longest_wait = 3000;
    command.add_option("--address", options.address, "On X.25: the socket to call")
        ->type_name("PRA")
        ->check(CLI::Range(1, UINT16_MAX).description(""));
    add_parsed(command, "--called", "X121", "On X.25: the address to call",
               [&options](const std::string& text) {
                   if (!is_x121_address(text)) {
                       throw std::invalid_argument("an X.121 address has 1 to 15 digits");
                   }
                   options.called = text;
               });
    add_seconds(command, "--timeout", options.timeout, longest_wait,
                "How long the peer may be silent (default: 60)");
    add_parsed(command, "--fault", "KIND=CHANCE",
               "delay, reset, clear, corrupt or stall this share of messages; repeatable",
               [&options](const std::string& text) { options.faults.add(text); });
    add_seconds(command, "--fault-time", options.faults.length, longest_wait,
                "The length of a delay or a stall (default: 2)");
    command
        .add_option("--seed", options.faults.seed,
                    "The same seed gives the same data and faults (default: 1)")
        ->type_name("N");
}

}  // namespace

void add_replay_options(CLI::App& command, Options& options) {
    Options::Replay& replay = options.replay;
    const auto whole = CLI::Range(std::int64_t{0}, INT64_MAX).description("");
    command
        .add_option("FILE", replay.captures, "Capture files or folders, read as one; or - for standard input")
        ->type_name("")
        ->required();
    add_service_options(command, replay.service);
    command.add_option("-Y,--filter", replay.filter, "Only circuits that have a frame which matches")
        ->type_name("FILTER");
    CLI::Option* circuit = command
                               .add_option("--circuit", replay.circuit,
                                           "Only this one, from `nsscope circuits`, told reply by reply")
                               ->type_name("N")
                               ->check(whole)
                               ->excludes("--port", "--socket", "--filter");
    command.add_option("--to", options.to, "Play the caller against this TCP program or XOT peer")
        ->type_name("HOST:PORT");
    command
        .add_option_function<std::string>(
            "--listen",
            [&options](const std::string& place) {
                options.listen = place;
                options.replay.listens = true;
            },
            "Play the called side there; with no HOST:PORT, at that of --to")
        ->type_name("HOST:PORT")
        ->expected(0, 1);
    command.add_option("--repeat", replay.rounds, "Play that circuit so many times, or with 0 until stopped")
        ->type_name("N")
        ->needs(circuit)
        ->check(whole);
    add_choice<bool>(command, "--timing", replay.at_recorded_speed, {{"fast", false}, {"recorded", true}},
                     "As fast as the peer answers (the default), or with the recorded pauses");
    command.add_option("--speed", replay.speed, "Keep the recorded timing, but so many times as fast")
        ->type_name("N")
        ->check(CLI::Range(0.001, 1e9).description(""));
    add_choice<bool>(command, "--format", replay.json, {{"text", false}, {"json", true}}, "Of the summary");
    add_record_options(command, replay.records);
    command
        .add_option("--ignore", replay.ignored,
                    "Do not compare this field or group, FILLER, or the bytes N-M; repeatable")
        ->type_name("FIELD")
        ->allow_extra_args(false)
        ->delimiter(',')
        ->group("Records");
    add_charset_option(command, replay.charset);
    add_decode_as_option(command, replay.decode_as);
    command.add_flag("--show-secrets", replay.show_secrets, "Do not mask passwords");
    add_shared_options(command, options);
}

void add_load_options(CLI::App& command, Options& options) {
    using Kind = traffic::LoadSettings::Kind;
    traffic::LoadSettings& load = options.load;
    CLI::Option* to =
        command
            .add_option("--to,--tcp", options.to, "A peer that sends back what it gets; X.25 with --address")
            ->type_name("HOST:PORT");
    command.add_option("--xot", options.xot, "The same, for X.25 only")->type_name("HOST:PORT")->excludes(to);
    add_choice<Kind>(command, "--service", load.service,
                     {{"netipc", Kind::NetIpc}, {"ptop", Kind::Ptop}, {"rfa", Kind::Rfa}},
                     "The default is netipc");
    command.add_option("--line", load.line, "For ptop and rfa: a line of the running node, or another node")
        ->type_name("NAME");
    command.add_option("--logon", load.logon, "For REMOTE HELLO on that line")
        ->type_name("USER.ACCT/PASS")
        ->envname("NSNODE_LOGON");
    command.add_option("--slave", load.slave, "The PTOP slave (default: DSTES)")->type_name("NAME");
    command.add_option("--circuits", load.circuits, "How many to hold at once (default: 1)")
        ->type_name("N")
        ->check(CLI::Range(std::size_t{1}, traffic::most_load_circuits).description(""));
    add_parsed(command, "--size", "N[-M]", "Bytes in a message, or their range (default: 256)",
               [&load](const std::string& text) { load.set_sizes(text); });
    add_parsed(command, "--pattern", "PATTERN",
               "random (the default), text, hex bytes, or an octal word such as %177777",
               [&load](const std::string& text) { load.set_pattern(text); });
    command.add_option("--rate", load.rate, "Exchanges a second in all; 0 for no limit (default: 2)")
        ->type_name("N")
        ->check((CLI::Range(0.001, 1e9) | CLI::Range(0.0, 0.0)).description(""));
    command.add_option("--count", load.count, "Exchanges on each circuit (default: 10, unless --duration)")
        ->type_name("N")
        ->check(CLI::Range(std::int64_t{1}, INT64_MAX).description(""));
    add_seconds(command, "--duration", load.duration, 1e8, "Send nothing after this time");
    add_choice<bool>(command, "--format", load.json, {{"text", false}, {"json", true}}, "Of the result");
    add_shared_options(command, options);
}

}  // namespace nsscope::nsnode
