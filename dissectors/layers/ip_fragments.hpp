// Reassembly of IPv4 and IPv6 fragments. Where they overlap, the first to arrive wins.
#pragma once

#include <bitset>
#include <map>

#include "decoder/ip/ip.hpp"
#include "dissectors/context/context.hpp"

namespace nsscope {

class IpFragments {
public:
    struct Datagram {
        /// The payload, as far as it was captured without a break.
        Buffer bytes;
        std::size_t length = 0;
    };

    /// Returns the datagram that this fragment completes.
    std::optional<Datagram> add(Context& context, const Path& path, const ip::Packet& fragment);

    void advance(Context& context) {
        if (!partials_.empty() && abs(context.now.time - last_sweep_) > std::chrono::seconds(1))
            sweep(context, false);
    }
    void finish(Context& context) { sweep(context, true); }
    /// The most bytes that it may hold now.
    [[nodiscard]] std::size_t weight() const { return partials_.size() * largest_datagram; }

private:
    static constexpr std::size_t block_size = 8;
    static constexpr std::size_t largest_datagram = 65535;

    struct Key {
        IpAddress source;
        IpAddress destination;
        std::uint32_t id = 0;
        ip::Protocol protocol{};
        Scope scope;

        auto operator<=>(const Key&) const = default;
    };
    struct Partial {
        Stamp first;
        std::uint64_t frames = 0;
        /// The same datagram has just been whole, so these are copies of its fragments.
        bool repeats = false;
        Buffer bytes;
        std::bitset<largest_datagram / block_size + 1> blocks;
        std::optional<std::size_t> length;
        /// Where the snap length first cut a fragment.
        std::size_t captured = largest_datagram;
    };

    Partial& partial_for(Context& context, const Key& key);
    /// Gives up the datagrams that have waited long enough, or with `all`, every one.
    void sweep(Context& context, bool all);
    static void note_unfinished(Context& context, const Partial& partial);

    std::map<Key, Partial> partials_;
    /// The latest that became whole.
    std::vector<Key> completed_;
    Duration last_sweep_{};
};

}  // namespace nsscope
