// The one table of the reference format's operations.
#include "decoder/ds/reference.hpp"

namespace nsscope::reference {

std::span<const OperationInfo> operations() {
    using O = Operation;
    using I = Intrinsic;
    using enum Parameter;
    static const std::vector<OperationInfo> table{
        {O::Greeting, I::Unknown, "greeting", {Node, Offers}, {}},
        {O::OpenLine, I::DsLine, "open", {LineBuffer, Exclusive}, {LineBuffer}},
        {O::CloseLine, I::DsLine, "close", {}, {}},
        {O::Hello, I::Remote, "HELLO", {Logon, Password}, {Session, Ticket}},
        {O::Bye, I::Remote, "BYE", {}, {}},
        {O::Remote, I::Remote, "", {Command}, {Output}},

        {O::RpmCreate,
         I::RpmCreate,
         "",
         {Program, Logon,     Password,   Ticket,       Origin,
          Flags,   RpmString, Entry,      Parm,         LoadFlags,
          Stack,   DlSize,    MaxData,    Priority,     Stdin,
          Stdlist, Info,      InfoLength, LogonSeconds, LogonMilliseconds,
          Terminal},
         {Descriptor, Session}},
        {O::RpmControl, I::RpmControl, "", {Descriptor, Request}, {}},
        {O::RpmKill, I::RpmKill, "", {Descriptor}, {}},
        {O::ChildEnded, I::Unknown, "child ended", {Descriptor, ExitStatus, Signal}, {}},
        {O::OpenTerminal, I::Unknown, "open terminal", {}, {Terminal}},
        {O::TerminalReady, I::Unknown, "terminal ready", {}, {}},
        {O::Stdlist, I::Unknown, "$STDLIST", {}, {Data, Reading}},
        {O::Stdin, I::Unknown, "$STDIN", {Typed}, {}},

        {O::POpen,
         I::POpen,
         "",
         {Program, Tag, BufferSize, Entry, Parm, LoadFlags, Stack, DlSize, MaxData},
         {Tag}},
        {O::PRead, I::PRead, "", {Count, Tag}, {Tag, Data}},
        {O::PWrite, I::PWrite, "", {Count, Tag, Data}, {Tag}},
        {O::PControl, I::PControl, "", {Tag}, {Tag}},
        {O::PClose, I::PClose, "", {}, {}},

        {O::DAPos, I::DAPos, "", {Handle, Record, Block, Offset}, {}},
        {O::DClos, I::DClos, "", {Handle, Blocks}, {}},
        {O::DCont, I::DCont, "", {Handle, ControlWord, Argument}, {}},
        {O::DCret,
         I::DCret,
         "",
         {File, Security, Cartridge, Blocks, RecordLength, FileType},
         {Handle, Sectors}},
        {O::DLocF, I::DLocF, "", {Handle}, {Record, Block, Offset, Sectors, Disc, FileType, RecordLength}},
        {O::DName, I::DName, "", {File, Security, Cartridge, NewName}, {}},
        {O::DOpen, I::DOpen, "", {File, Security, Cartridge, OpenOptions}, {Handle, FileType}},
        {O::DPosN, I::DPosN, "", {Handle, Record, Absolute}, {}},
        {O::DPurg, I::DPurg, "", {File, Security, Cartridge}, {}},
        {O::DRead, I::DRead, "", {Handle, Count, Record}, {Count, Data}},
        {O::DStat, I::DStat, "", {}, {Data}},
        {O::DWind, I::DWind, "", {Handle}, {}},
        {O::DWrit, I::DWrit, "", {Handle, Count, Record, Data}, {}},

        {O::ExecRead, I::DExec, "read", {ControlWord, Count, Argument}, {RegisterA, RegisterB, Data}},
        {O::ExecWrite, I::DExec, "write", {ControlWord, Count, Argument, Data}, {RegisterA, RegisterB}},
        {O::ExecControl, I::DExec, "control", {ControlWord, Argument}, {RegisterA}},
        {O::ExecSchedule, I::DExec, "schedule", {Program, Argument}, {RegisterA}},
        {O::ExecTime, I::DExec, "time", {}, {Argument}},
        {O::ExecTimedSchedule, I::DExec, "timed schedule", {Program, Resolution, Multiple, Delay}, {}},
        {O::ExecStatus, I::DExec, "status", {ControlWord}, {Argument}},
    };
    return table;
}

const OperationInfo* find(Operation operation) {
    const auto table = operations();
    const auto found = std::find_if(table.begin(), table.end(),
                                    [&](const OperationInfo& each) { return each.operation == operation; });
    return found != table.end() ? &*found : nullptr;
}

const ParameterInfo* find(Parameter parameter) {
    const auto* found = std::find_if(parameters.begin(), parameters.end(),
                                     [&](const ParameterInfo& each) { return each.code == parameter; });
    return found != parameters.end() ? found : nullptr;
}

std::size_t size_of(Form form) {
    if (form == Form::Word || form == Form::Mask) return 2;
    return form == Form::Number || form == Form::Flags || form == Form::Real ? 4 : 0;
}

std::string OperationInfo::title() const {
    const std::string_view name = to_string(intrinsic);
    return std::string(name) + (name.empty() || variant.empty() ? "" : " ") + std::string(variant);
}

}  // namespace nsscope::reference
