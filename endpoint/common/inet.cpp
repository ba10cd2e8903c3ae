#include "endpoint/common/inet.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cstring>
#include <fstream>

#include "endpoint/common/routes.hpp"

namespace nsscope::endpoint::inet {
namespace {

using System = NetworkFile::System;

SocketAddress address_by(int (*query)(int, sockaddr*, socklen_t*), const Handle& socket) {
    sockaddr_in address{};
    socklen_t size = sizeof address;
    query(socket.get(), reinterpret_cast<sockaddr*>(&address), &size);
    return from_kernel(address);
}

/// As MPE/iX finds a dead peer: after 600 s of silence, and four more tries as far apart. A listener's
/// connections inherit it.
void keep_alive(const Handle& socket) {
    constexpr int seconds = 600;
    set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, seconds);
    set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, seconds);
    set_option(socket, IPPROTO_TCP, TCP_KEEPCNT, 4);
}

/// None leaves the choice to the kernel.
IpAddress source_for(const IpAddress& own, const IpAddress& peer) {
    return is_loopback(own) == is_loopback(peer) ? own : IpAddress{};
}

/// These are per network namespace. One that cannot be read counts as on.
bool is_off(const std::string& sysctl) {
    int value = 1;
    return (std::ifstream("/proc/sys/net/ipv4/" + sysctl) >> value) && value == 0;
}

}  // namespace

sockaddr_in to_kernel(const SocketAddress& address) {
    sockaddr_in result{.sin_family = AF_INET, .sin_port = htons(address.port)};
    std::memcpy(&result.sin_addr, address.address.octets.data(), IpAddress::v4_size);
    return result;
}

SocketAddress from_kernel(const sockaddr_in& address) {
    SocketAddress result{.port = ntohs(address.sin_port)};
    std::memcpy(result.address.octets.data(), &address.sin_addr, IpAddress::v4_size);
    return result;
}

SocketAddress local_address(const Handle& socket) { return address_by(getsockname, socket); }
SocketAddress remote_address(const Handle& socket) { return address_by(getpeername, socket); }

void set_option(const Handle& socket, int level, int name, int value) {
    setsockopt(socket.get(), level, name, &value, sizeof value);
}

std::optional<IpAddress> address_of_host(const std::string& name) {
    const addrinfo wanted{.ai_family = AF_INET};
    addrinfo* found = nullptr;
    if (getaddrinfo(name.c_str(), nullptr, &wanted, &found) != 0) return std::nullopt;
    const IpAddress address = from_kernel(*reinterpret_cast<const sockaddr_in*>(found->ai_addr)).address;
    freeaddrinfo(found);
    return address;
}

int take_error(const Handle& socket) {
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
    return error;
}

Handle bound_socket(int type, int protocol, const SocketAddress& address) {
    Handle socket(::socket(AF_INET, type | SOCK_CLOEXEC | SOCK_NONBLOCK, protocol));
    if (!socket) fail(errno == EPERM ? Sockerr::ProtocolDown : Sockerr::NoDescriptorSlot, error_text());
    // Any other type of service can halt MPE V.
    set_option(socket, IPPROTO_IP, IP_TOS, 0);
    if (type == SOCK_STREAM) {
        set_option(socket, SOL_SOCKET, SO_REUSEADDR, 1);
        set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
        keep_alive(socket);
    }
    const sockaddr_in own = to_kernel(address);
    if (bind(socket.get(), reinterpret_cast<const sockaddr*>(&own), sizeof own) == 0) return socket;
    const int error = errno;
    const std::string reason = fmt::format("cannot use {}: {}", to_string(address), error_text(error));
    if (error == EADDRINUSE) fail(address.port == 0 ? Sockerr::NoFreeAddress : Sockerr::AddressTaken, reason);
    if (error == EACCES) fail(Sockerr::BadAddressOption, reason + ". Linux keeps ports below 1024 for root.");
    fail(Sockerr::NoPathEntry, reason + ". Is that an address of this machine?");
}

Handle listen_at(const SocketAddress& address, int depth) {
    Handle listener = bound_socket(SOCK_STREAM, 0, address);
    // Linux queues one more than it is asked to. Asked for none, some kernels take calls only with SYN
    // cookies.
    if (listen(listener.get(), std::max(depth - 1, 1)) != 0) {
        fail(Sockerr::AddressTaken, fmt::format("cannot use {}: {}", to_string(address), error_text()));
    }
    return listener;
}

Connecting start_connecting(SocketAddress from, const SocketAddress& to) {
    from.address = source_for(from.address, to.address);
    Connecting attempt{bound_socket(SOCK_STREAM, 0, from)};
    const sockaddr_in peer = to_kernel(to);
    if (connect(attempt.socket.get(), reinterpret_cast<const sockaddr*>(&peer), sizeof peer) != 0 &&
        errno != EINPROGRESS) {
        attempt.error = errno;
    }
    if (attempt.error == EADDRNOTAVAIL) {
        fail(Sockerr::AddressTaken, "that port is already connected to the same peer");
    }
    return attempt;
}

Handle accept_from(const Handle& listener, SocketAddress& caller) {
    sockaddr_in address{};
    socklen_t size = sizeof address;
    Handle socket(
        accept4(listener.get(), reinterpret_cast<sockaddr*>(&address), &size, SOCK_CLOEXEC | SOCK_NONBLOCK));
    caller = from_kernel(address);
    return socket;
}

void check_peer(const IpAddress& from, const IpAddress& peer, System system, const PeerRule& rule) {
    system = either(system, rule.assumed);
    const bool is_doubtful = system == System::MpeV || (system == System::Unknown && rule.must_know);
    if (!is_doubtful || routes::passage(peer, source_for(from, peer)) == routes::Passage::GatewayForMpeV)
        return;
    if (system == System::Unknown && rule.must_know && !is_loopback(peer)) {
        fail(Sockerr::NoRoute,
             fmt::format(
                 "nothing says whether {} runs MPE V, which a connection from Linux can halt. Give its node "
                 "os = \"mpe-v\" or \"other\" in the network file, or use --peer-os.",
                 to_string(peer)));
    }
    if (system == System::MpeV && !(is_off("tcp_sack") && is_off("tcp_window_scaling"))) {
        fail(Sockerr::NoRoute, fmt::format("{} runs MPE V, which SACK can halt and which ignores window "
                                           "scaling. As root, first start nsnode gateway with "
                                           "a network file that says so, or run: sysctl net.ipv4.tcp_sack=0 "
                                           "net.ipv4.tcp_window_scaling=0",
                                           to_string(peer)));
    }
}

System system_at(const NetworkFile& network, const IpAddress& address) {
    const NetworkFile::Node* node = network.find(to_string(address));
    return node != nullptr ? node->system : System::Unknown;
}

System either(System first, System second) {
    return first == System::Unknown || second == System::MpeV ? second : first;
}

}  // namespace nsscope::endpoint::inet
