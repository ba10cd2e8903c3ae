// ICMP, which tells of hosts that cannot be reached.
#pragma once

#include "dissectors/results/finding.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault host_unreachable{
    "host-unreachable", Severity::Error,
    "Check the address, and the routes and filters of the node that reports it."};
}  // namespace faults

}  // namespace nsscope
