// Fields of HP's own protocols for finding nodes and sockets.
#pragma once

#include <array>

#include "decoder/fields/field_info.hpp"

namespace nsscope::names {
extern const ValueNames hp_extended_saps;
extern const ValueNames path_elements;
extern const ValueNames path_services;
extern const ValueNames path_transports;
extern const ValueNames probe_types;
extern const ValueNames probe_name_types;
extern const ValueNames registry_types;
extern const ValueNames registry_results;
extern const ValueNames socket_kinds;
}  // namespace nsscope::names

namespace nsscope::protocols {

using enum FieldType;

inline constexpr auto hp_sap_fields = std::to_array<FieldInfo>({
    {"hpext", Protocol, "HP extended SAP"},
    {"hpext.dxsap", Hex16, "Destination", &names::hp_extended_saps},
    {"hpext.sxsap", Hex16, "Source", &names::hp_extended_saps},
});
inline constexpr ProtocolInfo hp_sap{"HPEXT", Owner::Shared, hp_sap_fields};

inline constexpr auto probe_fields = std::to_array<FieldInfo>({
    {"hpprobe", Protocol, "HP Probe"},
    {"hpprobe.version", Decimal, "Version"},
    {"hpprobe.type", Hex8, "Type", &names::probe_types},
    {"hpprobe.length", Decimal, "Length"},
    {"hpprobe.sequence", Decimal, "Sequence number"},
    {"hpprobe.name_type", Decimal, "Name type", &names::probe_name_types},
    {"hpprobe.name", Text, "Name"},
    {"hpprobe.unknown", Octets, "Not recognised"},
    {"hpprobe.response_to", FrameLink, "Request in frame"},
    {"hpprobe.time", Seconds, "Time since the request"},
    {"hpprobe.domain", Group, "Domain report"},
    {"hpprobe.ip", Ipv4, "IP address"},
    {"hpprobe.path", Group, "Path"},
    {"hpprobe.path.element", Group, "Element"},
    {"hpprobe.path.element.id", Decimal, "Kind", &names::path_elements},
    {"hpprobe.path.services", Flags16, "Services", &names::path_services},
    {"hpprobe.path.transports", Flags16, "Transports", &names::path_transports},
    {"hpprobe.path.sap", Hex16, "SAP or type"},
    {"hpprobe.path.mac", Mac, "MAC address"},
    {"hpprobe.path.port", Decimal, "TCP port"},
    {"hpprobe.path.unknown", Octets, "Not recognised"},
});
inline constexpr ProtocolInfo probe{"Probe", Owner::Nsscope, probe_fields};

inline constexpr auto pxp_fields = std::to_array<FieldInfo>({
    {"pxp", Protocol, "HP Packet Exchange Protocol"},
    {"pxp.srcport", Decimal, "Source port"},
    {"pxp.dstport", Decimal, "Destination port"},
    hidden_field("pxp.port", Decimal, "Source or destination port"),
    {"pxp.length", Decimal, "Length"},
    {"pxp.checksum", Hex16, "Checksum"},
    {"pxp.id", Decimal, "Message number"},
    {"pxp.version", Decimal, "Version"},
    {"pxp.class", Decimal, "Class"},
    {"pxp.reply", Bool, "Reply"},
    {"pxp.error", Bool, "Error"},
    {"pxp.response_to", FrameLink, "Request in frame"},
    {"pxp.time", Seconds, "Time since the request"},
});
inline constexpr ProtocolInfo pxp{"PXP", Owner::Nsscope, pxp_fields};

inline constexpr auto registry_fields = std::to_array<FieldInfo>({
    {"nsreg", Protocol, "NS socket registry"},
    {"nsreg.length", Decimal, "Length"},
    {"nsreg.type", Decimal, "Type", &names::registry_types},
    {"nsreg.sequence", Decimal, "Sequence number"},
    {"nsreg.capabilities", Hex32, "Capabilities"},
    {"nsreg.result", Decimal, "Result", &names::registry_results},
    {"nsreg.version", Decimal, "Version"},
    {"nsreg.name", Text, "Socket name"},
    {"nsreg.report_count", Decimal, "Path reports"},
    {"nsreg.socket_kind", Decimal, "Socket kind", &names::socket_kinds},
    {"nsreg.unknown", Octets, "Not recognised"},
});
inline constexpr ProtocolInfo registry{"NSREG", Owner::Nsscope, registry_fields};

}  // namespace nsscope::protocols
