// Lines of FTP's control connection (RFC 959).
#pragma once

#include "decoder/core/masking.hpp"

namespace nsscope {

class FieldSink;

namespace ftp {

inline constexpr std::uint16_t control_port = 21;
/// The reply to AUTH after which the connection is encrypted (RFC 4217).
inline constexpr std::uint16_t security_accepted = 234;

enum class Sender : std::uint8_t { Client, Server };

struct Line {
    Sender sender = Sender::Client;
    /// A command that FTP has, or three digits. Empty in other lines, such as the middle of a long reply.
    Bytes word;
    Bytes argument;
    /// Of a reply.
    std::optional<std::uint16_t> code;
    /// With its line end, if it has one.
    Bytes bytes;

    [[nodiscard]] bool is(std::string_view command) const { return upper_case(chars_of(word)) == command; }
};

/// Any bytes make a line, also the start of one.
Line parse(Bytes bytes, Sender sender);
/// Where a line has passwords, counted from the start of its argument.
Secrets find_secrets(const Line& line);
/// `argument` is the line's as it may be shown.
void describe(const Line& line, std::string_view argument, FieldSink& sink);

}  // namespace ftp
}  // namespace nsscope
