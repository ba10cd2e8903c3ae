// Fields of the tunnels and WAN links that other traffic comes wrapped in. All have Wireshark's names.
#pragma once

#include "decoder/fields/link.hpp"

namespace nsscope::protocols {

inline constexpr auto gre_fields = std::to_array<FieldInfo>({
    {"gre", Protocol, "Generic Routing Encapsulation"},
    {"gre.flags_and_version", Hex16, "Flags and version"},
    {"gre.proto", Hex16, "Protocol", &names::ether_types},
    {"gre.key", Hex32, "Key"},
    {"gre.sequence_number", Decimal, "Sequence number"},
});
inline constexpr ProtocolInfo gre{"GRE", Owner::Wireshark, gre_fields};

inline constexpr auto erspan_fields = std::to_array<FieldInfo>({
    {"erspan", Protocol, "Encapsulated remote switch port analyzer"},
    {"erspan.version", Decimal, "Version"},
    {"erspan.vlan", Decimal, "VLAN"},
    {"erspan.truncated", Decimal, "Truncated"},
    {"erspan.spanid", Decimal, "Session"},
});
inline constexpr ProtocolInfo erspan{"ERSPAN", Owner::Wireshark, erspan_fields};

inline constexpr auto vxlan_fields = std::to_array<FieldInfo>({
    {"vxlan", Protocol, "Virtual extensible LAN"},
    {"vxlan.vni", Decimal, "Network identifier"},
});
inline constexpr ProtocolInfo vxlan{"VXLAN", Owner::Wireshark, vxlan_fields};

inline constexpr auto geneve_fields = std::to_array<FieldInfo>({
    {"geneve", Protocol, "Geneve"},
    {"geneve.proto_type", Hex16, "Protocol", &names::ether_types},
    {"geneve.vni", Hex24, "Network identifier"},
});
inline constexpr ProtocolInfo geneve{"Geneve", Owner::Wireshark, geneve_fields};

inline constexpr auto tzsp_fields = std::to_array<FieldInfo>({
    {"tzsp", Protocol, "TaZmen sniffer protocol"},
    {"tzsp.type", Decimal, "Type"},
    {"tzsp.encap", Decimal, "Link type"},
});
inline constexpr ProtocolInfo tzsp{"TZSP", Owner::Wireshark, tzsp_fields};

inline constexpr auto nflog_fields = std::to_array<FieldInfo>({
    {"nflog", Protocol, "Linux netfilter log"},
    {"nflog.family", Decimal, "Address family"},
    {"nflog.res_id", Decimal, "Group"},
});
inline constexpr ProtocolInfo nflog{"NFLOG", Owner::Wireshark, nflog_fields};

inline constexpr auto cisco_hdlc_fields = std::to_array<FieldInfo>({
    {"chdlc", Protocol, "Cisco HDLC"},
    {"chdlc.address", Hex8, "Address"},
    {"chdlc.protocol", Hex16, "Protocol", &names::ether_types},
});
inline constexpr ProtocolInfo cisco_hdlc{"CHDLC", Owner::Wireshark, cisco_hdlc_fields};

inline constexpr auto ppp_fields = std::to_array<FieldInfo>({
    {"ppp", Protocol, "Point-to-Point Protocol"},
    {"ppp.protocol", Hex16, "PPP protocol", &names::ppp_protocols},
});
inline constexpr ProtocolInfo ppp{"PPP", Owner::Wireshark, ppp_fields};

inline constexpr auto frame_relay_fields = std::to_array<FieldInfo>({
    {"fr", Protocol, "Frame Relay"},
    {"fr.dlci", Decimal, "DLCI"},
});
inline constexpr ProtocolInfo frame_relay{"FR", Owner::Wireshark, frame_relay_fields};

}  // namespace nsscope::protocols
