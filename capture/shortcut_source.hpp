// libpcap reads pcapng and inflated pcap several times as fast as libwiretap does, but it gives no interface,
// direction or comment, and passes over the records that are not packets. Most large files have none of
// those.
#pragma once

#include "capture/file_stream.hpp"
#include "capture/source.hpp"

namespace nsscope::capture {

/// Gives the frames of `thorough`, which has just opened the regular file `input`. They come from libpcap for
/// as long as they are bare Ethernet frames. At anything else, damage too, `thorough` catches up and goes on.
std::unique_ptr<Source> with_shortcut(std::unique_ptr<Source> thorough, Descriptor input, Packing packing);

}  // namespace nsscope::capture
