// What earlier connections have shown of the called nodes, for a connection that shows too little by itself.
#pragma once

#include <absl/container/btree_map.h>

#include "dissectors/context/context.hpp"
#include "dissectors/model/eviction.hpp"

namespace nsscope {

class Listeners {
public:
    /// The socket has accepted a call.
    void note_answer(Context& context, const SocketAddress& socket) { remember(context, listening_, socket); }
    [[nodiscard]] bool listens(const SocketAddress& socket) const { return listening_.contains(socket); }

    /// A caller has had an answer from the node that the capture lacks.
    void note_unheard(Context& context, const IpAddress& node) { remember(context, unheard_, node); }
    void note_heard(const IpAddress& node) {
        if (!unheard_.empty()) unheard_.erase(node);
    }
    /// Whether the capture seems to lack all that the node sends.
    [[nodiscard]] bool is_unheard(const IpAddress& node) const { return unheard_.contains(node); }

    static void advance(Context& /*context*/) {}
    static void finish(Context& /*context*/) {}
    [[nodiscard]] std::size_t weight() const {
        return (listening_.size() + unheard_.size()) * 2 * sizeof(SocketAddress);
    }

private:
    template <typename Key>
    static void remember(Context& context, absl::btree_map<Key, FrameNumber>& map, const Key& key) {
        map[key] = context.now.frame;
        if (forget_oldest(map, limits::hosts, std::identity())) context.note(Weird::HostLimit);
    }

    // With the latest frame that showed it.
    absl::btree_map<SocketAddress, FrameNumber> listening_;
    absl::btree_map<IpAddress, FrameNumber> unheard_;
};

}  // namespace nsscope
