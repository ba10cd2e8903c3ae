// nsnode echo: one nowait server for both protocols, written as a program on the library would be.
#include <fmt/format.h>

#include <csignal>

#include "endpoint/common/opt_builder.hpp"
#include "endpoint/include/netipc.h"
#include "endpoint/machines/x25/diagnostic.hpp"
#include "endpoint/nsnode/setup.hpp"
#include "endpoint/runtime/running_node.hpp"

namespace nsscope::nsnode {
namespace {

constexpr std::size_t most_echoed_circuits = 4096;

void make_nowait(std::int32_t descriptor) {
    const std::array<std::uint8_t, 2> no_timeout{};
    IPCCONTROL(descriptor, NETIPC_RECEIVE_TIMEOUT, no_timeout.data(), 2, nullptr, nullptr, nullptr, nullptr);
    IPCCONTROL(descriptor, NETIPC_NOWAIT_ON, nullptr, 0, nullptr, nullptr, nullptr, nullptr);
}

class EchoServer {
public:
    EchoServer(std::int32_t call_socket, bool tcp, bool verbose)
        : call_socket_(call_socket), tcp_(tcp), verbose_(verbose) {
        make_nowait(call_socket);
    }

    /// Until the node stops.
    void run() {
        for (bool accepting = false, full = false;;) {
            if (!accepting && !full) {
                must(IPCRECVCN(call_socket_, &accepted_, nullptr, nullptr, nullptr));
            }
            accepting = !full;
            std::int16_t count = 0;
            std::uint16_t station = 0;
            const std::int32_t descriptor = IOWAIT(0, nullptr, &count, &station);
            std::int32_t code = 0;
            if (CCODE() != NETIPC_CCE) must(IPCCHECK(descriptor, &code, nullptr, nullptr));
            const auto result = static_cast<Sockerr>(code);
            if (descriptor != call_socket_) {
                const bool goes_on =
                    go_on(descriptor, station == NETIPC_SEND_DONE, result, static_cast<std::size_t>(count));
                full &= goes_on;
                continue;
            }
            if (result == Sockerr::TransportStopping) return;
            // With no room the request stays queued, until a circuit ends.
            accepting = false;
            full = result != Sockerr::Ok;
            if (full && clients_.empty()) must(code);
            if (!full) welcome(accepted_);
        }
    }

private:
    struct Client {
        Buffer message = Buffer(netipc::longest_message);
        std::int32_t length = 0;
        std::uint32_t flags = 0;
        /// Option 144, for the Q bit.
        OptBuilder marks;
    };

    void welcome(std::int32_t descriptor) {
        if (verbose_) tell(fmt::format("circuit {} opened", descriptor));
        make_nowait(descriptor);
        Client& client = clients_[descriptor];
        if (!tcp_) client.marks.flags(NETIPC_OPT_FLAGS, 0);
        receive(descriptor, client);
    }

    static void receive(std::int32_t descriptor, Client& client) {
        client.length = static_cast<std::int32_t>(client.message.size());
        client.flags = 0;
        IPCRECV(descriptor, client.message.data(), &client.length, &client.flags, client.marks.get(),
                nullptr);
    }

    static void send(std::int32_t descriptor, Client& client) {
        OptBuilder options;
        if (const auto marks = client.marks.find(NETIPC_OPT_FLAGS)) {
            options.flags(NETIPC_OPT_FLAGS, Reader(*marks).u32() & NETIPC_Q_BIT);
        }
        IPCSEND(descriptor, client.message.data(), client.length, nullptr, options.get(), nullptr);
    }

    /// False if the circuit is over.
    bool go_on(std::int32_t descriptor, bool sent, Sockerr result, std::size_t count) {
        Client& client = clients_.at(descriptor);
        if (result != Sockerr::Ok && result != Sockerr::X25Interrupt && result != Sockerr::X25Reset) {
            const std::uint32_t graceful = NETIPC_GRACEFUL;
            if (result != Sockerr::PeerReleased ||
                IPCSHUTDOWN(descriptor, &graceful, nullptr, nullptr) != 0) {
                IPCSHUTDOWN(descriptor, nullptr, nullptr, nullptr);
            }
            return dismiss(descriptor, netipc::sockerr_text(result));
        }
        if (!sent && !tcp_ && (client.flags & NETIPC_MORE_DATA) != 0) {
            // The clear is not waited for, since every other circuit would wait too.
            std::thread([descriptor] {
                IPCSHUTDOWN(descriptor, nullptr,
                            OptBuilder().word(NETIPC_OPT_REASON, code_of(Diagnostic::TooLong)).get(),
                            nullptr);
            }).detach();
            return dismiss(descriptor, "a message is over 30000 bytes, which NetIPC cannot send");
        }
        if (!sent) client.length = static_cast<std::int32_t>(count);
        // An interrupt keeps a send from starting.
        if (sent ? result == Sockerr::X25Interrupt : count > 0) {
            send(descriptor, client);
        } else {
            receive(descriptor, client);
        }
        return true;
    }

    bool dismiss(std::int32_t descriptor, const std::string& why) {
        if (verbose_) tell(fmt::format("circuit {} closed: {}", descriptor, why));
        clients_.erase(descriptor);
        return false;
    }

    std::int32_t call_socket_;
    bool tcp_;
    bool verbose_;
    std::int32_t accepted_ = 0;
    std::map<std::int32_t, Client> clients_;
};

ExitStatus echo_tcp(const Options& options) {
    SocketAddress address = socket_address(options.tcp, "--tcp");
    start_library({.listen = address.address, .most_sockets = most_echoed_circuits + 1});
    for (const int number : {SIGINT, SIGTERM}) (void)std::signal(number, [](int /*number*/) { _exit(0); });
    const std::int32_t call_socket = listen_on_tcp(address);
    say(fmt::format("echoing TCP at {}\n", to_string(address)));
    EchoServer(call_socket, true, options.verbose).run();
    return ExitStatus::Done;
}

ExitStatus echo_x25(const Options& options) {
    if (options.address == 0) throw UsageError("--xot needs --address, the socket's address, such as 31001");
    NodeSettings settings = node_settings(options, network_of(options));
    settings.answers_lookups = false;
    const std::string network = settings.network.x25_networks.front().name;
    RunningNode running(std::move(settings));
    const SocketAddress address = running.node().xot_address();
    running.run_beside();
    start_library(
        {.most_sockets = most_echoed_circuits + 1, .open_channel = [&] { return running.open_channel(); }});
    OptBuilder socket_options;
    socket_options.word(NETIPC_OPT_QUEUE, server_queue)
        .word(NETIPC_OPT_ADDRESS, options.address)
        .bytes(NETIPC_OPT_NETWORK, bytes_of(network));
    std::int32_t call_socket = 0;
    must(IPCCREATE(NETIPC_CALL_SOCKET, NETIPC_X25, nullptr, socket_options.get(), &call_socket, nullptr));
    say(fmt::format("echoing X.25 at {}, socket address {}\n", to_string(address), options.address));
    EchoServer(call_socket, false, options.verbose).run();
    return ExitStatus::Done;
}

}  // namespace

ExitStatus run_echo(const Options& options) {
    if (options.tcp.empty() && options.xot.empty()) {
        throw UsageError("echo needs --tcp HOST:PORT, or --xot HOST:PORT with --address PRA");
    }
    return options.tcp.empty() ? echo_x25(options) : echo_tcp(options);
}

}  // namespace nsscope::nsnode
