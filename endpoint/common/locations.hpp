// Where a location leads, as far as can be told without asking the network.
#pragma once

#include "endpoint/common/messages.hpp"

namespace nsscope::endpoint {

/// The node that runs when nobody names one.
inline constexpr std::string_view default_node = "LOCAL";

/// Whether `location` is blank, "localhost", or the leading parts of `own_name`.
bool means_here(std::string_view location, std::string_view own_name);

/// For this node, an IPv4 address, or a node that has one in the file. Throws `Failure` for a malformed name.
std::optional<wire::Peer> locate_in(const NetworkFile& network, const wire::Description& own,
                                    std::string_view location);

/// The result for a name that nothing could find. One that only DNS could have had is malformed to NetIPC.
Sockerr unresolved(std::string_view location);

}  // namespace nsscope::endpoint
