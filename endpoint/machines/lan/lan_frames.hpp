// Frames on an HP 3000's LAN, in Ethernet II or 802.3: Probe, and IP.
#pragma once

#include "decoder/ns/probe.hpp"

namespace nsscope::endpoint::lan {

/// HP-UX steps every half second.
inline constexpr std::chrono::milliseconds probe_step(500);
/// What 802.3 takes from a frame's room for IP.
inline constexpr std::size_t llc_size = 3;

/// From one card to another.
struct Hop {
    MacAddress from;
    MacAddress to;
    LanFraming framing = LanFraming::EthernetII;

    [[nodiscard]] Hop back_from(const MacAddress& own) const { return {own, from, framing}; }
};

/// Each is padded to the shortest size that a LAN allows.
Buffer frame_of(const Hop& hop, EtherType type, Bytes payload);
Buffer probe_frame(const Hop& hop, const probe::Message& message);
Buffer ip_frame(const Hop& hop, Bytes packet);

/// It borrows from the frame. At most one of the three is set.
struct Arrival {
    Hop hop;
    std::optional<probe::Message> probe;
    /// With any padding.
    Bytes ip;
    Bytes arp;
};
/// Nothing unless the frame is for `own`, or for a group.
std::optional<Arrival> read_frame(Bytes bytes, const MacAddress& own);

/// What Probe tells of this machine.
struct Identity {
    /// In lower case.
    std::string name;
    IpAddress address;
    MacAddress mac;

    /// A path in `first`, and then one in Ethernet II, which the kernel always has.
    [[nodiscard]] path_report::Report report(LanFraming first) const;
    /// The reply that a request for its name or address needs, if it is one.
    [[nodiscard]] std::optional<probe::Message> answer(const probe::Message& request, LanFraming first) const;
};

}  // namespace nsscope::endpoint::lan
