// ICMP and ICMPv6, as far as their type and code.
#pragma once

#include <string>

#include "decoder/ip/ip.hpp"

namespace nsscope::icmp {

struct Message {
    ip::Protocol version = ip::Protocol::Icmp;
    std::uint8_t type = 0;
    std::uint8_t code = 0;
    /// In an error, the start of the packet that caused it.
    Bytes body;
    Bytes header;

    [[nodiscard]] bool is_unreachable() const { return type == (version == ip::Protocol::Icmp ? 3 : 1); }
};

Parsed<Message> parse(Bytes bytes, ip::Protocol version);
/// Leaves the checksum zero.
Buffer encode(const Message& message);
void describe(const Message& message, FieldSink& sink);
std::string summary(const Message& message);

}  // namespace nsscope::icmp
