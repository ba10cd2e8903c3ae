// Ethernet II and IEEE 802.3 headers, and the VLAN tags and PPPoE headers that may follow them.
#pragma once

#include "decoder/core/address.hpp"

namespace nsscope {

class FieldSink;

/// Up to 1500 this is no type but the length of an 802.3 payload.
enum class EtherType : std::uint16_t {
    Ipv4 = 0x0800,
    Arp = 0x0806,
    Erspan3 = 0x22EB,
    /// A whole Ethernet frame, in a tunnel.
    Bridged = 0x6558,
    HpExtended = 0x8005,
    Vlan = 0x8100,
    Ipv6 = 0x86DD,
    Ppp = 0x880B,
    Wccp = 0x883E,
    Mpls = 0x8847,
    MplsMulticast = 0x8848,
    PppoeSession = 0x8864,
    ProviderVlan = 0x88A8,
    Erspan = 0x88BE,
    OldProviderVlan = 0x9100,
};

constexpr bool is_length(EtherType type) { return code_of(type) <= 1500; }

namespace ethernet {

struct Frame {
    MacAddress destination;
    MacAddress source;
    EtherType type{};
    /// With any padding.
    Bytes payload;
    Bytes header;
};

Parsed<Frame> parse(Bytes bytes);
Buffer encode(const Frame& frame);
void describe(const Frame& frame, FieldSink& sink);

}  // namespace ethernet

namespace vlan {

struct Tag {
    std::uint8_t priority = 0;
    std::uint16_t id = 0;
    EtherType type{};
    Bytes payload;
    Bytes header;
};

Parsed<Tag> parse(Bytes bytes);
Buffer encode(const Tag& tag);
void describe(const Tag& tag, FieldSink& sink);

}  // namespace vlan

namespace pppoe {

/// A session packet (RFC 2516).
struct Packet {
    std::uint16_t session = 0;
    /// A PPP packet.
    Bytes payload;
    std::uint16_t length = 0;
    Bytes header;
};

Parsed<Packet> parse(Bytes bytes);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, FieldSink& sink);

}  // namespace pppoe
}  // namespace nsscope
