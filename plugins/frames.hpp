// The frame that Wireshark is dissecting, as the analyzer takes it.
#pragma once

#include "plugins/capture.hpp"
#include "plugins/wireshark.hpp"

namespace nsscope::plugin {

/// False for a record that is not a packet, and while the user has the NetIPC protocol turned off.
bool is_analyzed(const packet_info* packet);
tvbuff_t* whole_frame(const packet_info* packet);
Bytes bytes_of_frame(const packet_info* packet);

/// Call it inside `guarded`, with the result of `bytes_of_frame`. It lasts until the next call.
NumberedFrame numbered_frame(const packet_info* packet, Bytes bytes);

}  // namespace nsscope::plugin
