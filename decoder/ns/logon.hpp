// MPE logons, as in `HELLO session,user/secret.account/secret,group/secret`, and the other places in MPE's
// commands that hold passwords.
#pragma once

#include "decoder/core/masking.hpp"

namespace nsscope::logon {

/// No logon is longer, up to its last password.
inline constexpr std::size_t longest = 96;

/// A quick test: every password follows a slash or an equals sign.
inline bool could_hold_password(Bytes text, Charset charset) {
    const bool ebcdic = is_ebcdic(charset);
    return chars_of(text).find(ebcdic ? '\x61' : '/') != std::string_view::npos ||
           chars_of(text).find(ebcdic ? '\x7E' : '=') != std::string_view::npos;
}

/// In any data: passwords after a command or keyword that takes them, lockwords in commands that take files,
/// and both in a qualified name in capitals, such as `PROG/word.PUB`.
Secrets find_passwords(Bytes text, Charset charset);
/// In a line that someone typed: those, and every other `name/word` but a path. Each is known by what stands
/// before it, so the line need not be finished.
Secrets find_typed_passwords(Bytes line);

/// Whether a prompt or a field's label has a word such as "password" in it.
bool names_a_password(std::string_view text);

/// In upper case, and empty where they are not given.
struct Names {
    std::string user;
    std::string account;
    std::string group;

    /// "USER.ACCOUNT,GROUP".
    [[nodiscard]] std::string text() const;
    auto operator<=>(const Names&) const = default;
};

/// Of what follows HELLO. Nothing unless it has a user and an account.
std::optional<Names> parse_names(std::string_view logon);
/// The file's name that starts `text`, in upper case and without its lockword.
std::string file_name(std::string_view text);

}  // namespace nsscope::logon
