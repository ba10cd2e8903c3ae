// The one kind of event that VT, Telnet and X.29 turn their messages into.
#pragma once

#include "dissectors/model/circuit_info.hpp"

namespace nsscope {

/// Who shows the user what they type.
enum class Echoer : std::uint8_t {
    Terminal,
    /// The host, or for a password nobody.
    Host,
    /// Nothing was agreed, so it is the terminal unless the host is seen to echo.
    Default,
    /// The capture may have missed a change.
    Unknown,
};

struct TerminalEvent {
    enum class Kind : std::uint8_t {
        Output,
        /// The host waits for input.
        Read,
        /// Input as a stream, with its carriage returns.
        Keys,
        /// The answer to a read that ended by its count, so the line may go on in the next.
        PartOfLine,
        /// The answer to a read that ended by its terminator, without that.
        Line,
        /// The same in block mode.
        Block,
        /// The host says who has logged on.
        LoggedOn,
        LogonFailed,
        /// Something else that the user would notice, in words.
        Remark,
        /// Bytes from `side` are missing.
        Loss,
    };

    Kind kind = Kind::Output;
    Stamp at;
    Side side = Side::Called;
    Bytes bytes;
    /// For input, and for output on a stream.
    Echoer echoer = Echoer::Default;
};

}  // namespace nsscope
