// nsnode serve, and the operator's commands to a node that runs.
#include <fcntl.h>
#include <sys/file.h>

#include <fstream>
#include <iostream>

#include "endpoint/library/node_client.hpp"
#include "endpoint/library/remote/command_text.hpp"
#include "endpoint/nsnode/setup.hpp"
#include "endpoint/runtime/running_node.hpp"

namespace nsscope::nsnode {
namespace {

/// The kernel lets go of it however the node ends.
Handle lock_name(const std::filesystem::path& socket, const std::string& name) {
    std::error_code ignored;
    std::filesystem::create_directories(socket.parent_path(), ignored);
    const std::string path = socket.native() + ".lock";
    Handle lock(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, S_IRUSR | S_IWUSR));
    if (!lock) {
        throw std::runtime_error("cannot create " + path + ": " + error_text() +
                                 ". NETIPC_DIR chooses the folder.");
    }
    if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
        throw std::runtime_error("node " + name + " is running already. To see it: nsnode status --node " +
                                 name + ". Another needs a name of its own, by --network and --node.");
    }
    return lock;
}

ServiceSettings service_settings(const Options& options) {
    ServiceSettings settings;
    if (options.services.empty()) return settings;
    std::ifstream file(path_to_open(options.services), std::ios::binary);
    try {
        read_settings(file, options.services, "services file", [&](std::string_view text) {
            settings = parse_service_settings(text, std::filesystem::path(options.services).parent_path());
        });
    } catch (const std::runtime_error& error) {
        throw UsageError(error.what());
    }
    settings.sources = {options.services, options.network};
    return settings;
}

}  // namespace

ExitStatus run_serve(const Options& options) {
    NodeSettings settings = node_settings(options, network_of(options));
    ServiceSettings services = service_settings(options);
    if (!settings.network.nodes.empty() && settings.network.find(settings.own.name) == nullptr) {
        tell("running as LOCAL. To be one of the file's nodes, name it with --node.");
    }
    const std::filesystem::path path = node_path(settings.own.name);
    const Handle lock = lock_name(path, settings.own.name);
    std::optional<RunningNode> running;
    const Outcome outcome =
        outcome_of([&] { running.emplace(std::move(settings)).add_services(std::move(services)); });
    if (outcome.result == Sockerr::AddressTaken) {
        throw std::runtime_error(outcome.reason +
                                 ". Each node needs an address of its own; try --listen 127.0.0.2.");
    }
    if (!outcome.is_ok()) throw Failure(outcome);
    const Acceptor programs(running->loop(), listen_for_channels(path),
                            [&](Handle channel, const SocketAddress& /*none*/) {
                                running->node().take_channel(std::move(channel));
                            });
    say(running->node().summary() + "ready\n");
    running->run();
    unlink(path.c_str());
    return ExitStatus::Done;
}

ExitStatus run_hash(const Options& /*options*/) {
    std::string password;
    if (isatty(STDIN_FILENO) != 0) {
        const char* typed = getpass("Password: ");
        password = typed != nullptr ? typed : "";
    } else {
        std::array<char, 256> line{};
        std::cin.getline(line.data(), line.size());
        password = line.data();
        if (password.ends_with('\r')) password.pop_back();
    }
    if (password.empty()) throw UsageError("type the password, or give it as a line on standard input");
    if (password.size() > longest_logon)
        throw UsageError("a password has at most " + counted(longest_logon, "character"));
    say("hash = '" + hash_password(password) + "'\n");
    return ExitStatus::Done;
}

ExitStatus run_status(const Options& options) {
    say(ask<wire::Description>(reach_node({.node = options.node}), wire::Status{}).status);
    return ExitStatus::Done;
}

ExitStatus run_restart(const Options& options) {
    ask(reach_node({.node = options.node}), wire::Restart{options.x25_network});
    return ExitStatus::Done;
}

}  // namespace nsscope::nsnode
