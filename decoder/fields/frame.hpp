// Fields of the frame itself, and of bytes that no decoder takes. All have Wireshark's names.
#pragma once

#include <array>

#include "decoder/fields/field_info.hpp"

namespace nsscope::protocols {

using enum FieldType;

inline constexpr auto frame_fields = std::to_array<FieldInfo>({
    {"frame", Protocol, "Frame"},
    {"frame.number", Decimal, "Frame number"},
    {"frame.time", DateTime, "Time"},
    {"frame.time_epoch", Seconds, "Time since 1970"},
    {"frame.time_relative", Seconds, "Time since the first frame"},
    {"frame.time_delta", Seconds, "Time since the previous frame"},
    {"frame.len", Decimal, "Length on the wire"},
    {"frame.cap_len", Decimal, "Length captured"},
    hidden_field("frame.protocols", Text, "Its protocols, with colons between"),

    {"_ws.malformed", Protocol, "Malformed packet"},
    {"_ws.short", Protocol, "Packet cut by the snap length"},
    {"_ws.expert.message", Text, "Reason"},
    {"data", Protocol, "Data"},
    {"data.data", Octets, "Bytes"},
    {"data.len", Decimal, "Length"},
});
/// Its column is for a frame of which nothing could be decoded.
inline constexpr ProtocolInfo frame{"?", Owner::Wireshark, frame_fields};

}  // namespace nsscope::protocols
