// Headers that a capturing machine puts before a packet. They were never on a wire.
#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope {

/// Linux cooked capture, link types 113 and 276.
namespace cooked {

enum class Version : std::uint8_t { V1, V2 };

/// Below 1536 the protocol is Linux's own number, not an Ethernet type. This one is 802.2.
inline constexpr EtherType llc_protocol{4};

struct Header {
    Version version = Version::V1;
    std::uint16_t packet_type = 0;
    std::uint16_t address_type = 1;
    std::optional<MacAddress> source;
    std::uint32_t interface = 0;
    EtherType protocol{};
    Bytes payload;
    Bytes header;
};

Parsed<Header> parse(Bytes bytes, Version version);
Buffer encode(const Header& header);
void describe(const Header& header, FieldSink& sink);

}  // namespace cooked

/// BSD loopback, link types 0 and 108.
namespace loopback {

struct Header {
    std::uint32_t family = 2;
    Bytes payload;
    Bytes header;

    [[nodiscard]] bool carries_ip() const;
};

Parsed<Header> parse(Bytes bytes);
Buffer encode(const Header& header);
void describe(const Header& header, FieldSink& sink);

}  // namespace loopback

/// SITA's WAN header, link type 196.
namespace sita {

enum class Protocol : std::uint8_t { Lapb = 1, FrameRelay = 0x12 };

struct Header {
    static constexpr std::size_t size = 5;

    bool received = false;
    std::uint8_t signals = 0x1F;
    /// The port reported a fault, so the payload is not what was sent.
    bool damaged = false;
    bool crc_error = false;
    Protocol protocol = Protocol::Lapb;
    Bytes payload;
    Bytes header;
};

Parsed<Header> parse(Bytes bytes);
Buffer encode(const Header& header);
void describe(const Header& header, FieldSink& sink);

}  // namespace sita
}  // namespace nsscope
