// Fields of X.25 and its carriers. All have Wireshark's names.
#pragma once

#include <array>

#include "decoder/fields/field_info.hpp"

namespace nsscope::names {
extern const ValueNames sita_protocols;
extern const ValueNames hdlc_formats;
extern const ValueNames hdlc_supervisory_functions;
extern const ValueNames hdlc_unnumbered_functions;
extern const ValueNames xot_pvc_statuses;
extern const ValueNames x25_packet_types;
extern const ValueNames x25_facilities;
extern const ValueNames x25_fast_select;
extern const ValueNames x25_packet_sizes;
extern const ValueNames x25_throughput_classes;
extern const ValueNames x25_protocol_ids;
extern const ValueNames x25_clear_causes;
extern const ValueNames x25_reset_causes;
extern const ValueNames x25_restart_causes;
extern const ValueNames x25_registration_causes;
extern const ValueNames x25_diagnostics;
extern const ValueNames x29_message_codes;
extern const ValueNames x29_error_types;
extern const ValueNames x3_parameters;
}  // namespace nsscope::names

namespace nsscope::protocols {

using enum FieldType;

inline constexpr auto sita_fields = std::to_array<FieldInfo>({
    {"sita", Protocol, "SITA WAN header"},
    {"sita.flags.flags", Bool, "Received from the remote end"},
    {"sita.signals", Hex8, "Modem signals"},
    {"sita.errors.crc", Bool, "CRC error"},
    {"sita.errors.protocol", Hex8, "Protocol", &names::sita_protocols},
});
inline constexpr ProtocolInfo sita{"SITA", Owner::Wireshark, sita_fields};

inline constexpr auto lapb_fields = std::to_array<FieldInfo>({
    {"lapb", Protocol, "Link Access Procedure Balanced"},
    {"lapb.address", Hex8, "Address"},
    {"lapb.control", Hex8, "Control"},
    {"lapb.control.ftype", Hex8, "Format", &names::hdlc_formats},
    {"lapb.control.s_ftype", Hex8, "Function", &names::hdlc_supervisory_functions},
    {"lapb.control.u_modifier_cmd", Hex8, "Command", &names::hdlc_unnumbered_functions},
    {"lapb.control.u_modifier_resp", Hex8, "Response", &names::hdlc_unnumbered_functions},
    {"lapb.control.n_r", Decimal, "N(R)"},
    {"lapb.control.n_s", Decimal, "N(S)"},
    {"lapb.control.p", Bool, "Poll"},
    {"lapb.control.f", Bool, "Final"},
});
inline constexpr ProtocolInfo lapb{"LAPB", Owner::Wireshark, lapb_fields};

inline constexpr auto xot_fields = std::to_array<FieldInfo>({
    {"xot", Protocol, "X.25 over TCP"},
    {"xot.version", Decimal, "Version"},
    {"xot.length", Decimal, "Length"},
    {"xot.pvc.version", Hex8, "PVC setup version"},
    {"xot.pvc.status", Hex8, "Status", &names::xot_pvc_statuses},
    {"xot.pvc.init_lcn", Decimal, "Initiator's channel"},
    {"xot.pvc.resp_lcn", Decimal, "Responder's channel"},
    {"xot.pvc.send_inc_window", Decimal, "Sender's incoming window"},
    {"xot.pvc.send_out_window", Decimal, "Sender's outgoing window"},
    {"xot.pvc.send_inc_pkt_size", Decimal, "Sender's incoming packet size", &names::x25_packet_sizes},
    {"xot.pvc.send_out_pkt_size", Decimal, "Sender's outgoing packet size", &names::x25_packet_sizes},
    {"xot.pvc.init_itf_name", Text, "Initiator's interface"},
    {"xot.pvc.resp_itf_name", Text, "Responder's interface"},
});
inline constexpr ProtocolInfo xot{"XOT", Owner::Wireshark, xot_fields};

inline constexpr auto x25_fields = std::to_array<FieldInfo>({
    {"x25", Protocol, "X.25"},
    {"x25.gfi", Decimal, "General format identifier"},
    {"x25.a", Bool, "A bit (TOA/NPI addresses)"},
    {"x25.q", Bool, "Q bit"},
    {"x25.d", Bool, "D bit"},
    {"x25.mod", Decimal, "Numbering (1 is modulo 8, 2 is modulo 128)"},
    {"x25.lcn", Decimal, "Logical channel"},
    {"x25.type", Hex8, "Packet type", &names::x25_packet_types},
    {"x25.p_r", Decimal, "P(R)"},
    {"x25.p_s", Decimal, "P(S)"},
    {"x25.m", Bool, "M bit"},
    {"x25.clear_cause", Hex8, "Clearing cause", &names::x25_clear_causes},
    {"x25.reset_cause", Hex8, "Resetting cause", &names::x25_reset_causes},
    {"x25.restart_cause", Hex8, "Restarting cause", &names::x25_restart_causes},
    {"x25.reg_confirm.cause", Decimal, "Registration cause", &names::x25_registration_causes},
    {"x25.reg_confirm.diagnostic", Decimal, "Registration diagnostic", &names::x25_diagnostics},
    {"x25.diagnostic", Decimal, "Diagnostic", &names::x25_diagnostics},
    {"x25.called_address", Text, "Called address"},
    {"x25.calling_address", Text, "Calling address"},
    {"x25.facilities_length", Decimal, "Length of facilities"},
    {"x25.facility", Group, "Facility"},
    {"x25.facility.classA", Hex8, "Code", &names::x25_facilities},
    {"x25.facility.classB", Hex8, "Code", &names::x25_facilities},
    {"x25.facility.classC", Hex8, "Code", &names::x25_facilities},
    {"x25.facility.classD", Hex8, "Code", &names::x25_facilities},
    {"x25.facility.classA_unknown", Hex8, "Parameter"},
    {"x25.facility.classB_unknown", Hex16, "Parameter"},
    {"x25.facility.classC_unknown", Hex24, "Parameter"},
    {"x25.facility.classD_unknown", Octets, "Parameter"},
    {"x25.facility_length", Decimal, "Length"},
    {"x25.facility.comp_mark", Decimal, "Marker"},
    {"x25.fast_select", Decimal, "Fast select", &names::x25_fast_select},
    {"x25.reverse_charging", Bool, "Reverse charging"},
    {"x25.facility.throughput.called_dte", Decimal, "From the called DTE", &names::x25_throughput_classes},
    {"x25.facility.throughput.calling_dte", Decimal, "From the calling DTE", &names::x25_throughput_classes},
    {"x25.facility.cug", Hex8, "Closed user group"},
    {"x25.facility.packet_size.called_dte", Decimal, "From the called DTE", &names::x25_packet_sizes},
    {"x25.facility.packet_size.calling_dte", Decimal, "From the calling DTE", &names::x25_packet_sizes},
    {"x25.window_size.called_dte", Decimal, "From the called DTE"},
    {"x25.window_size.calling_dte", Decimal, "From the calling DTE"},
    {"x25.facility.transit_delay", Decimal, "Transit delay in milliseconds"},
    {"x25.facility.nui", Octets, "Network user identification"},
    {"x25.x263_sec_protocol_id", Hex8, "Protocol identifier", &names::x25_protocol_ids},
    {"x25.registration", Octets, "Registration"},
    {"x25.user_data", Octets, "User data"},
    {"x25.fragments", Group, "X.25 message, joined"},
    {"x25.fragment.count", Decimal, "Packets in the message"},
    {"x25.reassembled.length", Decimal, "Length of the message"},
});
inline constexpr ProtocolInfo x25{"X.25", Owner::Wireshark, x25_fields};

inline constexpr auto x29_fields = std::to_array<FieldInfo>({
    {"x29", Protocol, "X.29"},
    {"x29.msg_code", Hex8, "Message", &names::x29_message_codes},
    {"x29.parameter", Decimal, "Parameter", &names::x3_parameters},
    {"x29.value", Decimal, "Value"},
    {"x29.error_type", Hex8, "Error", &names::x29_error_types},
    {"x29.inv_msg_code", Hex8, "Message in error", &names::x29_message_codes},
    {"x29.pad_message_data", Octets, "Message data"},
    {"x29.data", Text, "Terminal data"},
});
inline constexpr ProtocolInfo x29{"X.29", Owner::Wireshark, x29_fields};

}  // namespace nsscope::protocols
