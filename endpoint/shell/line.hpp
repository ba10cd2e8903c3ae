// One line of the shell:
//
//     [retry SECONDS | repeat COUNT] [VARIABLE =] COMMAND [VALUE | KEY=VALUE | SWITCH]... [=> RESULT
//     [KEY=VALUE]...]
#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <variant>

#include "decoder/core/text.hpp"

namespace nsscope::shell {

/// A line that cannot be run as written.
class LineError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

using Value = std::variant<std::int64_t, Buffer>;
using Variables = std::map<std::string, Value>;

/// As the shell would read it back.
std::string to_text(const Value& value);

struct Word {
    enum class Form : std::uint8_t { Bare, Quoted, Variable };

    /// In lower case; empty for a value that stands alone.
    std::string key;
    Form form = Form::Bare;
    std::string text;

    /// A bare word may also name a variable, or be one of `constants`.
    [[nodiscard]] std::int64_t number(const Variables& variables, const Variables& constants = {}) const;
    [[nodiscard]] Buffer bytes(const Variables& variables) const;
    [[nodiscard]] bool is_bytes(const Variables& variables) const;
};

struct Line {
    Duration retry{};
    std::uint64_t repeat = 1;
    std::string variable;
    /// Empty for a blank line or a comment.
    std::string command;
    std::vector<Word> words;
    bool has_expectation = false;
    /// Any of them; if there are none, any at all.
    std::vector<std::string> results{"0"};
    std::vector<Word> outputs;
};

/// Throws `LineError`.
Line parse_line(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);
Duration parse_seconds(std::string_view text);
bool is_identifier(std::string_view text);
/// With asterisks for the passwords of a logon, and for the value of password=.
std::string without_passwords(std::string text);

}  // namespace nsscope::shell
