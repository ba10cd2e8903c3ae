// The calls that a program makes.
#pragma once

#include <cstdint>
#include <string_view>

namespace nsscope {

/// Trace files hold these numbers, so new ones go at the end.
enum class Intrinsic : std::uint8_t {
    /// The wire cannot tell which call it was, or there was none.
    Unknown,
    IpcLookup,
    IpcConnect,
    IpcRecvCn,
    IpcSend,
    IpcControl,
    IpcShutdown,
    IpcRecv,
    IpcName,
    IpcNameErase,
    IpcGive,
    RpmCreate,
    RpmControl,
    RpmKill,
    POpen,
    PRead,
    PWrite,
    PControl,
    PClose,
    Accept,
    Reject,
    DAPos,
    DClos,
    DCont,
    DCret,
    DLocF,
    DName,
    DOpen,
    DPosN,
    DPurg,
    DRead,
    DStat,
    DWind,
    DWrit,
    DExec,
    DsLine,
    Remote,
};

/// Empty for one that is not known.
std::string_view to_string(Intrinsic intrinsic);

}  // namespace nsscope
