// The little of NetIPC that is on the wire: its address range, and the start of its X.25 call user data.
// Source: NetIPC3000/V Programmer's Reference Manual (HP 5958-8581), chapters 1 and 2.
#pragma once

#include <string>

#include <chrono>

#include "decoder/core/bytes.hpp"
#include "decoder/ns/sockerr.hpp"

namespace nsscope {

class FieldSink;

namespace netipc {

/// The TCP ports and X.25 socket addresses that a program without privilege may use.
inline constexpr std::uint16_t first_user_address = 30767;
inline constexpr std::uint16_t last_user_address = 32767;

inline constexpr std::size_t longest_message = 30000;
inline constexpr std::size_t longest_socket_name = 16;
inline constexpr std::size_t longest_node_name = 50;
/// How long IPCRECV waits unless a program says otherwise.
inline constexpr std::chrono::seconds default_timeout(60);

/// `node`, `node.domain` or `node.domain.organization`, each part a letter and up to 15 more characters.
bool is_node_name(std::string_view name);

/// Call user data that starts with `FC AA`.
struct CallUserData {
    /// The called socket's protocol relative address. Without one, only a catch-all socket can answer.
    std::optional<std::uint16_t> socket_address;
    Bytes program_data;
    Bytes whole;
};

std::optional<CallUserData> parse_call_user_data(Bytes bytes);
Buffer encode(const CallUserData& data);
void describe(const CallUserData& data, FieldSink& sink);

}  // namespace netipc
}  // namespace nsscope
