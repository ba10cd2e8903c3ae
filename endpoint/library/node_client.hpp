// A program's questions to its node. Each waits a bounded time, and throws `Failure`.
#pragma once

#include "endpoint/common/channel.hpp"
#include "endpoint/library/settings.hpp"

namespace nsscope::endpoint {

/// How long a node that works takes at most to answer from what it has.
inline constexpr std::chrono::seconds node_patience(5);

/// Empty if no node runs.
Handle try_node(const LibrarySettings& settings);
Handle reach_node(const LibrarySettings& settings);
Outcome node_stopped(Pmerr pmerr);

ChannelMessage exchange_letters(const Handle& channel, wire::Message request, const std::vector<int>& handles,
                                Duration patience);

template <typename Reply>
Reply reply_in(ChannelMessage& received) {
    auto* reply = std::get_if<Reply>(&received.message);
    insist(reply != nullptr, Sockerr::SoftwareFault,
           "the node's answer makes no sense; it may be older than this library");
    return std::move(*reply);
}

template <typename Reply = wire::Done>
Reply ask(const Handle& channel, wire::Message request, Duration patience = node_patience) {
    ChannelMessage received = exchange_letters(channel, std::move(request), {}, patience);
    return reply_in<Reply>(received);
}

/// The address that this program's TCP sockets have.
IpAddress own_address(const LibrarySettings& settings);
/// Of this program's node, in upper case.
std::string own_name(const LibrarySettings& settings);
/// Needs a node only for a socket's name, or to find a node by Probe.
wire::Peer locate_peer(const LibrarySettings& settings, wire::Locate question);
/// What the network files of all nodes that run here say of the peer. MPE V outweighs the rest.
NetworkFile::System system_by_running_nodes(const IpAddress& peer);

}  // namespace nsscope::endpoint
