// Text as people save it: from Windows, from an IBM system, or by a binary transfer from MPE.
#pragma once

#include <deque>
#include <istream>
#include <optional>
#include <string>

namespace nsscope {

/// In UTF-8, with a line feed for each line's end. It takes UTF-8, UTF-16 and EBCDIC; LF, CRLF and CR; and
/// records of 72, 80 or 86 characters with no line ends. Other bytes, such as Roman-8's, stay as they are.
std::string plain_text(std::string_view file);

/// Names a character of the line that a word processor has put for a blank or a quote, as a sentence that
/// follows another; or is empty.
std::string odd_character_note(std::string_view line);

/// The lines of the same, each as soon as it is whole, for a script that comes through a pipe.
class LineReader {
public:
    explicit LineReader(std::istream& input) : input_(input) {}

    /// Nothing at the end. Throws `std::length_error` if a line passes the limit on a file.
    std::optional<std::string> next();

private:
    /// Up to a CR or an LF, and with it; or with `all`, up to the end.
    std::string take(bool all);

    std::istream& input_;
    /// Of input that had to be converted as a whole.
    std::deque<std::string> lines_;
    bool is_first_ = true;
    bool after_return_ = false;
};

/// Of any such file. The largest copybook, with a word on each of its cards, fits.
inline constexpr std::size_t most_text_megabytes = 64;

}  // namespace nsscope
