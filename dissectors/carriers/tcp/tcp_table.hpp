// All TCP connections: finds each segment's, and lets ended ones go. One that is established stays, however
// long it is silent, until its room is needed.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>

#include <bit>
#include <functional>

#include "dissectors/carriers/tcp/tcp_connection.hpp"
#include "dissectors/context/context.hpp"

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
        if (silent || is_crowded(context) || ++frames_since_sweep_ > connections_.size() / 4) {
            consider_sweep(context);
        }
        if (context.counters.held.total() > shedding_at_) shed(context);
    }
    void finish(Context& context);
    [[nodiscard]] std::size_t weight() const { return size() * (sizeof(TcpConnection) + entry_overhead); }

private:
    /// Both ends in a fixed order, packed for fast hashing, and a serial number among the tenants that share
    /// them.
    struct Key {
        std::array<std::uint64_t, 6> words{};

        [[nodiscard]] std::uint32_t serial() const { return static_cast<std::uint32_t>(words[4]); }
        [[nodiscard]] Key with_serial(std::uint32_t number) const {
            Key key = *this;
            key.words[4] = words[4] - serial() + number;
            return key;
        }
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

    static std::size_t weight_of_one(const Context& context) {
        if (context.settings.replayed) return limits::replayed_weight;
        return context.settings.timely ? limits::followed_connection_weight : 1;
    }
    [[nodiscard]] std::size_t load(const Context& context) const {
        return connections_.size() * weight_of_one(context) + 2 * context.counters.open_x25_circuits;
    }
    [[nodiscard]] bool is_crowded(const Context& context) const {
        return load(context) > limits::tcp_connections || opening_ > limits::tcp_calls;
    }
    /// Of the connection with the addresses and ports of `first` that the segment fits best, or else a new
    /// one.
    Key key_among_tenants(Context& context, const Key& first, const TcpArrival& arrival,
                          const tcp::Segment& segment);
    /// Keeps the counts up to date with what `work` does to the connection.
    template <typename Work>
    void work_on(Context& context, TcpConnection& connection, Work work);
    template <typename Predicate, typename Work>
    void for_each(Context& context, Predicate wanted, Work work);
    void drop(Context& context, const Key& key, Closing::Doubt doubt = Closing::Doubt::CaptureEnded);
    /// Unanswered calls go first, then foreign traffic, and a known service's circuits last.
    void make_room(Context& context);
    void consider_sweep(Context& context);
    void sweep(Context& context);
    /// Stale connections give their bytes up, before the limit makes live ones do so.
    void shed(Context& context);
    enum class Order : std::uint8_t { ByCircuit, LongestSilentFirst };
    template <typename Predicate>
    std::vector<Entry> select(Predicate wanted, Order order = Order::ByCircuit);
    static std::vector<Key> keys_of(const std::vector<Entry>& entries);
    /// `condition` is told how many are left. Returns how many went.
    template <typename Condition>
    std::size_t drop_while(Context& context, const std::vector<Entry>& entries, Condition condition,
                           Closing::Doubt doubt = Closing::Doubt::CaptureEnded);

    /// Entries never move, since a tunnel adds connections while its own is in use.
    absl::node_hash_map<Key, TcpConnection> connections_;
    /// The serial numbers other than 0 that are in use, in order, by the key with 0.
    absl::flat_hash_map<Key, std::vector<std::uint32_t>> tenants_;
    /// How many connections are opening, and how many have closed.
    std::size_t opening_ = 0;
    std::size_t closed_ = 0;
    std::size_t frames_since_sweep_ = 0;
    FrameNumber last_frame_ = 0;
    Duration last_sweep_{};
    std::size_t shedding_at_ = limits::held_bytes * 7 / 8;
};

}  // namespace nsscope
