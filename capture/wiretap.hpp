// Everything that needs libwiretap. A build without Wireshark's libraries has wiretap_absent.cpp instead.
#pragma once

#include "capture/common/descriptor.hpp"
#include "capture/source.hpp"
#include "capture/writer.hpp"

namespace nsscope::capture {

/// Whether this build has libwiretap.
bool has_wiretap();

/// Reads a file or pipe in any format but classic pcap. `name` is for messages.
std::unique_ptr<Source> open_with_wiretap(Descriptor input, const std::string& name, Access access);

/// Writes pcapng.
std::unique_ptr<Writer> create_with_wiretap(const std::string& path, LinkNumber link_type);

/// The name of a link type that only libwiretap has, or nothing.
std::optional<std::string> wiretap_link_name(LinkNumber link_type);

}  // namespace nsscope::capture
