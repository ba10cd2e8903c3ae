// Calling libnetipc from inside nsnode, and telling the user what went wrong.
#pragma once

#include <stdexcept>

#include "endpoint/common/outcome.hpp"
#include "endpoint/library/settings.hpp"

namespace nsscope::nsnode {

using namespace endpoint;

class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The reason with the number, or what the number means if there is no other reason.
std::string explanation(const Outcome& outcome);
/// Throws `Failure` unless an intrinsic's result is 0.
void must(std::int32_t result);

/// Sets the library up for this process, with privilege.
void start_library(LibrarySettings settings);
/// Makes a call socket at the library's address. A port of 0 becomes the one that was taken. Throws
/// `Failure`.
std::int32_t listen_on_tcp(SocketAddress& address);
/// How many calls may wait at a server of ours.
inline constexpr std::uint16_t server_queue = 1024;

}  // namespace nsscope::nsnode
