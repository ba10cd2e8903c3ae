// A local socket between a program and its node, which keeps messages whole and can carry handles. Nothing
// here waits unless told to.
#pragma once

#include <filesystem>

#include "endpoint/common/handle.hpp"
#include "endpoint/common/messages.hpp"

namespace nsscope::endpoint {

struct ChannelMessage {
    wire::Message message;
    std::vector<Handle> handles;
};

enum class Transfer : std::uint8_t { Done, WouldBlock, Gone };

Transfer send_on(const Handle& channel, Bytes encoded, const std::vector<int>& handles = {});
enum class Blocking : std::uint8_t { No, Yes };
Transfer receive_on(const Handle& channel, ChannelMessage& received, Blocking blocking = Blocking::No);
/// Whether the other end has closed.
bool is_gone(const Handle& channel);

/// Both are empty if the process may open no more.
std::pair<Handle, Handle> channel_pair();
/// Empty if nothing listens there. Throws `Failure` if that cannot be told.
Handle connect_channel(const std::filesystem::path& path);
/// Throws `std::runtime_error`.
Handle listen_for_channels(const std::filesystem::path& path);

/// Where this user's nodes have their sockets: NETIPC_DIR, or else a private folder. Throws `Failure` if
/// someone else could have put a socket there.
std::filesystem::path node_directory();
std::filesystem::path node_path(std::string_view node);

}  // namespace nsscope::endpoint
