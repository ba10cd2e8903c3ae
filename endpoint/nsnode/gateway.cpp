// nsnode gateway.
#include "endpoint/gateway/gateway.hpp"

#include "capture/live.hpp"
#include "endpoint/nsnode/setup.hpp"
#include "endpoint/runtime/running_node.hpp"

namespace nsscope::nsnode {

ExitStatus run_gateway(const Options& options) {
    if (options.network.empty() || options.node.empty()) {
        throw UsageError("name the network file with --network, and this machine's node in it with --node");
    }
    const NodeSettings settings = node_settings(options, network_of(options));
    if (settings.own.interface.empty()) {
        throw UsageError("say which LAN " + settings.own.name +
                         " is on, as in: interface = \"eth0\". To list them: nsscope interfaces");
    }
    if (inet::is_loopback(settings.address)) {
        throw UsageError("give " + settings.own.name +
                         " the IPv4 address by which the hosts will know this machine");
    }
    const std::vector<lan::Host> hosts = marked_hosts(settings);
    if (hosts.empty()) {
        throw UsageError(
            R"(no node needs a gateway. Give one an IPv4 address, and framing = "ieee802" or os = "mpe-v".)");
    }
    Loop loop;
    const StopSignals signals(loop);
    std::optional<Gateway> gateway;
    const Outcome outcome = outcome_of([&] { gateway.emplace(loop, settings, hosts); });
    if (!outcome.is_ok()) {
        throw std::runtime_error(
            outcome.result != Sockerr::ProtocolDown
                ? outcome.reason
                : "cannot use " + settings.own.interface + ": " + outcome.reason +
                      ". Run it through sudo, or give it CAP_NET_ADMIN and CAP_NET_RAW.");
    }
    capture::drop_root();
    say(gateway->summary() + "ready\n");
    loop.run();
    say(gateway->totals());
    if (!gateway->failure().empty()) throw std::runtime_error(gateway->failure());
    return ExitStatus::Done;
}

}  // namespace nsscope::nsnode
