#include "endpoint/common/channel.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <cstring>

namespace nsscope::endpoint {
namespace {

constexpr int channel_type = SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK;
constexpr std::size_t most_handles = 2;
/// A given circuit with a full credit window of data.
constexpr std::size_t largest_letter = std::size_t{160} * 1024;

struct alignas(cmsghdr) HandleRoom {
    std::array<char, CMSG_SPACE(most_handles * sizeof(int))> bytes{};
};

sockaddr_un address_at(const std::filesystem::path& path) {
    sockaddr_un address{.sun_family = AF_UNIX};
    if (path.native().size() >= sizeof address.sun_path) {
        fail(Sockerr::TransportDown,
             path.native() + " is too long for a socket. Set NETIPC_DIR to a shorter path.");
    }
    path.native().copy(address.sun_path, sizeof address.sun_path);
    return address;
}

}  // namespace

Transfer send_on(const Handle& channel, Bytes encoded, const std::vector<int>& handles) {
    iovec part{const_cast<std::uint8_t*>(encoded.data()), encoded.size()};
    msghdr header{.msg_iov = &part, .msg_iovlen = 1};
    HandleRoom room;
    if (const std::size_t size = std::min(handles.size(), most_handles) * sizeof(int); size > 0) {
        header.msg_control = room.bytes.data();
        header.msg_controllen = CMSG_SPACE(size);
        cmsghdr* control = CMSG_FIRSTHDR(&header);
        *control = {.cmsg_len = CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
        std::memcpy(CMSG_DATA(control), handles.data(), size);
    }
    if (sendmsg(channel.get(), &header, MSG_DONTWAIT | MSG_NOSIGNAL) >= 0) return Transfer::Done;
    return errno == EAGAIN ? Transfer::WouldBlock : Transfer::Gone;
}

Transfer receive_on(const Handle& channel, ChannelMessage& received, Blocking blocking) {
    thread_local Buffer bytes(largest_letter);
    iovec part{bytes.data(), bytes.size()};
    HandleRoom room;
    msghdr header{.msg_iov = &part, .msg_iovlen = 1, .msg_control = &room, .msg_controllen = sizeof room};
    ssize_t count = 0;
    // An end that closes with messages unread shows as a reset, ahead of what it sent.
    do {
        count = recvmsg(channel.get(), &header,
                        (blocking == Blocking::Yes ? 0 : MSG_DONTWAIT) | MSG_CMSG_CLOEXEC);
    } while (count < 0 && errno == ECONNRESET);
    if (count <= 0) {
        return count < 0 && (errno == EAGAIN || errno == EINTR) ? Transfer::WouldBlock : Transfer::Gone;
    }

    received.handles.clear();
    if (const cmsghdr* control = CMSG_FIRSTHDR(&header);
        control != nullptr && control->cmsg_type == SCM_RIGHTS) {
        for (std::size_t offset = 0; CMSG_LEN(offset) < control->cmsg_len; offset += sizeof(int)) {
            int number = -1;
            std::memcpy(&number, CMSG_DATA(control) + offset, sizeof number);
            received.handles.emplace_back(number);
        }
    }
    if ((header.msg_flags & MSG_TRUNC) != 0) return Transfer::Gone;
    received.message = wire::decode(slice(bytes, 0, static_cast<std::size_t>(count)));
    return Transfer::Done;
}

bool is_gone(const Handle& channel) {
    pollfd state{channel.get(), 0, 0};
    return poll(&state, 1, 0) > 0;
}

std::pair<Handle, Handle> channel_pair() {
    std::array<int, 2> ends{-1, -1};
    if (socketpair(AF_UNIX, channel_type, 0, ends.data()) != 0) return {};
    return {Handle(ends[0]), Handle(ends[1])};
}

Handle connect_channel(const std::filesystem::path& path) {
    const sockaddr_un address = address_at(path);
    Handle channel(socket(AF_UNIX, channel_type, 0));
    if (!channel) fail(Sockerr::NoDescriptorSlot, error_text());
    if (connect(channel.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0) {
        return channel;
    }
    if (errno == ENOENT || errno == ECONNREFUSED) return Handle();
    fail(Sockerr::NotReady, "the node at " + path.native() + " cannot be reached: " + error_text());
}

Handle listen_for_channels(const std::filesystem::path& path) {
    const sockaddr_un address = address_at(path);
    Handle listener(socket(AF_UNIX, channel_type, 0));
    unlink(path.c_str());
    if (bind(listener.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
        listen(listener.get(), SOMAXCONN) != 0) {
        throw std::runtime_error("cannot listen at " + path.native() + ": " + error_text());
    }
    return listener;
}

std::filesystem::path node_directory() {
    if (const char* chosen = secure_getenv("NETIPC_DIR"); chosen != nullptr && *chosen != '\0') return chosen;
    // Not XDG_RUNTIME_DIR, which a login has and a cron job or a service lacks.
    const std::string path = "/tmp/netipc-" + std::to_string(geteuid());
    struct stat status {};
    mkdir(path.c_str(), S_IRWXU);
    if (lstat(path.c_str(), &status) == 0 && (!S_ISDIR(status.st_mode) || status.st_uid != geteuid() ||
                                              (status.st_mode & (S_IWGRP | S_IWOTH)) != 0)) {
        fail(Sockerr::NotReady, path + " is not this user's own folder. Remove it, or set NETIPC_DIR.");
    }
    return path;
}

std::filesystem::path node_path(std::string_view node) {
    return node_directory() / (lower_case(node.substr(0, node.find('.'))) + ".node");
}

}  // namespace nsscope::endpoint
