#include "endpoint/library/node_client.hpp"

#include <poll.h>

#include "endpoint/common/locations.hpp"

namespace nsscope::endpoint {
namespace {

/// Beyond the node's own tries with Probe, DNS and PXP.
constexpr std::chrono::seconds lookup_patience(25);

std::vector<std::pair<std::string, Handle>> running_nodes() {
    std::vector<std::pair<std::string, Handle>> running;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(node_directory(), ignored)) {
        if (entry.path().extension() != ".node") continue;
        if (Handle channel = connect_channel(entry.path())) {
            running.emplace_back(upper_case(entry.path().stem().native()), std::move(channel));
        }
    }
    return running;
}

Handle only_node() {
    auto running = running_nodes();
    std::string names;
    for (auto& [name, channel] : running) {
        if (running.size() == 1 || name == default_node) return std::move(channel);
        names += ' ' + name;
    }
    if (!running.empty()) {
        fail(Sockerr::NotReady, "several nodes run here. Choose one with NETIPC_NODE or --node:" + names);
    }
    return Handle();
}

wire::Description without_node(const LibrarySettings& settings) {
    const std::string name = settings.node.empty() ? std::string(default_node) : settings.node;
    const NetworkFile::Node* node = settings.network.find(name);
    return {node != nullptr ? node->name : name,
            settings.listen.value_or(node != nullptr ? node->ip_address().value_or(inet::loopback)
                                                     : inet::loopback)};
}

[[noreturn]] void fail_without_node(const LibrarySettings& settings) {
    if (settings.node.empty())
        fail(Sockerr::TransportDown, "no node is running. Start one with: nsnode serve");
    const bool is_default = upper_case(settings.node) == default_node;
    fail(Sockerr::TransportDown, "node " + settings.node + " is not running. Start it with: nsnode serve" +
                                     (is_default ? "" : " --network FILE --node " + settings.node));
}

}  // namespace

Handle try_node(const LibrarySettings& settings) {
    if (settings.open_channel) return settings.open_channel();
    return settings.node.empty() ? only_node() : connect_channel(node_path(settings.node));
}

Handle reach_node(const LibrarySettings& settings) {
    Handle channel = try_node(settings);
    if (!channel) fail_without_node(settings);
    return channel;
}

Outcome node_stopped(Pmerr pmerr) { return {Sockerr::TransportStopping, pmerr, "the node has stopped"}; }

ChannelMessage exchange_letters(const Handle& channel, wire::Message request, const std::vector<int>& handles,
                                Duration patience) {
    const Time deadline = Clock::now() + patience;
    ChannelMessage received;
    Transfer transfer = send_on(channel, wire::encode(std::move(request)), handles);
    if (transfer == Transfer::Done) transfer = Transfer::WouldBlock;
    for (Time now = Clock::now(); transfer == Transfer::WouldBlock && now < deadline; now = Clock::now()) {
        pollfd state{channel.get(), POLLIN, 0};
        poll(&state, 1,
             static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(deadline - now).count()));
        transfer = receive_on(channel, received);
    }
    if (transfer == Transfer::Gone) throw Failure(node_stopped(Pmerr::None));
    if (transfer == Transfer::WouldBlock) {
        // A late answer would be taken for that of the next question.
        shutdown(channel.get(), SHUT_RDWR);
        fail(Sockerr::NotReady, "the node does not answer. Is nsnode suspended?");
    }
    if (const auto* done = std::get_if<wire::Done>(&received.message); done != nullptr && !done->is_ok()) {
        throw Failure(*done);
    }
    return received;
}

IpAddress own_address(const LibrarySettings& settings) {
    if (settings.listen) return *settings.listen;
    const Handle channel = try_node(settings);
    return (channel ? ask<wire::Description>(channel, wire::Describe{}) : without_node(settings)).address;
}

std::string own_name(const LibrarySettings& settings) {
    const Handle channel = try_node(settings);
    return upper_case(
        (channel ? ask<wire::Description>(channel, wire::Describe{}) : without_node(settings)).name);
}

NetworkFile::System system_by_running_nodes(const IpAddress& peer) {
    NetworkFile::System system = NetworkFile::System::Unknown;
    for (const auto& [name, channel] : running_nodes()) {
        system = inet::either(system, ask<wire::Peer>(channel, wire::Locate{to_string(peer)}).system);
    }
    return system;
}

wire::Peer locate_peer(const LibrarySettings& settings, wire::Locate question) {
    const Handle channel = try_node(settings);
    if (!channel && !question.socket_name.empty()) fail_without_node(settings);
    wire::Description own =
        channel ? ask<wire::Description>(channel, wire::Describe{}) : without_node(settings);
    own.address = settings.listen.value_or(own.address);
    const bool here = means_here(question.location, own.name);
    std::optional<wire::Peer> known = locate_in(settings.network, own, question.location);
    if (const auto address = known || channel ? std::nullopt : inet::address_of_host(question.location)) {
        known = wire::Peer{{*address}, inet::system_at(settings.network, *address)};
    }
    if (!known && !channel) {
        fail(unresolved(question.location), "DNS does not know " + question.location +
                                                ", and no node is running to find it. Give its IP address, "
                                                "or name a network file that has it in NETIPC_NETWORK.");
    }
    // The missing node's file may mark the peer as MPE V.
    if (!channel && !here && !settings.node.empty() && settings.network.find(settings.node) == nullptr &&
        !inet::is_loopback(known.value_or(wire::Peer{}).address.address)) {
        fail_without_node(settings);
    }
    if (here && question.socket_name.empty()) return known.value_or(wire::Peer{});

    // The file may know the name without its address.
    const NetworkFile::Node* entry = here ? nullptr : settings.network.find(question.location);
    if (known && !here) question.location = to_string(known->address.address);
    auto peer = channel ? ask<wire::Peer>(channel, std::move(question), lookup_patience)
                        : known.value_or(wire::Peer{});
    if (entry != nullptr) peer.system = inet::either(peer.system, entry->system);
    if (known) peer.system = inet::either(peer.system, known->system);
    peer.system = inet::either(peer.system,
                               here ? peer.system : inet::system_at(settings.network, peer.address.address));
    return peer;
}

}  // namespace nsscope::endpoint
