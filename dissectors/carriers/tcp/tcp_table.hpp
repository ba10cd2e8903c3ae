// All TCP connections: finds each segment's, and lets old ones go.
#pragma once

#include <absl/container/node_hash_map.h>

#include <bit>
#include <functional>

#include "dissectors/carriers/tcp/tcp_connection.hpp"
#include "dissectors/circuit/context.hpp"

namespace nsscope {

class TcpTable {
public:
    /// `path.ip` is its packet.
    Took segment(Context& context, const Path& path, const tcp::Segment& segment);
    void for_each_multiplexer(Context& context, const std::function<void(Multiplexer&)>& visit);
    /// Reports the connections that have closed, without waiting for late packets.
    void settle(Context& context);
    /// Reports and drops the first `most` connections that lie `depth` tunnels deep.
    void finish_some(Context& context, unsigned depth, std::size_t most);
    [[nodiscard]] std::size_t size() const { return connections_.size(); }

    void advance(Context& context) {
        // A sweep looks at every connection, so it waits for enough frames to pay for it, unless none come.
        const bool silent = std::exchange(last_frame_, context.now.frame) == context.now.frame;
        if (silent || load(context) > limits::tcp_connections ||
            ++frames_since_sweep_ > connections_.size() / 4) {
            consider_sweep(context);
        }
        if (context.counters.held.total() > shedding_at_) shed(context);
    }
    void finish(Context& context);
    [[nodiscard]] std::size_t weight() const { return size() * (sizeof(TcpConnection) + entry_overhead); }

private:
    /// Both ends in a fixed order, and the scope, packed for fast hashing.
    struct Key {
        std::array<std::uint64_t, 6> words{};

        bool operator==(const Key& right) const {
            std::uint64_t differences = 0;
            for (std::size_t i = 0; i < words.size(); ++i) differences |= words[i] ^ right.words[i];
            return differences == 0;
        }
        template <typename Hash>
        friend Hash AbslHashValue(Hash hash, const Key& key) {
            // IPv4 fills half of one word for each end.
            if ((key.words[1] | key.words[3]) == 0) {
                return Hash::combine(std::move(hash), key.words[0] ^ std::rotl(key.words[2], 32),
                                     key.words[4]);
            }
            return Hash::combine_contiguous(std::move(hash), key.words.data(), key.words.size());
        }
    };
    struct Entry {
        const Key* key;
        TcpConnection* connection;
        /// What it is sorted by.
        std::uint64_t rank;
    };

    [[nodiscard]] std::size_t load(const Context& context) const {
        return connections_.size() + 2 * context.counters.open_x25_circuits;
    }
    void consider_sweep(Context& context);
    void sweep(Context& context);
    /// Stale connections give their bytes up, before the limit makes live ones do so.
    void shed(Context& context);
    enum class Order : std::uint8_t { ByCircuit, LongestSilentFirst };
    template <typename Predicate>
    std::vector<Entry> select(Predicate wanted, Order order = Order::ByCircuit);
    /// `condition` is told how many are left.
    template <typename Condition>
    void drop_while(Context& context, const std::vector<Entry>& entries, Condition condition);

    /// Entries never move, since a tunnel adds connections while its own is in use.
    absl::node_hash_map<Key, TcpConnection> connections_;
    std::size_t frames_since_sweep_ = 0;
    std::size_t closed_since_sweep_ = 0;
    FrameNumber last_frame_ = 0;
    Duration last_sweep_{};
    std::size_t shedding_at_ = limits::held_bytes * 7 / 8;
};

}  // namespace nsscope
