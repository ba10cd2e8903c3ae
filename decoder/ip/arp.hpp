// ARP for IPv4 on 48-bit addresses (RFC 826).
#pragma once

#include "decoder/core/address.hpp"

namespace nsscope {

class FieldSink;

namespace arp {

enum class Operation : std::uint16_t { Request = 1, Reply = 2 };

struct Party {
    MacAddress mac;
    IpAddress ip;
};

struct Packet {
    Operation operation = Operation::Request;
    /// False for other kinds of address, which are left unread.
    bool has_parties = true;
    Party sender;
    Party target;
    Bytes header;
};

Parsed<Packet> parse(Bytes bytes);
Buffer encode(const Packet& packet);
void describe(const Packet& packet, FieldSink& sink);
std::string summary(const Packet& packet);

}  // namespace arp
}  // namespace nsscope
