// What the analyzer takes in.
#pragma once

#include <optional>

#include "decoder/core/text.hpp"
#include "decoder/link/pseudo_headers.hpp"

namespace nsscope {

using FrameNumber = std::uint64_t;

/// The pcap LINKTYPE_ numbers that are decoded.
enum class LinkType : std::uint32_t {
    Loopback = 0,
    Ethernet = 1,
    Ppp = 9,
    Fddi = 10,
    /// PPP or Cisco HDLC, as the address byte says.
    PppSerial = 50,
    RawIp = 101,
    CiscoHdlc = 104,
    FrameRelay = 107,
    OpenBsdLoopback = 108,
    LinuxCooked = 113,
    /// USER0, since bisync has no number of its own.
    Bisync = 147,
    /// USER1: what libnetipc writes for IPCCONTROL 259.
    CallTrace = 148,
    Sita = 196,
    PppWithDirection = 204,
    LapbWithDirection = 207,
    RawIpv4 = 228,
    RawIpv6 = 229,
    Nflog = 239,
    LinuxCooked2 = 276,
    /// X.25 packets with no link header, from nettl. Not a pcap number.
    X25Packets = 0x10000,
};

/// How many of a frame's bytes Wireshark takes for a pseudo-header and leaves out of its length.
constexpr std::size_t pseudo_header_size(LinkType link_type) {
    if (link_type == LinkType::Sita) return sita::Header::size;
    return link_type == LinkType::LapbWithDirection || link_type == LinkType::PppWithDirection ? 1 : 0;
}

/// Whether the snap length took the end off a frame. If so, that explains what looks malformed in it.
enum class Captured : std::uint8_t { Whole, CutShort };

constexpr Captured captured_but_for(std::size_t missing) {
    return missing > 0 ? Captured::CutShort : Captured::Whole;
}

/// As seen by the machine that captured.
enum class Direction : std::uint8_t { Unknown, Inbound, Outbound };

struct Frame {
    LinkType link_type = LinkType::Ethernet;
    std::uint32_t interface = 0;
    Direction direction = Direction::Unknown;
    /// Since 1970.
    std::optional<Duration> time;
    Bytes bytes;
    /// The length before the snap length cut it.
    std::uint32_t length = 0;

    /// From a `capture::Record`, which this folder may not name.
    template <typename Record>
    static Frame from(const Record& record) {
        return {LinkType{record.link_type},
                record.interface,
                static_cast<Direction>(record.direction),
                record.time,
                record.bytes,
                record.length};
    }
};

/// Where in the capture something happened. Frames count from 1, and time from the first frame.
/// The time is as it was recorded, so only the `Timebase` can say how far apart two stamps are.
struct Stamp {
    FrameNumber frame = 0;
    Duration time{};
};

}  // namespace nsscope
