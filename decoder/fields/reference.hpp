// The parameters of the reference format, which are also its fields. The format is this project's own: HP
// systems do not speak it.
#pragma once

#include <algorithm>
#include <array>

#include "decoder/fields/field_info.hpp"

namespace nsscope::names {
extern const ValueNames reference_services;
extern const ValueNames rpm_results;
/// With those of the DSLINE, REMOTE and DSCONTROL commands.
extern const ValueNames ds_errors;
/// By their four letters as a big-endian number.
extern const ValueNames rte_errors;
/// Without their minus signs.
extern const ValueNames file_errors;
}  // namespace nsscope::names

namespace nsscope {
namespace reference {

/// Option codes. Those below 30000 are the RPM manual's.
enum class Parameter : std::uint16_t {
    Result = 30001,
    Reason = 30002,
    Node = 30003,
    Offers = 30004,
    User = 30005,
    Logon = 30006,
    Password = 30007,
    Session = 30008,
    Ticket = 30009,
    Program = 30010,
    Data = 30011,
    Count = 30012,
    LineBuffer = 30101,
    Exclusive = 30102,
    Command = 30103,
    Output = 30104,
    RpmString = 20000,
    Entry = 22001,
    Parm = 22002,
    LoadFlags = 22003,
    Stack = 22004,
    DlSize = 22005,
    MaxData = 22006,
    Priority = 22007,
    Stdin = 22008,
    Stdlist = 22009,
    Info = 22011,
    InfoLength = 22012,
    LogonSeconds = 22100,
    LogonMilliseconds = 22102,
    Flags = 30201,
    Descriptor = 30202,
    Origin = 30203,
    Request = 30204,
    ExitStatus = 30205,
    Signal = 30206,
    Terminal = 30207,
    Reading = 30208,
    Typed = 30209,
    Tag = 30301,
    BufferSize = 30302,
    File = 30401,
    NewName = 30402,
    Handle = 30403,
    Security = 30404,
    Cartridge = 30405,
    OpenOptions = 30406,
    FileType = 30407,
    Blocks = 30408,
    RecordLength = 30409,
    Record = 30410,
    Block = 30411,
    Offset = 30412,
    Sectors = 30413,
    Absolute = 30414,
    Disc = 30415,
    ControlWord = 30501,
    Argument = 30502,
    RegisterA = 30503,
    RegisterB = 30504,
    Resolution = 30505,
    Multiple = 30506,
    Delay = 30507,
};

enum class Form : std::uint8_t {
    Number,  ///< 4 bytes, signed
    Word,    ///< 2 bytes, signed
    Mask,    ///< 2 bytes
    Flags,   ///< 4 bytes
    Real,    ///< 4 bytes, IEEE 754
    Text,
    Secret,
    Octets,
};

struct ParameterInfo {
    Parameter code;
    /// Its last part is the parameter's name.
    std::string_view field;
    Form form;
    std::string_view label;

