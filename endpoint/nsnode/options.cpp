#include "endpoint/nsnode/options.hpp"
#include "endpoint/nsnode/traffic_options.hpp"

#include "cli/common/command_line.hpp"
#include "cli/common/help.hpp"

namespace nsscope::nsnode {
namespace {

class Grammar {
public:
    explicit Grammar(Options& options) : options_(options) {
        app_.set_version_flag("--version", "nsnode " NSSCOPE_VERSION);
        app_.require_subcommand(0, 1);
        app_.formatter(std::make_shared<cli::HelpLayout>());
        app_.footer(
            "Nothing here has been tried against HP equipment. To begin:\n"
            "  nsnode serve &\n  nsnode shell      then type help");
        add_serve();
        add_shell();
        add_echo();
        CLI::App& replay =
            add("replay", "Play captured circuits against a live peer, and compare", run_replay);
        add_replay_options(replay, options);
        add_peer_options(replay);
        CLI::App& load = add("load", "Send traffic, check what comes back, and time it", run_load);
        add_load_options(load, options);
        add_peer_options(load);
        add_node_option(load);
        add_port();
        add_gateway();
        add_node_option(add("status", "List a running node's names, sockets and circuits", run_status));
        CLI::App& restart =
            add("restart", "Restart a running node's X.25, which ends every circuit", run_restart);
        restart.add_option("x25-network", options_.x25_network, "Only this network");
        add_node_option(restart);
        add("hash", "Read a password, and print its hash for the services file", run_hash);
        add("slave", "Be a PTOP slave that gives back what is written; a node starts it", run_slave);
    }

    void parse(int count, char** arguments) {
        try {
            app_.parse(count, arguments);
            if (options_.command == nullptr) throw CLI::CallForHelp();
        } catch (const CLI::ParseError& error) {
            options_.command = nullptr;
            const auto chosen = app_.get_subcommands();
            if (error.get_exit_code() != 0) {
                throw UsageError(usage_problem(app_, error) +
                                 (". Try: nsnode " + (chosen.empty() ? "" : chosen[0]->get_name() + " ")) +
                                 "--help");
            }
            app_.exit(error);
        }
    }

private:
    CLI::App& add(const std::string& name, const std::string& description,
                  ExitStatus (*command)(const Options&)) {
        return *app_.add_subcommand(name, description)->callback([this, name, command] {
            options_.command = command;
            // Not CLI11's envname, which also acts for the commands that were not chosen.
            for (const auto& [option, variable, value] :
                 {std::tuple("--node", "NETIPC_NODE", &options_.node),
                  std::tuple("--network", "NETIPC_NETWORK", &options_.network)}) {
                const char* text = std::getenv(variable);
                if (value->empty() && text != nullptr &&
                    app_.get_subcommand(name)->get_option_no_throw(option) != nullptr) {
                    *value = text;
                }
            }
        });
    }

    void add_node_option(CLI::App& command) {
        command.add_option("--node", options_.node, "Which node, if several run on this machine")
            ->type_name("NAME");
    }

    void add_peer_options(CLI::App& command) {
        command.add_option("--network", options_.network, "The network file, in TOML")->type_name("FILE");
        const auto choose = [this](const std::string& word) {
            options_.peer_system = word == "mpe-v" ? NetworkFile::System::MpeV : NetworkFile::System::Other;
        };
        command
            .add_option_function<std::string>("--peer-os", choose,
                                              "What peers run, where the network file does not say")
            ->type_name("{mpe-v,mpe-ix,other}")
            ->transform(CLI::IsMember({"mpe-v", "mpe-ix", "other"}, CLI::ignore_case).description(""));
    }

    void add_serve() {
        CLI::App& command = add(
            "serve", "Run a node: socket registry, Probe, X.25 over TCP, RPM and the DS services", run_serve);
        add_peer_options(command);
        command
            .add_option("--node", options_.node,
                        "Which node of the file this is; without it, LOCAL on loopback")
            ->type_name("NAME");
        command
            .add_option("--services", options_.services,
                        "What it serves, and its DS lines; without it, nothing")
            ->type_name("FILE");
        command.add_option("--listen", options_.listen, "Its IP address, in place of the file's")
            ->type_name("ADDRESS");
        command.add_option("--xot", options_.xot, "Where it takes X.25 calls")->type_name("HOST:PORT");
        command.add_option("--interface", options_.interface, "Speak Probe and PXP there; needs CAP_NET_RAW")
            ->type_name("NAME");
        command.add_flag("-v,--verbose", options_.verbose,
                         "Print each X.25 call, and each request that is refused");
    }

    void add_shell() {
        CLI::App& command =
            add("shell", "Call the intrinsics by name, at a prompt or from a script", run_shell);
        command.add_option("script", options_.script, "Run these lines, and exit 1 where a result differs")
            ->type_name("FILE");
        command.add_option("--set", options_.variables, "Give a variable its value")
            ->type_name("NAME=VALUE")
            ->allow_extra_args(false);
        add_peer_options(command);
        add_node_option(command);
    }

    void add_echo() {
        CLI::App& command = add("echo", "Send back whatever arrives; needs no running node", run_echo);
        auto* tcp = command.add_option("--tcp", options_.tcp, "Serve TCP there; port 0 takes a free one")
                        ->type_name("HOST:PORT");
        auto* xot = command.add_option("--xot", options_.xot, "Serve X.25 over TCP there")
                        ->type_name("HOST:PORT")
                        ->excludes(tcp);
        command
            .add_option("--address", options_.address,
                        "The X.25 socket's address, which follows FC AA in a call")
            ->type_name("PRA")
            ->check(CLI::Range(1, UINT16_MAX).description(""))
            ->needs(xot);
        command.add_flag("-v,--verbose", options_.verbose, "Print each circuit");
    }

    void add_port() {
        CLI::App& command = add("port", "Rewrite HP COBOL II's intrinsic calls for GnuCOBOL", run_port);
        command
            .add_option("source", options_.port.input,
                        "The program as it was on the HP 3000, or - for standard input")
            ->type_name("FILE")
            ->required();
        command
            .add_option("-o,--output", options_.port.output,
                        "Where the result goes; without it, to standard output")
            ->type_name("FILE");
    }

    void add_gateway() {
        CLI::App& command = add(
            "gateway", "Let this machine's programs reach 802.3 and MPE V hosts; needs root", run_gateway);
        command.add_option("--network", options_.network, "The network file, which marks those hosts")
            ->type_name("FILE");
        command.add_option("--node", options_.node, "Which node of the file this machine is")
            ->type_name("NAME");
        command.add_option("--interface", options_.interface, "The hosts' LAN, in place of the file's")
            ->type_name("NAME");
    }

    Options& options_;
    CLI::App app_{"A NetIPC node for Linux, to stand in for either end of an HP 3000's connections.",
                  "nsnode"};
};

}  // namespace

Options parse_arguments(int count, char** arguments) {
    Options options;
    Grammar(options).parse(count, arguments);
    return options;
}

}  // namespace nsscope::nsnode
