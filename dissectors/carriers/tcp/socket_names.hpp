// The sockets that registries have placed, so that a later connection to one is known by its name.
#pragma once

#include <map>

#include "dissectors/context/context.hpp"
#include "dissectors/model/eviction.hpp"

namespace nsscope {

class SocketNames {
public:
    /// The node's registry has been asked for a socket. With the directions out of step, the call to that can
    /// be captured before the answer.
    void note_question(const Context& context, const IpAddress& node) { asked_ = {node, context.now}; }
    [[nodiscard]] bool is_being_asked(const Context& context, const IpAddress& node) const {
        return asked_ && asked_->first == node && context.age(asked_->second) <= limits::early_time;
    }

    /// `name` is null if the request was not captured.
    void place(Context& context, const SocketAddress& address, const std::string* name) {
        if (!sockets_.contains(address) &&
            forget_oldest(sockets_, limits::names, [](const Socket& each) { return each.placed; })) {
            context.note(Weird::NameLimit);
        }
        asked_.reset();
        Socket& socket = sockets_[address];
        socket.placed = context.now.frame;
        if (name != nullptr) socket.name = *name;
    }

    /// Null if no socket is known there, and empty if its name is not.
    [[nodiscard]] const std::string* name_at(const SocketAddress& address) const {
        const auto found = sockets_.find(address);
        return found != sockets_.end() ? &found->second.name : nullptr;
    }

    /// A name stays good for as long as its server runs.
    static void advance(Context& /*context*/) {}
    static void finish(Context& /*context*/) {}
    [[nodiscard]] std::size_t weight() const { return sockets_.size() * entry_overhead; }

private:
    struct Socket {
        std::string name;
        FrameNumber placed = 0;
    };

    std::map<SocketAddress, Socket> sockets_;
    std::optional<std::pair<IpAddress, Stamp>> asked_;
};

}  // namespace nsscope
