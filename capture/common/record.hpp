// A frame as a file or an interface gives it.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>

namespace nsscope::capture {

/// A LINKTYPE_ number of the pcap formats. Whatever the file's format, a record's bytes are laid out as its
/// link type says, pseudo-header included.
using LinkNumber = std::uint32_t;

inline constexpr LinkNumber raw_ip_link = 101;

/// X.25 packets with no link header, as HP-UX's nettl records them. The pcap formats have no number for it.
inline constexpr LinkNumber x25_packets = 0x10000;

/// From here on are libwiretap's own numbers, for links that have no LINKTYPE_, or whose pseudo-header it has
/// kept.
inline constexpr LinkNumber wiretap_links = 0x20000;
inline constexpr LinkNumber not_a_packet = wiretap_links;
/// USER0, under which both programs record a bisync line.
inline constexpr LinkNumber bisync_link = 147;

enum class PacketDirection : std::uint8_t { Unknown, Inbound, Outbound };

struct Record {
    LinkNumber link_type = 0;
    std::uint32_t interface = 0;
    PacketDirection direction = PacketDirection::Unknown;
    /// Since 1970, and before 2116 so that sums and differences cannot overflow. Some formats give none.
    std::optional<std::chrono::nanoseconds> time;
    std::span<const std::uint8_t> bytes;
    /// The length before the snap length cut it.
    std::uint32_t length = 0;
    /// Where it lies in a file that can be read again.
    std::int64_t position = 0;
    /// The user's own, from pcapng; several are joined by line feeds.
    std::string comment;
};

/// Nothing for a time that cannot be true.
inline std::optional<std::chrono::nanoseconds> record_time(std::int64_t seconds, std::int64_t nanoseconds) {
    constexpr std::int64_t latest = 4'600'000'000;
    const std::chrono::nanoseconds fraction(nanoseconds < 0 ? 0 : nanoseconds % 1'000'000'000);
    if (seconds < 0 || seconds > latest) return std::nullopt;
    return std::chrono::seconds(seconds) + fraction;
}

/// Input that cannot be read, or output that cannot be written. The text names the cause and the next step.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// "link type 268 (SDLC)".
std::string link_type_name(LinkNumber link_type);

}  // namespace nsscope::capture
