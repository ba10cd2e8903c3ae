#include "endpoint/nsnode/setup.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cstdio>
#include <fstream>

namespace nsscope::nsnode {

namespace {

std::atomic<int> output_error = 0;

}  // namespace

void tell(std::string_view message) {
    (void)std::fputs(fmt::format("nsnode: {}\n", without_controls(message)).c_str(), stderr);
}

void say(std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
        output_error = errno;
}

void check_output() {
    if (output_error != 0)
        throw std::runtime_error("standard output could not be written: " + error_text(output_error));
}

SocketAddress socket_address(const std::string& text, std::string_view option, const NetworkFile& network) {
    const std::size_t colon = text.rfind(':');
    const std::string host = colon == std::string::npos ? "" : text.substr(0, colon);
    const auto port = parse_number(text.substr(colon + 1));
    if (!port || *port > UINT16_MAX) {
        throw UsageError(fmt::format("{} takes HOST:PORT, such as 127.0.0.1:31000, not {}", option,
                                     quoted(bytes_of(text), 60)));
    }
    SocketAddress address{inet::loopback};
    const NetworkFile::Node* node = host.empty() || IpAddress::parse(host) ? nullptr : network.find(host);
    if (const auto listed = node != nullptr ? node->ip_address() : std::nullopt) {
        address.address = *listed;
    } else if (!host.empty()) {
        const auto found = inet::address_of_host(host);
        if (!found) {
            throw UsageError(fmt::format("{}: {} has no IPv4 address, in DNS or a network file", option,
                                         quoted(bytes_of(host), 60)));
        }
        address.address = *found;
    }
    address.port = static_cast<std::uint16_t>(*port);
    return address;
}

NetworkFile network_of(const Options& options) {
    if (options.network.empty()) return {};
    std::ifstream file(path_to_open(options.network), std::ios::binary);
    try {
        return read_network_file(file, options.network);
    } catch (const std::runtime_error& error) {
        throw UsageError(error.what());
    }
}

NodeSettings node_settings(const Options& options, const NetworkFile& network) {
    NodeSettings settings;
    try {
        settings = NodeSettings::for_node(network, options.node);
    } catch (const std::invalid_argument& error) {
        throw UsageError(error.what());
    }
    if (!options.listen.empty()) {
        const auto address = IpAddress::parse(options.listen);
        if (!address || address->is_v6() || *address == IpAddress{}) {
            throw UsageError(
                "--listen takes one IPv4 address of this machine, since other nodes are told of it");
        }
        settings.address = *address;
        if (!settings.own.xot) settings.xot.address = *address;
    }
    if (!options.xot.empty()) settings.xot = socket_address(options.xot, "--xot");
    if (!options.interface.empty()) settings.own.interface = options.interface;
    settings.peers.assumed = options.peer_system;
    if (options.verbose) settings.log = tell;
    settings.tell = tell;
    return settings;
}

NodeSettings traffic_node_settings(Options options, const NetworkFile& network) {
    options.listen = options.xot = options.node = "";
    return node_settings(options, network);
}

LibrarySettings library_settings(const Options& options, const NetworkFile& network) {
    return {.network = network,
            .node = options.node,
            .listen = LibrarySettings::listen_from_environment(),
            .peers = {options.peer_system, true},
            .explains_refusals = false};
}

}  // namespace nsscope::nsnode
