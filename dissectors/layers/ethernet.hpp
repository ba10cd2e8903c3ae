// Ethernet, and what the other layers that have an Ethernet type share with it.
#pragma once

#include "dissectors/context/context.hpp"

namespace nsscope {

/// Hands the payload to the layer of its type. With none, `framing` names the frame.
Took dissect_ether_type(Context& context, const Path& path, const ProtocolInfo& framing, EtherType type,
                        Bytes payload);
/// The same where `type` may be the length of an 802.3 frame.
Took dissect_type_or_length(Context& context, const Path& path, EtherType type, Bytes payload);

}  // namespace nsscope
