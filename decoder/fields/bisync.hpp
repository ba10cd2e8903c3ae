// Fields of bisync, and of the DS header that it may carry.
#pragma once

#include <array>

#include "decoder/fields/field_info.hpp"

namespace nsscope::names {
extern const ValueNames bisync_kinds;
extern const ValueNames bisync_codes;
extern const ValueNames bisync_checks;
extern const ValueNames bisync_parities;
extern const ValueNames bisync_coverages;
extern const ValueNames ds_classes;
}  // namespace nsscope::names

namespace nsscope::protocols {

using enum FieldType;

inline constexpr auto bisync_fields = std::to_array<FieldInfo>({
    {"bisync", Protocol, "Binary Synchronous Communications"},
    {"bisync.type", Decimal, "Type", &names::bisync_kinds},
    {"bisync.code", Decimal, "Code", &names::bisync_codes},
    {"bisync.id", Text, "Station ID"},
    {"bisync.control_unit", Decimal, "Control unit"},
    {"bisync.device", Decimal, "Device"},
    {"bisync.transparent", Bool, "Transparent"},
    {"bisync.parity", Decimal, "Parity", &names::bisync_parities},
    {"bisync.heading", Text, "Heading"},
    {"bisync.data", Octets, "Data"},
    {"bisync.text", Text, "Text"},
    {"bisync.length", Decimal, "Length of the text"},
    {"bisync.records", Decimal, "Records"},
    {"bisync.last", Bool, "Last block of its message"},
    {"bisync.check.kind", Decimal, "Kind of check", &names::bisync_checks},
    {"bisync.check", Hex16, "Block check"},
    {"bisync.check.good", Bool, "Check is good"},
    {"bisync.check.computed", Hex16, "Check should be"},
    {"bisync.check.coverage", Decimal, "Check covers", &names::bisync_coverages},
});
inline constexpr ProtocolInfo bisync{"BSC", Owner::Nsscope, bisync_fields};

inline constexpr auto ds_fields = std::to_array<FieldInfo>({
    guessed_field("ds", Protocol, "DSN/DS message"),
    guessed_field("ds.evidence", Text, "Evidence"),
    guessed_field("ds.words", Decimal, "Length in words"),
    guessed_field("ds.class", Decimal, "Class", &names::ds_classes),
    guessed_field("ds.reply", Bool, "Reply"),
    guessed_field("ds.reject", Bool, "Reject"),
    guessed_field("ds.continued", Bool, "Continuation follows"),
    guessed_field("ds.stream", Hex8, "Stream"),
    guessed_field("ds.from_process", Decimal, "Sending process"),
    guessed_field("ds.to_process", Decimal, "Receiving process"),
    guessed_field("ds.sequence", Decimal, "Sequence number"),
    guessed_field("ds.length", Decimal, "Bytes of appendage and data"),
    guessed_field("ds.body", Octets, "Appendage and data"),
});
inline constexpr ProtocolInfo ds{"DS", Owner::Nsscope, ds_fields};

}  // namespace nsscope::protocols
