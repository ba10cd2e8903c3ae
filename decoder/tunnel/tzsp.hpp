// TZSP, in which MikroTik's routers and others send what they capture.
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope::tzsp {

inline constexpr std::uint16_t port = 37008;

enum class Type : std::uint8_t { Received = 0, ToSend = 1 };
enum class Link : std::uint16_t { Ethernet = 1 };

struct Packet {
    Type type = Type::Received;
    Link link = Link::Ethernet;
    Bytes payload;
    Bytes header;

    /// The other types only keep the stream alive.
    [[nodiscard]] bool has_frame() const { return type <= Type::ToSend; }
};

Parsed<Packet> parse(Bytes bytes);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, FieldSink& sink);

}  // namespace nsscope::tzsp
