#include "decoder/ns/logon.hpp"

#include <array>

namespace nsscope::logon {
namespace {

bool is_in_name(char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}
bool is_separator(char letter) { return letter == ',' || letter == '.' || letter == '/'; }

/// Blanks, and the ampersand and line end that continue a command.
std::size_t skip_filler(std::string_view text, std::size_t position) {
    position = text.find_first_not_of(" \t", position);
    if (position != std::string_view::npos && text[position] == '&') {
        position = text.find_first_not_of("& \t\r\n", position);
    }
    return std::min(position, text.size());
}

/// Calls `on_password` with the offset and length of each password in the names that start at `position`, as
/// if after `separator`.
template <typename OnPassword>
void walk_names(std::string_view text, std::size_t position, char separator, OnPassword on_password) {
    text = text.substr(0, position + longest);
    for (; is_separator(separator); separator = text[position++]) {
        position = skip_filler(text, position);
        // A password may hold anything that does not end it, a typing slip for one.
        const auto belongs = [&](char letter) {
            return separator == '/' ? std::string_view(",.;& \t\r\n").find(letter) == std::string_view::npos
                                    : is_in_name(letter);
        };
        const std::size_t start = position;
        while (position < text.size() && belongs(text[position])) ++position;
        if (separator == '/' && position > start) on_password(start, position - start);
        position = skip_filler(text, position);
        if (position == text.size()) return;
    }
}

/// Whether the word at `at` starts a logon. JOB is also a common word, so it must start its line.
bool starts_logon(std::string_view text, std::size_t at, std::string_view word) {
    const char before = at > 0 ? text[at - 1] : '\n';
    if (word == "JOB" && (before == ' ' || before == '/' || is_in_name(before))) return false;
    const std::size_t end = at + word.size();
    return word.ends_with('=') || skip_filler(text, end) > end;
}

}  // namespace

Secrets find_passwords(Bytes text, Charset charset) {
    if (!could_hold_password(text, charset)) return {};
    const std::string letters = upper_case(to_ascii(text, charset));
    Secrets found;
    for (const std::string_view command : {"HELLO", "JOB", "CHGROUP", "LOGON=", ";PASS="}) {
        for (std::size_t at = letters.find(command); at != std::string::npos;
             at = letters.find(command, at + 1)) {
            if (!starts_logon(letters, at, command)) continue;
            walk_names(letters, at + command.size(), command == ";PASS=" ? '/' : ',',
                       [&](std::size_t offset, std::size_t length) {
                           found.push_back({offset, length, charset});
                       });
        }
    }
    return found;
}

std::string visible_text(Bytes output) {
    std::string text;
    for (Reader reader(output); !reader.at_end();) {
        const std::uint8_t byte = reader.u8();
        if (byte == '\n' || byte >= ' ') text += static_cast<char>(byte);
        if (byte != 0x1B) continue;
        // HP's longer escape sequences end at a capital, and ANSI's at any letter.
        const std::uint8_t kind = reader.u8();
        const std::uint8_t highest = kind == '[' ? '~' : '^';
        for (std::uint8_t next = 0; (kind == '[' || kind == '&' || kind == '*') && !reader.at_end() &&
                                    (next < '@' || next > highest);) {
            next = reader.u8();
        }
    }
    return text.erase(text.find_last_not_of(" \n") + 1);
}

bool asks_for_password(Bytes prompt) {
    const std::string text = upper_case(visible_text(prompt));
    const std::size_t end = text.find_last_of(":?");
    // The question is the last line that has any text.
    if (end == std::string::npos ||
        std::any_of(text.begin() + static_cast<std::ptrdiff_t>(end), text.end(), is_in_name)) {
        return false;
    }
    const std::size_t line = text.rfind('\n', end) + 1;
    return text.find("PASSWORD", line) != std::string::npos ||
           text.find("LOCKWORD", line) != std::string::npos;
}

}  // namespace nsscope::logon
