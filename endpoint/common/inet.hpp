// The kernel's IPv4 sockets, set up so that an old peer can bear them. None of them blocks.
#pragma once

#include <netinet/in.h>

#include "decoder/settings/network_file.hpp"
#include "endpoint/common/handle.hpp"
#include "endpoint/common/outcome.hpp"

namespace nsscope::endpoint::inet {

inline constexpr IpAddress loopback{.octets = {127, 0, 0, 1}};
inline bool is_loopback(const IpAddress& address) { return address.octets[0] == 127; }

sockaddr_in to_kernel(const SocketAddress& address);
SocketAddress from_kernel(const sockaddr_in& address);
SocketAddress local_address(const Handle& socket);
SocketAddress remote_address(const Handle& socket);
void set_option(const Handle& socket, int level, int name, int value);
/// From the hosts file or DNS, which may take many seconds.
std::optional<IpAddress> address_of_host(const std::string& name);
/// Takes the socket's pending error, if it has one.
int take_error(const Handle& socket);

// These throw `Failure`.
/// Of `type` SOCK_STREAM, SOCK_DGRAM or SOCK_RAW.
Handle bound_socket(int type, int protocol, const SocketAddress& address);
/// `depth` requests can wait.
Handle listen_at(const SocketAddress& address, int depth);

struct Connecting {
    Handle socket;
    /// Set if the attempt has failed already.
    int error = 0;
};
Connecting start_connecting(SocketAddress from, const SocketAddress& to);

/// Empty if no request waits. Sets `errno`.
Handle accept_from(const Handle& listener, SocketAddress& caller);

/// What to take a peer for when the network file does not say.
struct PeerRule {
    NetworkFile::System assumed = NetworkFile::System::Unknown;
    /// Refuse a peer beyond loopback about which nothing is known.
    bool must_know = false;
};

/// Throws `Failure`, with the remedy, if a SYN from that address of this machine might harm the peer.
void check_peer(const IpAddress& from, const IpAddress& peer, NetworkFile::System system,
                const PeerRule& rule);
/// What the file says of the node with that address.
NetworkFile::System system_at(const NetworkFile& network, const IpAddress& address);
/// MPE V if either says so, and otherwise whichever is known.
NetworkFile::System either(NetworkFile::System first, NetworkFile::System second);

}  // namespace nsscope::endpoint::inet
