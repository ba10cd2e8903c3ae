// What a LAN's hosts show of themselves, for the two findings that concern a host rather than a circuit:
// framings that do not match, and TCP options that MPE V may not survive.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <bitset>
#include <map>

#include "decoder/ip/tcp.hpp"
#include "decoder/ns/probe.hpp"
#include "dissectors/context/context.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault framing_mismatch{
    "framing-mismatch", Severity::Error,
    "Enable one framing on both nodes, or put a router between them that speaks both; MPE V before "
    "V-delta-5 has only 802.3. On Linux, nsnode gateway speaks it."};
inline constexpr Fault fragile_options{
    "fragile-options", Severity::Warning,
    "Send type of service 0, and on Linux set net.ipv4.tcp_sack and net.ipv4.tcp_window_scaling to 0: MPE V "
    "may ignore such a call, or halt with system failure 969."};
}  // namespace faults

class Hosts {
public:
    /// `path.ip` is the packet, in both.
    void ip(Context& context, const Path& path);
    void tcp(Context& context, const Path& path, const tcp::Segment& segment);
    void probe(Context& context, const Path& path, const probe::Message& message);
    /// An ARP or VNA request for `wanted`.
    void seek(Context& context, const Path& path, const IpAddress& wanted);
    /// ARP or Probe says that `address` is at `station`.
    void sighting(Context& context, const Path& path, const IpAddress& address, const Station& station);

    /// Whether `asker` has sent anything straight to the station of that address.
    [[nodiscard]] bool has_found(MacAddress asker, const IpAddress& address) const;
    /// By a host that lies behind it, if one is known.
    [[nodiscard]] std::string label_of(const Context& context, MacAddress station) const;

    /// What a host has shown of itself does not go stale.
    static void advance(Context& /*context*/) {}
    /// Only the end can show that a station never used a framing.
    void finish(Context& context) { std::exchange(*this, {}).check_framings(context); }
    [[nodiscard]] std::size_t weight() const {
        return (sent_.size() + sought_.size() + hosts_.size()) * entry_overhead;
    }

private:
    /// A set of `LanFraming`s.
    using Framings = std::bitset<2>;

    struct Attempts {
        Framings framings;
        Stamp first;
        std::uint64_t count = 0;
        /// TCP data followed a handshake, so each understands the other.
        bool understood = false;
        FrameNumber last = 0;
    };

    /// Fragile options sent to a host before anything showed what it is.
    struct Exposure {
        Stamp first;
        std::optional<CircuitId> circuit;
        IpAddress sender;
        std::string what;
        std::uint64_t count = 0;
    };

    struct Host {
        std::optional<MacAddress> station;
        /// Why it looks like MPE V; a string literal.
        std::string_view sign;
        bool modern = false;
        /// The latest SYN to it had a checksum, so the capture has not lost them all.
        bool offered_checksum = false;
        std::optional<Exposure> exposure;
        FrameNumber last = 0;
    };

    Host& host_at(Context& context, const IpAddress& address);
    /// Returns whether it is the first between these stations in this framing.
    bool note_frame(Context& context, const Path& path);
    void check_framings(Context& context) const;
    void expose(Context& context, const ip::Packet& packet, std::string what);
    static void judge(Context& context, const IpAddress& address, Host& host);

    /// By sender and receiver, packed for speed, since every packet comes here.
    absl::flat_hash_map<std::pair<std::uint64_t, std::uint64_t>, Attempts> sent_;
    std::map<std::pair<MacAddress, IpAddress>, Attempts> sought_;
    std::map<IpAddress, Host> hosts_;
    bool any_classic_ = false;
};

}  // namespace nsscope
