// The gateway between this machine's IP and the hosts that its kernel cannot reach.
//
// It does no I/O and reads no clock. Tell it the time, give it packets and frames, then take what it has for
// each side.
#pragma once

#include <deque>
#include <map>
#include <set>

#include "decoder/ip/ip.hpp"
#include "endpoint/common/outcome.hpp"
#include "endpoint/machines/lan/lan_frames.hpp"

namespace nsscope::endpoint::lan {

struct Host {
    std::string name;
    IpAddress address;
    LanFraming framing = LanFraming::EthernetII;
    bool is_mpe_v = false;
    /// Without it, Probe and ARP find the host.
    std::optional<MacAddress> station;
};

class Translator {
public:
    struct Settings {
        Identity own;
        std::vector<Host> hosts;
        /// The kernel takes sound IP in Ethernet II from the LAN itself, so a copy would be a duplicate.
        bool kernel_hears_lan = true;
    };

    struct Output {
        std::vector<Buffer> frames;
        /// For the kernel.
        std::vector<Buffer> packets;
        /// For the operator. A trouble is told once, until it is over.
        std::vector<std::string> notes;
    };

    struct Counts {
        std::uint64_t sent = 0;
        std::uint64_t received = 0;
        std::uint64_t checksummed = 0;
        std::uint64_t dropped = 0;
    };

    /// Whether the card or the kernel answers for a frame's TCP checksum, which may then look wrong.
    enum class Offload : std::uint8_t { No, Yes };

    /// It begins by announcing this machine.
    Translator(Settings settings, Time now);

    /// Runs the timers that are due.
    void advance(Time now);
    void from_kernel(Bytes bytes);
    void from_lan(Bytes bytes, Offload offload = Offload::No);
    Output take_output() { return std::exchange(output_, {}); }
    [[nodiscard]] Time deadline() const;
    [[nodiscard]] const Counts& counts() const { return counts_; }

private:
    enum class Trouble : std::uint8_t { Silent, UnsafeSyn, WrongChecksum, Fragments, OtherFraming };

    struct Neighbour {
        Host host;
        std::optional<MacAddress> mac;
        Time heard;
        /// Packets that wait for its address.
        std::deque<Buffer> waiting;
        /// Of the search that is under way.
        std::uint16_t sequence = 0;
        unsigned tries = 0;
        Time next_try = never;
        std::set<Trouble> told;
    };

    void search(Neighbour& neighbour);
    void give_up(Neighbour& neighbour);
    void learn(Neighbour& neighbour, const MacAddress& mac);
    void send(Neighbour& neighbour, Buffer packet);
    void take_probe(const Hop& hop, const probe::Message& message);
    void take_arp(const Hop& hop, Bytes bytes);
    void take_ip(const Hop& hop, Bytes bytes, Offload offload);
    void take_stranger(const Hop& hop, const IpAddress& address);
    void tell(Neighbour& neighbour, Trouble trouble, std::string_view text);
    Neighbour* find(const IpAddress& address);

    Identity own_;
    bool kernel_hears_lan_;
    std::map<IpAddress, Neighbour> neighbours_;
    std::set<IpAddress> strangers_;
    Time now_;
    std::uint16_t last_sequence_ = 0;
    Output output_;
    Counts counts_;
};

}  // namespace nsscope::endpoint::lan
