// Fields of TCP/IP. All have Wireshark's names.
#pragma once

#include <array>

#include "decoder/fields/field_info.hpp"

namespace nsscope::names {
extern const ValueNames arp_operations;
extern const ValueNames ip_protocols;
extern const ValueNames icmp_types;
extern const ValueNames icmp_unreachable_codes;
extern const ValueNames icmpv6_types;
extern const ValueNames tcp_flags;
extern const ValueNames telnet_commands;
extern const ValueNames telnet_options;
}  // namespace nsscope::names

namespace nsscope::protocols {

using enum FieldType;

inline constexpr auto arp_fields = std::to_array<FieldInfo>({
    {"arp", Protocol, "Address Resolution Protocol"},
    {"arp.opcode", Decimal, "Operation", &names::arp_operations},
    {"arp.src.hw_mac", Mac, "Sender MAC address"},
    {"arp.src.proto_ipv4", Ipv4, "Sender IP address"},
    {"arp.dst.hw_mac", Mac, "Target MAC address"},
    {"arp.dst.proto_ipv4", Ipv4, "Target IP address"},
});
inline constexpr ProtocolInfo arp{"ARP", Owner::Wireshark, arp_fields};

inline constexpr auto ip_fields = std::to_array<FieldInfo>({
    {"ip", Protocol, "Internet Protocol version 4"},
    {"ip.version", Decimal, "Version"},
    {"ip.hdr_len", Decimal, "Header length"},
    {"ip.dsfield", Hex8, "Type of service"},
    {"ip.len", Decimal, "Total length"},
    {"ip.id", Hex16, "Identification"},
    {"ip.flags.df", Bool, "Don't fragment"},
    {"ip.flags.mf", Bool, "More fragments"},
    {"ip.frag_offset", Decimal, "Fragment offset, in units of 8 bytes"},
    {"ip.ttl", Decimal, "Time to live"},
    {"ip.proto", Decimal, "Protocol", &names::ip_protocols},
    {"ip.checksum", Hex16, "Header checksum"},
    {"ip.src", Ipv4, "Source"},
    {"ip.dst", Ipv4, "Destination"},
    hidden_field("ip.addr", Ipv4, "Source or destination"),
    hidden_field("ip.src_host", Text, "Source, as text"),
    hidden_field("ip.dst_host", Text, "Destination, as text"),
    hidden_field("ip.host", Text, "Source or destination, as text"),

    {"ipv6", Protocol, "Internet Protocol version 6"},
    {"ipv6.tclass", Hex32, "Traffic class"},
    {"ipv6.plen", Decimal, "Payload length"},
    {"ipv6.nxt", Decimal, "Next header", &names::ip_protocols},
    {"ipv6.hlim", Decimal, "Hop limit"},
    {"ipv6.src", Ipv6, "Source"},
    {"ipv6.dst", Ipv6, "Destination"},
    hidden_field("ipv6.addr", Ipv6, "Source or destination"),
    hidden_field("ipv6.host", Text, "Source or destination, as text"),
    {"ipv6.fraghdr.offset", Decimal, "Fragment offset, in units of 8 bytes"},
    {"ipv6.fraghdr.more", Bool, "More fragments"},
    {"ipv6.fraghdr.ident", Hex32, "Identification"},
});
inline constexpr ProtocolInfo ip{"IP", Owner::Wireshark, ip_fields};

inline constexpr auto icmp_fields = std::to_array<FieldInfo>({
    {"icmp", Protocol, "Internet Control Message Protocol"},
    {"icmp.type", Decimal, "Type", &names::icmp_types},
    {"icmp.code", Decimal, "Code"},
});
inline constexpr ProtocolInfo icmp{"ICMP", Owner::Wireshark, icmp_fields};

inline constexpr auto icmpv6_fields = std::to_array<FieldInfo>({
    {"icmpv6", Protocol, "Internet Control Message Protocol version 6"},
    {"icmpv6.type", Decimal, "Type", &names::icmpv6_types},
    {"icmpv6.code", Decimal, "Code"},
});
inline constexpr ProtocolInfo icmpv6{"ICMPv6", Owner::Wireshark, icmpv6_fields};

inline constexpr auto udp_fields = std::to_array<FieldInfo>({
    {"udp", Protocol, "User Datagram Protocol"},
    {"udp.srcport", Decimal, "Source port"},
    {"udp.dstport", Decimal, "Destination port"},
    hidden_field("udp.port", Decimal, "Source or destination port"),
    {"udp.length", Decimal, "Length"},
    {"udp.checksum", Hex16, "Checksum"},
    {"udp.payload", Octets, "Payload"},
});
inline constexpr ProtocolInfo udp{"UDP", Owner::Wireshark, udp_fields};

inline constexpr auto tcp_fields = std::to_array<FieldInfo>({
    {"tcp", Protocol, "Transmission Control Protocol"},
    {"tcp.srcport", Decimal, "Source port"},
    {"tcp.dstport", Decimal, "Destination port"},
    hidden_field("tcp.port", Decimal, "Source or destination port"),
    {"tcp.stream", Decimal, "Stream index"},
    {"tcp.len", Decimal, "Payload length"},
    {"tcp.seq", Decimal, "Sequence number (relative)"},
    {"tcp.seq_raw", Decimal, "Sequence number"},
    {"tcp.ack", Decimal, "Acknowledgment number (relative)"},
    {"tcp.ack_raw", Decimal, "Acknowledgment number"},
    {"tcp.hdr_len", Decimal, "Header length"},
    {"tcp.flags", Flags16, "Flags", &names::tcp_flags},
    hidden_field("tcp.flags.urg", Bool, "Urgent"),
    hidden_field("tcp.flags.ack", Bool, "Acknowledgment"),
    hidden_field("tcp.flags.push", Bool, "Push"),
    hidden_field("tcp.flags.reset", Bool, "Reset"),
    hidden_field("tcp.flags.syn", Bool, "Synchronize"),
    hidden_field("tcp.flags.fin", Bool, "Finish"),
    {"tcp.window_size_value", Decimal, "Window"},
    {"tcp.checksum", Hex16, "Checksum"},
    {"tcp.urgent_pointer", Decimal, "Urgent pointer"},
    {"tcp.options", Octets, "Options"},
    {"tcp.options.mss_val", Decimal, "Maximum segment size"},
    {"tcp.options.wscale.shift", Decimal, "Window scale"},
    {"tcp.options.sack_perm", Octets, "SACK permitted"},
    hidden_field("tcp.nxtseq", Decimal, "Next sequence number (relative)"),
    hidden_field("tcp.window_size", Decimal, "Window, scaled"),
    hidden_field("tcp.time_relative", Seconds, "Time since the connection's first segment"),
    hidden_field("tcp.time_delta", Seconds, "Time since its previous segment"),
    hidden_field("tcp.analysis.flags", Group, "Any of the marks of TCP analysis"),
    inferred_field("tcp.analysis.retransmission", Group, "Retransmission"),
    inferred_field("tcp.analysis.fast_retransmission", Group, "Fast retransmission"),
    inferred_field("tcp.analysis.spurious_retransmission", Group, "Retransmission of what was acknowledged"),
    inferred_field("tcp.analysis.out_of_order", Group, "Out of order"),
    inferred_field("tcp.analysis.lost_segment", Group, "The previous segment was not captured"),
    inferred_field("tcp.analysis.ack_lost_segment", Group, "Acknowledges what was not captured"),
    inferred_field("tcp.analysis.keep_alive", Group, "Keep-alive"),
    inferred_field("tcp.analysis.keep_alive_ack", Group, "Answer to a keep-alive"),
    inferred_field("tcp.analysis.duplicate_ack", Group, "Duplicate ACK"),
    inferred_field("tcp.analysis.window_update", Group, "Window update"),
    inferred_field("tcp.analysis.window_full", Group, "Fills the window"),
    inferred_field("tcp.analysis.zero_window", Group, "Zero window"),
    inferred_field("tcp.analysis.zero_window_probe", Group, "Probe of a zero window"),
    inferred_field("tcp.analysis.zero_window_probe_ack", Group, "Answer to a probe of a zero window"),
    inferred_field("tcp.analysis.reused_ports", Group, "The ports are used again"),
    inferred_field("tcp.analysis.duplicate_ack_num", Decimal, "Duplicate ACKs in a row"),
    {"tcp.payload", Octets, "Payload"},
});
inline constexpr ProtocolInfo tcp{"TCP", Owner::Wireshark, tcp_fields};

inline constexpr auto telnet_fields = std::to_array<FieldInfo>({
    {"telnet", Protocol, "Telnet"},
    {"telnet.cmd", Decimal, "Command", &names::telnet_commands},
    {"telnet.subcmd", Decimal, "Option", &names::telnet_options},
    {"telnet.string_subopt.value", Text, "Value"},
    {"telnet.naws_subopt.width", Decimal, "Width"},
    {"telnet.naws_subopt.height", Decimal, "Height"},
    {"telnet.data", Text, "Data"},
});
inline constexpr ProtocolInfo telnet{"Telnet", Owner::Wireshark, telnet_fields};

inline constexpr auto ftp_fields = std::to_array<FieldInfo>({
    {"ftp", Protocol, "FTP control"},
    hidden_field("ftp.request", Bool, "Request"),
    hidden_field("ftp.response", Bool, "Response"),
    {"ftp.request.command", Text, "Command"},
    {"ftp.request.arg", Text, "Argument"},
    {"ftp.response.code", Decimal, "Reply code"},
    {"ftp.response.arg", Text, "Reply text"},
});
inline constexpr ProtocolInfo ftp{"FTP", Owner::Wireshark, ftp_fields};

}  // namespace nsscope::protocols
