// From libwiretap's packets to our records, for the reader of files and for the plugin.
#pragma once

#include <vector>

#include "capture/common/record.hpp"
#include "capture/wireshark/versions.hpp"

namespace nsscope::wireshark {

inline constexpr capture::LinkNumber sita_link = 196;

/// As the packet's flags give it.
capture::PacketDirection flagged_direction(const wtap_rec& packet);

/// Sets the record's link type, interface, direction, bytes and length. Where libwiretap has changed the
/// layout of the link type, the bytes are put back as they were, in `storage`. Returns the size of the
/// pseudo-header that this has put before them.
std::size_t convert_packet(const wtap_rec& packet, std::span<const std::uint8_t> bytes,
                           capture::Record& record, std::vector<std::uint8_t>& storage);

}  // namespace nsscope::wireshark
