// The text of the DSLINE and DSCONTROL commands, and of a logon. Each function throws `Refusal`.
#pragma once

#include "endpoint/common/messages.hpp"
#include "endpoint/common/refusal.hpp"

namespace nsscope::endpoint {

struct Logon {
    std::string name;
    /// Those of all its parts, with commas between.
    std::string password;
};
/// `user/password.account/password` or `user.group/password`.
Logon parse_logon(std::string_view text);

/// Of a name, and of a password.
inline constexpr std::size_t longest_logon = 64;

struct DslineCommand {
    /// Its device may be empty, `#Ln` or `@` in a close.
    wire::OpenLine open;
    /// What `ENVIRONMENT=NODE` calls the line; otherwise the device.
    std::string name;
    Logon logon;
    bool closes = false;
    bool quiet = false;
    bool has_open_options = false;
};
/// What follows the command's name.
DslineCommand parse_dsline(std::string_view text);
wire::LineControl parse_dscontrol(std::string_view text);

}  // namespace nsscope::endpoint
