// What the readers of the user's own text files share.
#pragma once

#include <functional>
#include <istream>
#include <stdexcept>
#include <string>

namespace nsscope {

/// A mistake at one line of such a file.
class SettingsError : public std::runtime_error {
public:
    SettingsError(std::size_t line, const std::string& message) : std::runtime_error(message), line_(line) {}
    [[nodiscard]] std::size_t line() const { return line_; }

private:
    std::size_t line_;
};

/// Gives `parse` the bytes of a file that the caller has just opened. Throws `std::runtime_error`, whose text
/// names the file, `what` it should be, and the line at fault.
void read_settings(std::istream& file, const std::string& path, std::string_view what,
                   const std::function<void(std::string_view)>& parse);

/// What to open for a file that the user has named, where - is standard input.
inline std::string path_to_open(const std::string& name) { return name == "-" ? "/dev/stdin" : name; }

}  // namespace nsscope
