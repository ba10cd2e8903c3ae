#include "endpoint/library/tcp_link.hpp"

#include <fmt/format.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/ioctl.h>

#include "endpoint/common/archive.hpp"
#include "endpoint/common/inet.hpp"

namespace nsscope::endpoint {
namespace {

std::array<iovec, 2> kernel_vectors(const Parts& parts) {
    return {{{parts.spans[0].data(), parts.spans[0].size()}, {parts.spans[1].data(), parts.spans[1].size()}}};
}

Sockerr sockerr_for(int error, bool connecting) {
    switch (error) {
        case ECONNREFUSED: return Sockerr::Refused;
        case ECONNRESET:
        case EPIPE: return Sockerr::PeerAborted;
        case ETIMEDOUT: return connecting ? Sockerr::ConnectFailed : Sockerr::ConnectionLost;
        case ENETUNREACH:
        case EHOSTUNREACH:
        case EACCES:
        case EPERM: return connecting ? Sockerr::NoRoute : Sockerr::ConnectionLost;
        case ECONNABORTED: return Sockerr::AbortedHere;
        default: return connecting ? Sockerr::ConnectFailed : Sockerr::ProtocolError;
    }
}

int queued_bytes(const Handle& socket) {
    int count = 0;
    ioctl(socket.get(), FIONREAD, &count);
    return count;
}

}  // namespace

void behave_as_netipc(const Handle& socket, bool aborts_on_close) {
    const linger lingering{aborts_on_close ? 1 : 0, 0};
    setsockopt(socket.get(), SOL_SOCKET, SO_LINGER, &lingering, sizeof lingering);
    inet::set_option(socket, SOL_SOCKET, SO_OOBINLINE, 1);
}

TcpLink::TcpLink(Handle socket, State state) : Link(std::move(socket)), state_(state) {
    behave_as_netipc(handle(), !state_.released);
}

void TcpLink::note_error(int error) {
    if (state_.error == 0) state_.error = error;
}

void TcpLink::check() const {
    if (state_.error == 0) return;
    const Sockerr result = sockerr_for(state_.error, false);
    fail(result, result == Sockerr::PeerAborted ? "" : error_text(state_.error));
}

std::optional<wire::Connected> TcpLink::verdict(Readiness ready) {
    if (ready == 0 && state_.error == 0) return std::nullopt;
    note_error(inet::take_error(handle()));
    // What the peer sent before it closed is still to be read.
    if (state_.error == 0 || state_.error == EPIPE || queued_bytes(handle()) > 0) return wire::Connected{};
    fail(sockerr_for(state_.error, true),
         fmt::format("{}: {}", to_string(state_.remote), error_text(state_.error)));
}

bool TcpLink::send(Sending& sending) {
    insist(!state_.released, Sockerr::SendAfterRelease);
    check();
    const Parts rest = sending.parts.after(sending.taken);
    const int flags = MSG_NOSIGNAL | MSG_DONTWAIT | (sending.marks.urgent ? MSG_OOB : 0);
    std::array<iovec, 2> vectors = kernel_vectors(rest);
    const msghdr header{.msg_iov = vectors.data(), .msg_iovlen = vectors.size()};
    const ssize_t count = rest.spans[1].empty()
                              ? ::send(handle().get(), vectors[0].iov_base, vectors[0].iov_len, flags)
                              : sendmsg(handle().get(), &header, flags);
    if (count < 0 && errno != EAGAIN) note_error(errno);
    check();
    sending.taken += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
    return sending.taken == sending.parts.size();
}

std::optional<std::size_t> TcpLink::read(const Parts& parts, int flags) {
    std::array<iovec, 2> vectors = kernel_vectors(parts);
    msghdr header{.msg_iov = vectors.data(), .msg_iovlen = vectors.size()};
    const ssize_t count = parts.spans[1].empty()
                              ? recv(handle().get(), vectors[0].iov_base, vectors[0].iov_len, flags)
                              : recvmsg(handle().get(), &header, flags);
    if (count > 0) return static_cast<std::size_t>(count);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return std::nullopt;
    note_error(count < 0 ? errno : inet::take_error(handle()));
    // A reset that followed the peer's FIN is told after it.
    if (state_.error != EPIPE || state_.peer_released) check();
    fail(std::exchange(state_.peer_released, true) ? Sockerr::ReceiveAfterRelease : Sockerr::PeerReleased);
}

bool TcpLink::is_at_mark() const { return sockatmark(handle().get()) == 1; }

std::optional<Received> TcpLink::receive(const Receiving& receiving, Readiness ready) {
    // Only a poll can tell that urgent data waits.
    if (ready == 0 && !receiving.may_block) return std::nullopt;
    if (receiving.may_block) set_read_timeout(*receiving.may_block);
    const int flags = (receiving.preview ? MSG_PEEK : 0) | (receiving.may_block ? 0 : MSG_DONTWAIT);
    Received received{.more = true, .marks = {.urgent = (ready & POLLPRI) != 0}};
    // The kernel stops a read before the last urgent byte, which it calls the mark.
    if (!received.marks.urgent || !is_at_mark()) {
        const auto count = read(receiving.parts, flags);
        if (!count) return std::nullopt;
        received.count = *count;
    }
    if (received.marks.urgent && received.count < receiving.parts.size() && is_at_mark()) {
        std::uint8_t last = 0;
        if (!read({{std::span(&last, 1)}}, flags)) return std::nullopt;
        received.count += receiving.parts.after(received.count).scatter({&last, 1});
        received.more = false;
    }
    if (receiving.destroy) discard_queued();
    if (state_.acknowledges_at_once) acknowledge_at_once();
    return received;
}

void TcpLink::discard_queued() const {
    for (ssize_t left = queued_bytes(handle()), count = 1; left > 0 && count > 0; left -= count) {
        std::array<std::uint8_t, 8192> unwanted{};
        count = recv(handle().get(), unwanted.data(),
                     std::min(static_cast<std::size_t>(left), unwanted.size()), MSG_DONTWAIT);
    }
}

short TcpLink::events_for(Want want) const { return want == Want::Receive ? POLLIN | POLLPRI : POLLOUT; }

void TcpLink::release() {
    note_error(inet::take_error(handle()));
    insist(!state_.released, Sockerr::ReleaseRefused, "this side has released already");
    insist(state_.error == 0 && shutdown(handle().get(), SHUT_WR) == 0, Sockerr::ReleaseRefused,
           "the connection was aborted");
    state_.released = true;
    // What was sent must arrive, even if the process now ends.
    behave_as_netipc(handle(), false);
}

void TcpLink::prepare_abort() { behave_as_netipc(handle(), !is_released_both_ways()); }

void TcpLink::acknowledge_at_once() {
    state_.acknowledges_at_once = true;
    inet::set_option(handle(), IPPROTO_TCP, TCP_QUICKACK, 1);
}

std::pair<std::string, std::string> TcpLink::addresses() const {
    return {to_string(inet::local_address(handle())), to_string(state_.remote)};
}

Buffer TcpLink::save() { return archive::pack(state_); }

std::string TcpLink::transport_text() const {
    tcp_info info{};
    socklen_t size = sizeof info;
    if (getsockopt(handle().get(), IPPROTO_TCP, TCP_INFO, &info, &size) != 0) return {};
    return fmt::format("TCP: {} unacknowledged, {} resent, round trip {} us", info.tcpi_unacked,
                       info.tcpi_total_retrans, info.tcpi_rtt);
}

}  // namespace nsscope::endpoint
