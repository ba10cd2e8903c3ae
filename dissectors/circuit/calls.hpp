// From circuit events to the NetIPC call that one end made and the result that the other gets.
// The manual describes the calls and never names a TCP flag, so all of this is `inferred`.
#pragma once

#include "dissectors/circuit/secrecy.hpp"

namespace nsscope {

Call call_behind(const Context& context, const CircuitInfo& circuit, const Delivery& delivery);
/// `peer_released` says that the other side has already made its graceful release.
Call call_behind(const Context& context, const CircuitInfo& circuit, const Signal& signal,
                 bool peer_released);
std::optional<Call> call_behind(const Context& context, const CircuitInfo& circuit, const Closing& closing);

/// "urgent", "Q bit, D bit" and the like; empty for ordinary data.
std::string remark_on(const CircuitInfo& circuit, const Data& data);

}  // namespace nsscope
