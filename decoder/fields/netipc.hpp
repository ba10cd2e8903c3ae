// What a frame means in NetIPC's terms. NetIPC has no header, so most of this is inferred.
#pragma once

#include <array>

#include "decoder/fields/field_info.hpp"

namespace nsscope::names {
extern const ValueNames sockerrs;
}  // namespace nsscope::names

namespace nsscope::protocols {

using enum FieldType;

inline constexpr auto netipc_fields = std::to_array<FieldInfo>({
    {"netipc", Protocol, "NetIPC"},
    {"netipc.socket_address", Decimal, "Called socket address"},
    {"netipc.call_user_data", Octets, "The program's call user data"},
    {"netipc.data", Octets, "The program's data"},
    inferred_field("netipc.call", Text, "Call"),
    inferred_field("netipc.side", Text, "Side that acted"),
    inferred_field("netipc.length", Decimal, "Length"),
    inferred_field("netipc.service_result", Signed, "Result of an RPM or DS call"),
    inferred_field("netipc.result", Decimal, "Result", &names::sockerrs),
    inferred_field("netipc.peer_result", Decimal, "Result at the peer", &names::sockerrs),
    inferred_field("netipc.detail", Text, "Detail"),
    {"netipc.evidence", Text, "Evidence"},
    // Also stands on the frames of circuits that are not NetIPC's.
    {"netipc.circuit", Decimal, "Circuit"},
    {"netipc.socket_name", Text, "Socket name"},
    inferred_field("netipc.terminal.user", Text, "Logged on at the terminal"),
    inferred_field("netipc.terminal.form", Text, "Form on the terminal"),

    {"netipc.application", Group, "Application record"},
    {"netipc.message_length", Decimal, "Length without framing"},
    {"netipc.record", Text, "Record"},
    // A filter reaches one of them as netipc.record.NAME.
    {"netipc.record.field", Text, "Field, as NAME=VALUE"},
    {"netipc.record.invalid", Text, "Field with invalid digits"},
    {"netipc.record.condition", Text, "Condition that holds"},
    inferred_field("netipc.record.problem", Text, "Problem"),
    {"netipc.record.evidence", Text, "Evidence"},

    reference_field("netipc.trace", Group, "Record of a libnetipc trace"),
    reference_field("netipc.trace.descriptor", Decimal, "Descriptor"),
    reference_field("netipc.trace.pmerr", Decimal, "Protocol module error"),
    reference_field("netipc.trace.remark", Text, "Remark"),

    inferred_field("netipc.diagnosis", Group, "Finding"),
    inferred_field("netipc.finding", Text, "Id"),
    inferred_field("netipc.finding.severity", Text, "Severity"),
    inferred_field("netipc.finding.text", Text, "What happened"),
    inferred_field("netipc.finding.advice", Text, "What to do"),
});
inline constexpr ProtocolInfo netipc{"NetIPC", Owner::Nsscope, netipc_fields};
inline constexpr ProtocolInfo call_trace{"Trace", Owner::Nsscope};

}  // namespace nsscope::protocols