    [[nodiscard]] constexpr std::string_view name() const { return field.substr(field.find('.') + 1); }
};

inline constexpr auto parameters = std::to_array<ParameterInfo>({
    {Parameter::Result, "nsref.result", Form::Number, "Result"},
    {Parameter::Reason, "nsref.reason", Form::Text, "Why it failed"},
    {Parameter::Node, "nsref.node", Form::Text, "Node"},
    {Parameter::Offers, "nsref.offers", Form::Text, "Services on offer"},
    {Parameter::User, "nsref.user", Form::Number, "User of the line"},
    {Parameter::Logon, "nsref.logon", Form::Text, "Logon"},
    {Parameter::Password, "nsref.password", Form::Secret, "Password"},
    {Parameter::Session, "nsref.session", Form::Number, "Session"},
    {Parameter::Ticket, "nsref.ticket", Form::Secret, "Ticket of a session"},
    {Parameter::Program, "nsref.program", Form::Text, "Program"},
    {Parameter::Data, "nsref.data", Form::Octets, "Data"},
    {Parameter::Count, "nsref.count", Form::Number, "Count: words, or bytes if negative"},
    {Parameter::LineBuffer, "nsref.linebuf", Form::Number, "Line buffer, in words"},
    {Parameter::Exclusive, "nsref.exclusive", Form::Number, "Exclusive use"},
    {Parameter::Command, "nsref.command", Form::Text, "Command"},
    {Parameter::Output, "nsref.output", Form::Text, "Output"},
    {Parameter::RpmString, "rpm.string", Form::Text, "String for RPMGETSTRING"},
    {Parameter::Entry, "rpm.entry", Form::Text, "Entry point"},
    {Parameter::Parm, "rpm.parm", Form::Word, "Parameter"},
    {Parameter::LoadFlags, "rpm.load_flags", Form::Mask, "Load flags"},
    {Parameter::Stack, "rpm.stack", Form::Word, "Starting stack, in words"},
    {Parameter::DlSize, "rpm.dl_size", Form::Word, "Starting DL area, in words"},
    {Parameter::MaxData, "rpm.max_data", Form::Word, "Largest stack, in words"},
    {Parameter::Priority, "rpm.priority", Form::Text, "Priority"},
    {Parameter::Stdin, "rpm.stdin", Form::Text, "Standard input"},
    {Parameter::Stdlist, "rpm.stdlist", Form::Text, "Standard output"},
    {Parameter::Info, "rpm.info", Form::Text, "Info string"},
    {Parameter::InfoLength, "rpm.info_length", Form::Word, "Length of the info string"},
    {Parameter::LogonSeconds, "rpm.logon_seconds", Form::Real, "Logon timeout, in seconds"},
    {Parameter::LogonMilliseconds, "rpm.logon_ms", Form::Number, "Logon timeout, in milliseconds"},
    {Parameter::Flags, "rpm.flags", Form::Flags, "Flags"},
    {Parameter::Descriptor, "rpm.pd", Form::Octets, "Program descriptor"},
    {Parameter::Origin, "rpm.origin", Form::Text, "Creator's session"},
    {Parameter::Request, "rpm.request", Form::Number, "Request"},
    {Parameter::ExitStatus, "rpm.exit_status", Form::Number, "Exit status"},
    {Parameter::Signal, "rpm.signal", Form::Number, "Signal that ended it"},
    {Parameter::Terminal, "rpm.terminal", Form::Secret, "Ticket of a terminal"},
    {Parameter::Reading, "rpm.reading", Form::Number, "The child waits for input"},
    {Parameter::Typed, "rpm.typed", Form::Secret, "Input for the child"},
    {Parameter::Tag, "ptop.tag", Form::Octets, "Tag"},
    {Parameter::BufferSize, "ptop.bufsize", Form::Number, "Largest transfer, in words"},
    {Parameter::File, "rfa.file", Form::Text, "File"},
    {Parameter::NewName, "rfa.new_name", Form::Text, "New name"},
    {Parameter::Handle, "rfa.handle", Form::Number, "Open file"},
    {Parameter::Security, "rfa.security", Form::Secret, "Security code"},
    {Parameter::Cartridge, "rfa.cartridge", Form::Number, "Cartridge, or logical unit if negative"},
    {Parameter::OpenOptions, "rfa.options", Form::Number, "Options"},
    {Parameter::FileType, "rfa.type", Form::Number, "File type"},
    {Parameter::Blocks, "rfa.blocks", Form::Number, "Blocks"},
    {Parameter::RecordLength, "rfa.record_length", Form::Number, "Record length, in words"},
    {Parameter::Record, "rfa.record", Form::Number, "Record"},
    {Parameter::Block, "rfa.block", Form::Number, "Block"},
    {Parameter::Offset, "rfa.offset", Form::Number, "Offset in the block, in words"},
    {Parameter::Sectors, "rfa.sectors", Form::Number, "Sectors"},
    {Parameter::Absolute, "rfa.absolute", Form::Number, "The record number is absolute"},
    {Parameter::Disc, "rfa.unit", Form::Number, "Logical unit"},
    {Parameter::ControlWord, "dexec.control", Form::Number, "Control word"},
    {Parameter::Argument, "dexec.parameter", Form::Number, "Parameter"},
    {Parameter::RegisterA, "dexec.a", Form::Number, "A register"},
    {Parameter::RegisterB, "dexec.b", Form::Number, "B register"},
    {Parameter::Resolution, "dexec.resolution", Form::Number, "Resolution"},
    {Parameter::Multiple, "dexec.multiple", Form::Number, "Repeat interval"},
    {Parameter::Delay, "dexec.offset", Form::Number, "First delay"},
});

}  // namespace reference

namespace protocols {

using enum FieldType;

inline constexpr auto reference_headers = std::to_array<FieldInfo>({
    reference_field("nsref", Protocol, "nsscope reference format"),
    reference_field("nsref.length", Decimal, "Length"),
    reference_field("nsref.version", Decimal, "Version"),
    reference_field("nsref.service", Decimal, "Service", &names::reference_services),
    reference_field("nsref.operation", Decimal, "Operation"),
    reference_field("nsref.call", Text, "Call"),
    reference_field("nsref.reply", Bool, "Reply"),
    reference_field("nsref.reject", Bool, "Reject"),
    reference_field("nsref.continued", Bool, "Continuation follows"),
    reference_field("nsref.number", Decimal, "Request number"),
    reference_field("nsref.request_in", FrameLink, "Request in frame"),
    reference_field("nsref.delay", Seconds, "Time since the request"),
    reference_field("nsref.result_name", Text, "Meaning of the result"),
    reference_field("nsref.unknown", Octets, "Parameter of a later version"),
    {"rpm", Protocol, "Remote Process Management", nullptr, Evidence::Inferred},
    reference_field("ptop", Protocol, "Program-to-program"),
    reference_field("rfa", Protocol, "Remote File Access"),
    reference_field("dexec", Protocol, "Remote EXEC call"),
    guessed_field("rpm.guess", Text, "Found in a message whose layout is not known"),
});

/// The headers' fields, and then one for each parameter.
inline constexpr auto reference_fields = [] {
    using nsscope::reference::parameters;
    constexpr std::array types{Signed, Signed, Hex16, Hex32, Text, Text, Text, Octets};
    std::array<FieldInfo, reference_headers.size() + parameters.size()> fields{};
    std::transform(
        parameters.begin(), parameters.end(),
        std::copy(reference_headers.begin(), reference_headers.end(), fields.begin()), [&](const auto& each) {
            return reference_field(each.field, types.at(static_cast<std::size_t>(each.form)), each.label);
        });
    return fields;
}();
inline constexpr ProtocolInfo reference{"NSRF", Owner::Nsscope, reference_fields};
inline constexpr ProtocolInfo rpm{"RPM", Owner::Nsscope};
inline constexpr ProtocolInfo ptop{"PTOP", Owner::Nsscope};
inline constexpr ProtocolInfo rfa{"RFA", Owner::Nsscope};
inline constexpr ProtocolInfo dexec{"DEXEC", Owner::Nsscope};

}  // namespace protocols
}  // namespace nsscope
