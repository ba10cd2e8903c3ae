#include "decoder/settings/settings_file.hpp"

#include <fmt/format.h>

#include <system_error>

#include "decoder/core/text.hpp"

namespace nsscope {
namespace {

/// A transfer from MPE may pad text with zeros at its end.
bool is_binary(std::string_view file) {
    const std::string text = to_utf8(file);
    return text.find_first_not_of('\0', text.find('\0')) != std::string::npos;
}

}  // namespace

void read_settings(std::istream& file, const std::string& path, std::string_view what,
                   const std::function<void(std::string_view)>& parse, std::size_t megabytes) {
    const std::size_t largest = megabytes << 20U;
    const bool opened = file.good();
    std::string text(largest + 1, '\0');
    file.read(text.data(), static_cast<std::streamsize>(text.size()));
    if (!opened || file.bad()) {
        throw std::runtime_error(
            fmt::format("cannot read the {} {}: {}", what, path, std::generic_category().message(errno)));
    }
    text.resize(static_cast<std::size_t>(file.gcount()));
    if (text.size() > largest) {
        throw std::runtime_error(fmt::format("{} is over {}. The {} is text, not a capture.", path,
                                             megabytes == 1 ? "a megabyte" : counted(megabytes, "megabyte"),
                                             what));
    }
    try {
        parse(text);
    } catch (const SettingsError& error) {
        if (is_binary(text)) {
            throw std::runtime_error(
                fmt::format("{} holds binary data. The {} is text, not a capture.", path, what));
        }
        throw std::runtime_error(fmt::format("{}, line {}: {}", path, error.line(), error.what()));
    }
}

}  // namespace nsscope
