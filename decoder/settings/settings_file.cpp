#include "decoder/settings/settings_file.hpp"

#include <fmt/format.h>

#include <system_error>

#include "decoder/settings/user_text.hpp"

namespace nsscope {
namespace {

/// Counting from 1; empty if there is none.
std::string_view line_at(std::string_view text, std::size_t number) {
    for (; number > 1 && !text.empty(); --number)
        text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    return text.substr(0, text.find('\n'));
}

}  // namespace

void read_settings(std::istream& file, const std::string& path, std::string_view what,
                   const std::function<void(std::string_view)>& parse) {
    constexpr std::size_t largest = most_text_megabytes << 20U;
    const bool opened = file.good();
    std::string bytes;
    for (std::string part(std::size_t{1} << 16U, '\0'); file && bytes.size() <= largest;) {
        file.read(part.data(), std::ssize(part));
        bytes.append(part, 0, static_cast<std::size_t>(file.gcount()));
    }
    if (!opened || file.bad()) {
        throw std::runtime_error(
            fmt::format("cannot read the {} {}: {}", what, path, std::generic_category().message(errno)));
    }
    if (bytes.size() > largest) {
        throw std::runtime_error(
            fmt::format("{} is over {} MB. The {} is text, not a capture.", path, most_text_megabytes, what));
    }
    try {
        parse(bytes);
    } catch (const SettingsError& error) {
        const std::string text = plain_text(bytes);
        if (text.find('\0') != std::string::npos) {
            throw std::runtime_error(
                fmt::format("{} holds binary data. The {} is text, not a capture.", path, what));
        }
        throw std::runtime_error(fmt::format("{}, line {}: {}{}", path, error.line(), error.what(),
                                             odd_character_note(line_at(text, error.line()))));
    }
}

}  // namespace nsscope
