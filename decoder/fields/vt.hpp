// Fields of NS Virtual Terminal.
#pragma once

#include <array>

#include "decoder/fields/field_info.hpp"

namespace nsscope::names {
extern const ValueNames vt_operations;
extern const ValueNames vt_codes;
extern const ValueNames vt_read_flags;
extern const ValueNames vt_write_flags;
extern const ValueNames vt_completions;
extern const ValueNames vt_reasons;
extern const ValueNames vt_echo_controls;
extern const ValueNames vt_delete_echoes;
extern const ValueNames vt_negotiate_completions;
extern const ValueNames vt_features;
extern const ValueNames vt_driver_masks;
extern const ValueNames vt_echo_settings;
extern const ValueNames vt_edit_modes;
extern const ValueNames vt_driver_modes;
extern const ValueNames vt_breaks;
extern const ValueNames vt_mpe_masks;
extern const ValueNames vt_mpe_completions;
extern const ValueNames vt_block_modes;
}  // namespace nsscope::names

namespace nsscope::protocols {

using enum FieldType;

inline constexpr auto vt_fields = std::to_array<FieldInfo>({
    {"nsvt", Protocol, "NS Virtual Terminal"},
    {"nsvt.length", Decimal, "Length"},
    {"nsvt.type", Decimal, "Message type"},
    {"nsvt.primitive", Decimal, "Primitive"},
    {"nsvt.operation", Hex16, "Operation", &names::vt_operations},
    {"nsvt.response", Bool, "Response"},
    {"nsvt.request_number", Decimal, "Request number"},
    {"nsvt.code", Flags16, "Response code", &names::vt_codes},
    {"nsvt.unknown", Octets, "Not recognised"},
    {"nsvt.response_to", FrameLink, "Request in frame"},
    {"nsvt.time", Seconds, "Time since the request"},

    {"nsvt.version_mask", Hex32, "Version mask"},
    {"nsvt.buffer_size", Decimal, "Buffer size"},
    {"nsvt.os", Hex16, "Operating system code"},
    {"nsvt.echo", Decimal, "Echo"},
    {"nsvt.echo_control", Decimal, "Echo control", &names::vt_echo_controls},
    {"nsvt.delete_key", Hex8, "Key that deletes a character"},
    {"nsvt.delete_echo", Decimal, "Its echo", &names::vt_delete_echoes},
    {"nsvt.line_delete_key", Hex8, "Key that deletes a line"},
    {"nsvt.line_delete_echo", Text, "Echo of a deleted line"},
    {"nsvt.no_break_read", Decimal, "No-break read"},
    {"nsvt.type_ahead_size", Decimal, "Type-ahead bytes"},
    {"nsvt.type_ahead_lines", Decimal, "Type-ahead lines"},
    {"nsvt.parity", Decimal, "Parity"},
    {"nsvt.break_table", Octets, "Break table"},
    {"nsvt.session_id", Text, "Session"},
    {"nsvt.device_id", Text, "Device"},
    {"nsvt.receive_burst", Decimal, "Receive burst"},
    {"nsvt.send_burst", Decimal, "Send burst"},
    {"nsvt.negotiate_completion", Flags16, "Completion", &names::vt_negotiate_completions},
    {"nsvt.features", Flags16, "Hardware features", &names::vt_features},
    {"nsvt.link_type", Decimal, "Link type"},
    {"nsvt.link_answer", Decimal, "Answer to the link type"},
    {"nsvt.terminal_class", Decimal, "Terminal class"},
    {"nsvt.node_name", Text, "Node name"},
    {"nsvt.forced", Bool, "Forced"},
    {"nsvt.reason", Decimal, "Reason", &names::vt_reasons},

    {"nsvt.read_flags", Flags16, "Read flags", &names::vt_read_flags},
    {"nsvt.read_length", Decimal, "Most bytes to read"},
    {"nsvt.timeout", Decimal, "Timeout in seconds"},
    {"nsvt.write_flags", Flags16, "Write flags", &names::vt_write_flags},
    {"nsvt.completion", Flags16, "Completion", &names::vt_completions},
    {"nsvt.data_length", Decimal, "Data length"},
    {"nsvt.carriage_control", Hex8, "Carriage control"},
    {"nsvt.data", Text, "Data"},
    {"nsvt.abort", Hex16, "Read to abort"},

    {"nsvt.system_break", Bool, "System break, not subsystem break"},
    {"nsvt.break_enabled", Bool, "Enabled"},
    {"nsvt.break", Decimal, "Break", &names::vt_breaks},
    {"nsvt.driver.mask", Flags16, "Settings that count", &names::vt_driver_masks},
    {"nsvt.driver.echo", Decimal, "Echo", &names::vt_echo_settings},
    {"nsvt.driver.edit_mode", Decimal, "Edit mode", &names::vt_edit_modes},
    {"nsvt.driver.mode", Decimal, "Driver mode", &names::vt_driver_modes},
    {"nsvt.driver.data_stream", Decimal, "Data stream"},
    {"nsvt.driver.terminator", Hex8, "Terminator"},
    {"nsvt.driver.delete_echo", Decimal, "Echo on a deleted line"},
    {"nsvt.driver.speed", Decimal, "Speed"},
    {"nsvt.driver.parity_check", Decimal, "Parity check"},
    {"nsvt.driver.status", Hex16, "Status"},

    {"nsvt.mpe.mask", Flags16, "Settings that count", &names::vt_mpe_masks},
    {"nsvt.mpe.terminal_type", Decimal, "Terminal type"},
    {"nsvt.mpe.type_ahead", Decimal, "Type-ahead"},
    {"nsvt.mpe.completion", Flags16, "Completion", &names::vt_mpe_completions},
    {"nsvt.mpe.info_length", Decimal, "Information length"},
    {"nsvt.mpe.block_mode", Decimal, "Block mode", &names::vt_block_modes},
    {"nsvt.device.function", Hex32, "Function"},
    {"nsvt.device.length", Decimal, "Data length"},
    {"nsvt.device.extra", Hex16, "Extra"},
    {"nsvt.device.error", Decimal, "Error code"},
});
inline constexpr ProtocolInfo vt{"VT", Owner::Nsscope, vt_fields};

}  // namespace nsscope::protocols
