// The header of a remote mirror, ERSPAN types II and III (draft-foschiano-erspan). Type I has none.
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope::erspan {

enum class Version : std::uint8_t { TypeTwo = 1, TypeThree = 2 };
enum class FrameType : std::uint8_t { Ethernet = 0, Ip = 2 };

struct Packet {
    Version version = Version::TypeTwo;
    std::uint16_t vlan = 0;
    /// The switch has cut the frame short.
    bool truncated = false;
    std::uint16_t session = 0;
    FrameType frame_type = FrameType::Ethernet;
    Bytes payload;
    Bytes header;
};

Parsed<Packet> parse(Bytes bytes);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, FieldSink& sink);

}  // namespace nsscope::erspan
