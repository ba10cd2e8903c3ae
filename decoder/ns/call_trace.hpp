// A record of the trace that libnetipc writes for IPCCONTROL 259. The layout is this project's own, and
// docs/library.md gives it; that of HP's trace files is not known.
#pragma once

#include "decoder/core/bytes.hpp"
#include "decoder/ns/intrinsic.hpp"
#include "decoder/ns/sockerr.hpp"

namespace nsscope {

class FieldSink;

namespace call_trace {

/// LINKTYPE_USER1.
inline constexpr int link_type = 148;

enum class Socket : std::uint8_t { Call, Outgoing, Accepted };

struct Record {
    Intrinsic intrinsic = Intrinsic::Unknown;
    Socket socket = Socket::Call;
    bool x25 = false;
    /// It is the start of a nowait call, whose end has a record of its own.
    bool started = false;
    std::uint16_t descriptor = 0;
    netipc::Sockerr result = netipc::Sockerr::Ok;
    std::uint16_t pmerr = 0;
    /// Of the data sent or received, of which `data` may be only the start.
    std::uint16_t length = 0;
    /// As text: `address:port`, or an X.121 address.
    Bytes local;
    Bytes remote;
    Bytes remark;
    Bytes data;
    Bytes whole;
};

Parsed<Record> parse(Bytes bytes);
Buffer encode(const Record& record);
void describe(const Record& record, FieldSink& sink);

}  // namespace call_trace
}  // namespace nsscope
