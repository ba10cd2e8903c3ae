// Passwords in MPE logons, as in `HELLO session,user/secret.account/secret,group/secret`.
#pragma once

#include "decoder/core/masking.hpp"

namespace nsscope::logon {

/// No logon is longer, up to its last password.
inline constexpr std::size_t longest = 96;

/// A quick test: every password follows a slash or an equals sign.
inline bool could_hold_password(Bytes text, Charset charset) {
    const bool ebcdic = charset == Charset::Ebcdic;
    return chars_of(text).find(ebcdic ? '\x61' : '/') != std::string_view::npos ||
           chars_of(text).find(ebcdic ? '\x7E' : '=') != std::string_view::npos;
}

Secrets find_passwords(Bytes text, Charset charset);

/// What a terminal shows of a host's output: no escape sequences, no controls but line feeds, no blanks at
/// the end.
std::string visible_text(Bytes output);

/// Whether a prompt asks for a password or a lockword.
bool asks_for_password(Bytes prompt);

}  // namespace nsscope::logon
