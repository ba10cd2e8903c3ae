#include "tests/endpoint/support/plain_socket.hpp"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <array>
#include <stdexcept>

#include "samples/builder/trace.hpp"

namespace nsscope::test {
namespace {

constexpr int patience_seconds = 20;

std::string kernel_address(const std::string& host, int port) {
    const sockaddr_in address{AF_INET, htons(static_cast<std::uint16_t>(port)), {inet_addr(host.c_str())}};
    return {reinterpret_cast<const char*>(&address), sizeof address};
}

const sockaddr* as_address(const std::string& bytes) {
    return reinterpret_cast<const sockaddr*>(bytes.data());
}

void need(bool worked, const std::string& what) {
    if (!worked) throw std::runtime_error(what + ": " + std::generic_category().message(errno));
}

int port_by(int (*query)(int, sockaddr*, socklen_t*), int socket) {
    sockaddr_in address{};
    socklen_t size = sizeof address;
    query(socket, reinterpret_cast<sockaddr*>(&address), &size);
    return ntohs(address.sin_port);
}

}  // namespace

std::string own_loopback() {
    static int count = 0;
    const int id = getpid();
    return "127." + std::to_string(1 + id / 256 % 250) + "." + std::to_string(id % 256) + "." +
           std::to_string(1 + count++ % 250);
}

std::string squeezed(std::string_view hex) { return to_hex(builder::hex(hex)); }

PlainSocket::PlainSocket(int number) : handle_(number) {
    need(number >= 0, "no socket");
    const timeval limit{patience_seconds, 0};
    const int on = 1;
    setsockopt(number, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
    setsockopt(number, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
    setsockopt(number, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    setsockopt(number, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

PlainSocket PlainSocket::listen(const std::string& host, int port) {
    PlainSocket made(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    need(bind(made.number(), as_address(kernel_address(host, port)), sizeof(sockaddr_in)) == 0 &&
             ::listen(made.number(), 16) == 0,
         "listen");
    return made;
}

PlainSocket PlainSocket::connect(const std::string& host, int port, const std::string& from) {
    PlainSocket made(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    need(from.empty() || bind(made.number(), as_address(kernel_address(from, 0)), sizeof(sockaddr_in)) == 0,
         "bind");
    need(::connect(made.number(), as_address(kernel_address(host, port)), sizeof(sockaddr_in)) == 0,
         "connect");
    return made;
}

PlainSocket PlainSocket::start_connecting(const std::string& host, int port) {
    PlainSocket made(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    need(::connect(made.number(), as_address(kernel_address(host, port)), sizeof(sockaddr_in)) == 0 ||
             errno == EINPROGRESS,
         "connect");
    return made;
}

PlainSocket PlainSocket::datagrams(const std::string& host, int port) {
    PlainSocket made(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    need(bind(made.number(), as_address(kernel_address(host, port)), sizeof(sockaddr_in)) == 0, "bind");
    return made;
}

PlainSocket PlainSocket::accept() const {
    return PlainSocket(accept4(number(), nullptr, nullptr, SOCK_CLOEXEC));
}

void PlainSocket::send(std::string_view bytes, int flags) const {
    need(std::cmp_equal(::send(number(), bytes.data(), bytes.size(), flags | MSG_NOSIGNAL), bytes.size()),
         "send");
}

std::string PlainSocket::receive(std::size_t count) const {
    std::string bytes(count, '\0');
    std::size_t got = 0;
    for (ssize_t step = 1; got < count && step > 0;
         got += static_cast<std::size_t>(std::max<ssize_t>(step, 0))) {
        step = recv(number(), bytes.data() + got, count - got, 0);
    }
    return bytes.substr(0, got);
}

std::string PlainSocket::ending() const {
    std::array<char, 4096> unwanted{};
    ssize_t count = 1;
    while (count > 0) count = recv(number(), unwanted.data(), unwanted.size(), 0);
    return count == 0 ? "FIN" : (errno == ECONNRESET ? "RST" : "still open");
}

bool PlainSocket::is_ready(short events, int milliseconds) const {
    pollfd state{number(), events, 0};
    return poll(&state, 1, milliseconds) > 0;
}

int PlainSocket::local_port() const { return port_by(getsockname, number()); }
int PlainSocket::peer_port() const { return port_by(getpeername, number()); }

void PlainSocket::send_packet(std::string_view hex) const {
    const Buffer packet = builder::hex(hex);
    send(chars_of(Writer().u32(packet.size()).bytes(packet).finish()));
}

std::string PlainSocket::packet(bool with_rr) const {
    for (;;) {
        const std::string bytes = receive(Reader(bytes_of(receive(4))).u32());
        if (with_rr || bytes.size() != 3 || (bytes[2] & 0x1F) != 1) return to_hex(bytes_of(bytes));
    }
}

std::string PlainSocket::datagram() {
    std::array<std::uint8_t, 2048> bytes{};
    socklen_t size = sizeof(sockaddr_in);
    sender_.resize(size);
    const ssize_t count =
        recvfrom(number(), bytes.data(), bytes.size(), 0, reinterpret_cast<sockaddr*>(sender_.data()), &size);
    return to_hex(slice(bytes, 0, static_cast<std::size_t>(std::max<ssize_t>(count, 0))));
}

void PlainSocket::reply(std::string_view hex) const {
    const Buffer bytes = builder::hex(hex);
    need(sendto(number(), bytes.data(), bytes.size(), 0, as_address(sender_), sizeof(sockaddr_in)) >= 0,
         "sendto");
}

void PlainSocket::send_to(const std::string& host, int port, std::string_view hex) {
    sender_ = kernel_address(host, port);
    reply(hex);
}

}  // namespace nsscope::test
