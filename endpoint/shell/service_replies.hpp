// How the results of RPM and the DS services become the shell's replies.
#pragma once

#include "decoder/ds/service_results.hpp"
#include "endpoint/include/netipc.h"
#include "endpoint/shell/command.hpp"

namespace nsscope::shell {

/// For the result that an intrinsic has just given.
inline Reply service_reply(reference::Service service, std::int32_t code) {
    const reference::Result result{service, code};
    if (code == 0) return {};
    const std::string kind =
        service == reference::Service::Rpm
            ? "RPM error "
            : (code < 0 ? "file error " : (result.is_rte_error() ? "RTE error " : "DS error "));
    return {result.number(), kind + result.number() + ", " + std::string(result.name()), NETIPCREASON()};
}

/// With a NUL after it, as the intrinsics take a name.
inline std::string name_in(const Arguments& arguments, std::string_view key, std::size_t longest) {
    std::string name(chars_of(arguments.bytes(key)));
    if (name.size() > longest) {
        throw LineError(upper_case(key) + " has at most " + std::to_string(longest) + " characters");
    }
    return name;
}

}  // namespace nsscope::shell
