// The node's end of one channel to a program.
#pragma once

#include <deque>

#include "endpoint/common/channel.hpp"
#include "endpoint/node/loop.hpp"

namespace nsscope::endpoint {

class Program : public std::enable_shared_from_this<Program> {
public:
    Program(Loop& loop, Handle channel);

    /// May be called again, to pass the channel to another owner. `on_gone` comes once, after the last
    /// message.
    void serve(std::function<void(ChannelMessage&)> on_message, Callback on_gone);
    /// Queues what the program is not ready for.
    void send(wire::Message message, std::vector<Handle> handles = {});

    /// True even before `on_gone`, so that what a program has closed is free for its next call.
    [[nodiscard]] bool has_closed() const { return is_gone(channel_); }
    /// It has left so much unread that it must be given up.
    [[nodiscard]] bool is_swamped() const;

private:
    struct Queued {
        Buffer bytes;
        std::vector<Handle> handles;
    };

    void read();
    void flush();

    Handle channel_;
    Watch watch_;
    std::function<void(ChannelMessage&)> on_message_;
    Callback on_gone_;
    std::deque<Queued> queue_;
    std::size_t queued_bytes_ = 0;
};

/// Something lasts as long as its owner's channel is open.
using Owner = std::weak_ptr<Program>;

inline bool is_alive(const Owner& owner) {
    const auto program = owner.lock();
    return program && !program->has_closed();
}

}  // namespace nsscope::endpoint
