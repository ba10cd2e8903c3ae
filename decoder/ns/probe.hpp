// HP Probe, which finds a node's addresses from its name. The layout is as HP-UX 9.10 implements it.
#pragma once

#include "decoder/core/answered.hpp"
#include "decoder/link/ethernet.hpp"
#include "decoder/ns/path_report.hpp"

namespace nsscope::probe {

enum class Type : std::uint8_t {
    NameRequest = 0x10,
    VnaRequest = 0x11,
    GatewayRequest = 0x12,
    NameReply = 0x13,
    VnaReply = 0x14,
    UnsolicitedReply = 0x15,
    GatewayReply = 0x16,
    ProxyRequest = 0x17,
    ProxyReply = 0x18,
    NodeDown = 0x19,
};

inline constexpr MacAddress multicast{{0x09, 0x00, 0x09, 0x00, 0x00, 0x01}};
inline constexpr MacAddress proxy_multicast{{0x09, 0x00, 0x09, 0x00, 0x00, 0x02}};

struct Message {
    Type type = Type::NameRequest;
    std::uint16_t sequence = 0;
    /// A reply does not repeat it.
    Bytes name;
    /// In a VNA request it holds only the address that is wanted.
    std::optional<path_report::Report> report;
    /// What follows the known parts, or a whole body whose layout is not known.
    Bytes unknown;
    /// A fault in the body. What came before it is still set.
    std::string_view defect;
    Bytes whole;
};

/// Bytes beyond the message's own length are padding.
Parsed<Message> parse(Bytes bytes);
Buffer encode(const Message& message);
/// What follows the two MAC addresses: the type or length, and the payload.
std::pair<EtherType, Buffer> on_lan(const Message& message, LanFraming framing);
void describe(const Message& message, const Answered* answered, FieldSink& sink);
std::string summary(const Message& message);

}  // namespace nsscope::probe
