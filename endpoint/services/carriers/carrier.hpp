// What takes the reference format's frames to another node: TCP, X.25 or bisync. The services cannot tell
// which.
#pragma once

#include "endpoint/common/messages.hpp"
#include "endpoint/common/refusal.hpp"
#include "endpoint/node/stream.hpp"

namespace nsscope::endpoint {

class Carrier {
public:
    /// None of them destroys the carrier.
    struct Events {
        /// A caller is there, and may be greeted.
        Callback hailed;
        std::function<void(Bytes)> frame;
        std::function<void(const Refusal&)> down;
    };

    virtual ~Carrier() = default;
    /// Call first. The events come from the loop, never from inside these calls.
    virtual void start(Events events) = 0;
    /// Lets the serving side know that a caller waits, where opening the carrier does not.
    virtual void hail() {}
    virtual void send(Buffer frame) = 0;
    /// Asks the peer to hold back, where the carrier has a way to.
    virtual void set_busy(bool /*busy*/) {}
    /// After what was sent. `down` follows.
    virtual void close() = 0;
};

/// A peer that leaves this much unread is given up.
inline constexpr std::size_t most_unread = 1U << 20U;

enum class Role : std::uint8_t { Caller, Server };

std::unique_ptr<Carrier> tcp_carrier(Loop& loop, std::unique_ptr<Stream> stream, Role role);
/// `channel` is to this node, which makes the call.
std::unique_ptr<Carrier> x25_caller(Loop& loop, Handle channel, const wire::Dial& call);
std::unique_ptr<Carrier> x25_server(Loop& loop, Handle channel, wire::Opened call);

}  // namespace nsscope::endpoint
