// The list of protocols that have fields, and the one table that is made of them.
#pragma once

#include "decoder/fields/bisync.hpp"
#include "decoder/fields/frame.hpp"
#include "decoder/fields/ip.hpp"
#include "decoder/fields/link.hpp"
#include "decoder/fields/netipc.hpp"
#include "decoder/fields/ns.hpp"
#include "decoder/fields/reference.hpp"
#include "decoder/fields/tunnel.hpp"
#include "decoder/fields/vt.hpp"
#include "decoder/fields/x25.hpp"

namespace nsscope {

/// `nsscope fields` lists them in this order.
inline constexpr std::array protocols_with_fields{
    &protocols::frame,      &protocols::ethernet, &protocols::vlan,        &protocols::fddi,
    &protocols::llc,        &protocols::cooked,   &protocols::loopback,    &protocols::pppoe,
    &protocols::arp,        &protocols::ip,       &protocols::icmp,        &protocols::icmpv6,
    &protocols::udp,        &protocols::tcp,      &protocols::sita,        &protocols::lapb,
    &protocols::xot,        &protocols::x25,      &protocols::x29,         &protocols::hp_sap,
    &protocols::probe,      &protocols::pxp,      &protocols::registry,    &protocols::vt,
    &protocols::bisync,     &protocols::ds,       &protocols::reference,   &protocols::netipc,
    &protocols::mpls,       &protocols::ftp,      &protocols::gre,         &protocols::erspan,
    &protocols::vxlan,      &protocols::geneve,   &protocols::tzsp,        &protocols::nflog,
    &protocols::cisco_hdlc, &protocols::ppp,      &protocols::frame_relay, &protocols::telnet,
};

inline constexpr auto field_table = [] {
    constexpr std::size_t size = [] {
        std::size_t sum = 0;
        for (const ProtocolInfo* protocol : protocols_with_fields) sum += protocol->fields.size();
        return sum;
    }();
    std::array<FieldInfo, size> table{};
    std::size_t next = 0;
    for (const ProtocolInfo* protocol : protocols_with_fields) {
        for (FieldInfo field : protocol->fields) {
            field.in_plugin = protocol->owner != Owner::Wireshark;
            table.at(next++) = field;
        }
    }
    return table;
}();

}  // namespace nsscope
