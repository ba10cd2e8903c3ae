// What NetIPC keeps for a process: its descriptors and its privilege. Use it only with `waiting::mutex()`
// held.
#pragma once

#include <map>

#include "endpoint/library/settings.hpp"
#include "endpoint/library/socket.hpp"
#include "endpoint/library/waiting.hpp"

namespace nsscope::endpoint {

struct Destination {
    Protocol protocol = Protocol::Tcp;
    /// On X.25 only its port counts, as the protocol relative address.
    wire::Peer peer;
    /// On X.25, the name that the node routes by.
    std::string location;
    bool is_protected = false;
};

class Process {
public:
    using Sockets = std::map<std::int32_t, std::shared_ptr<Socket>>;

    /// Shared, since a call may use them while it has let go of the lock.
    std::shared_ptr<const LibrarySettings> settings();
    void configure(LibrarySettings settings);
    /// Closes this process's handles, which leaves alone what a parent of a fork has.
    void drop_all();

    void check_room_for_socket();
    void check_room_for_destination() const;
    std::int32_t add(std::shared_ptr<Socket> socket);
    std::int32_t add(Destination destination);
    void remove(std::int32_t descriptor);
    /// The socket counts against the limit until the node closes this channel.
    void note_gift(Handle channel) { gifts_.push_back(std::move(channel)); }

    /// Each throws `wrong_kind` for a descriptor of the other kind.
    std::shared_ptr<Socket> socket(std::int32_t descriptor, Sockerr wrong_kind);
    const Destination& destination(std::int32_t descriptor);
    [[nodiscard]] bool is_destination(std::int32_t descriptor) const {
        return destinations_.contains(descriptor);
    }
    [[nodiscard]] bool has_descriptors() const { return !sockets_.empty() || !destinations_.empty(); }
    [[nodiscard]] const Sockets& sockets() const { return sockets_; }

    /// Whether a call may block with the lock held: there is no other thread, and no send to keep going.
    [[nodiscard]] bool may_block() const;
    enum class Purpose : std::uint8_t { Receive, Send, Confirmation, NowaitRequests };
    /// Waits once for `focus` or, if that is null, for any socket. Meanwhile every socket's sends go on.
    void wait(Socket* focus, Purpose purpose, Time deadline = never);

    bool privileged = false;
    /// What RPM and the DS services keep, once one of them is used.
    std::shared_ptr<struct Remotes> remotes;

private:
    std::int32_t next_descriptor();

    std::shared_ptr<const LibrarySettings> settings_;
    Sockets sockets_;
    std::map<std::int32_t, Destination> destinations_;
    std::vector<Handle> gifts_;
    std::int32_t last_descriptor_ = 0;
};

Process& process();

/// The node for which a DSLINE has made this name stand, or else the name itself.
std::string node_of_environment(const std::string& location);

}  // namespace nsscope::endpoint
