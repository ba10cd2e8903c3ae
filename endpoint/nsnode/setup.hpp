// What nsnode's commands share: their settings from the options, and their messages.
#pragma once

#include "endpoint/node/settings.hpp"
#include "endpoint/nsnode/options.hpp"

namespace nsscope::nsnode {

/// A note or an error, on standard error.
void tell(std::string_view message);
/// To standard output, at once, since a script may be waiting for it.
void say(std::string_view text);
/// Throws if any of that could not be written.
void check_output();

// These throw `UsageError`.
/// HOST is an IPv4 address or the name of a node in `network` or of a host. Without one it is loopback.
SocketAddress socket_address(const std::string& text, std::string_view option,
                             const NetworkFile& network = {});
/// A command calls this once, since the file may be a pipe.
NetworkFile network_of(const Options& options);
NodeSettings node_settings(const Options& options, const NetworkFile& network);
/// For a command whose --listen is not the node's.
NodeSettings traffic_node_settings(Options options, const NetworkFile& network);
LibrarySettings library_settings(const Options& options, const NetworkFile& network);

}  // namespace nsscope::nsnode
