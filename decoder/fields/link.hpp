// Fields of LAN framing and of capture headers. All have Wireshark's names.
#pragma once

#include <array>

#include "decoder/fields/field_info.hpp"

namespace nsscope::names {
extern const ValueNames ether_types;
extern const ValueNames llc_saps;
extern const ValueNames cooked_packet_types;
extern const ValueNames ppp_protocols;
}  // namespace nsscope::names

namespace nsscope::protocols {

using enum FieldType;

inline constexpr auto ethernet_fields = std::to_array<FieldInfo>({
    {"eth", Protocol, "Ethernet"},
    {"eth.dst", Mac, "Destination"},
    {"eth.src", Mac, "Source"},
    hidden_field("eth.addr", Mac, "Source or destination"),
    {"eth.type", Hex16, "Type", &names::ether_types},
    {"eth.len", Decimal, "802.3 length"},
});
inline constexpr ProtocolInfo ethernet{"Ether", Owner::Wireshark, ethernet_fields};
inline constexpr ProtocolInfo ieee_802_3{"802.3", Owner::Wireshark};

inline constexpr auto vlan_fields = std::to_array<FieldInfo>({
    {"vlan", Protocol, "802.1Q VLAN"},
    {"vlan.priority", Decimal, "Priority"},
    {"vlan.id", Decimal, "VLAN"},
    {"vlan.etype", Hex16, "Type", &names::ether_types},
    {"vlan.len", Decimal, "802.3 length"},
});
inline constexpr ProtocolInfo vlan{"VLAN", Owner::Wireshark, vlan_fields};

inline constexpr auto fddi_fields = std::to_array<FieldInfo>({
    {"fddi", Protocol, "FDDI"},
    {"fddi.fc", Hex8, "Frame control"},
    {"fddi.dst", Mac, "Destination"},
    {"fddi.src", Mac, "Source"},
});
inline constexpr ProtocolInfo fddi{"FDDI", Owner::Wireshark, fddi_fields};

inline constexpr auto llc_fields = std::to_array<FieldInfo>({
    {"llc", Protocol, "Logical Link Control"},
    {"llc.dsap", Hex8, "Destination SAP", &names::llc_saps},
    {"llc.ssap", Hex8, "Source SAP", &names::llc_saps},
    {"llc.control", Hex16, "Control"},
    {"llc.control.n_r", Decimal, "N(R)"},
    {"llc.control.n_s", Decimal, "N(S)"},
    {"llc.oui", Decimal, "SNAP organization"},
    {"llc.type", Hex16, "SNAP type", &names::ether_types},
    {"llc.pid", Hex16, "SNAP protocol"},
});
inline constexpr ProtocolInfo llc{"LLC", Owner::Wireshark, llc_fields};
inline constexpr ProtocolInfo snap{"SNAP", Owner::Wireshark};

inline constexpr auto cooked_fields = std::to_array<FieldInfo>({
    {"sll", Protocol, "Linux cooked capture"},
    {"sll.pkttype", Decimal, "Packet type", &names::cooked_packet_types},
    {"sll.hatype", Decimal, "Link-layer address type"},
    {"sll.src.eth", Mac, "Source"},
    {"sll.ifindex", Decimal, "Interface index"},
    {"sll.etype", Hex16, "Protocol", &names::ether_types},
    {"sll.ltype", Hex16, "Linux protocol"},
});
inline constexpr ProtocolInfo cooked{"SLL", Owner::Wireshark, cooked_fields};

inline constexpr auto loopback_fields = std::to_array<FieldInfo>({
    {"null", Protocol, "BSD loopback"},
    {"null.family", Decimal, "Address family"},
});
inline constexpr ProtocolInfo loopback{"Loop", Owner::Wireshark, loopback_fields};

inline constexpr auto mpls_fields = std::to_array<FieldInfo>({
    {"mpls", Protocol, "MPLS label stack entry"},
    {"mpls.label", Decimal, "Label"},
    {"mpls.exp", Decimal, "Traffic class"},
    {"mpls.bottom", Decimal, "Bottom of stack"},
    {"mpls.ttl", Decimal, "Time to live"},
});
inline constexpr ProtocolInfo mpls{"MPLS", Owner::Wireshark, mpls_fields};

inline constexpr auto pppoe_fields = std::to_array<FieldInfo>({
    {"pppoes", Protocol, "PPPoE session"},
    {"pppoe.session_id", Hex16, "Session"},
    {"pppoe.payload_length", Decimal, "Payload length"},
});
inline constexpr ProtocolInfo pppoe{"PPPoE", Owner::Wireshark, pppoe_fields};

}  // namespace nsscope::protocols
