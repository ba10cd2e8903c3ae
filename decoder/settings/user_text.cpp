#include "decoder/settings/user_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "decoder/core/text.hpp"

namespace nsscope {
namespace {

constexpr auto nowhere = std::string_view::npos;
/// EBCDIC's own line end.
constexpr std::string_view next_line_character = "\xC2\x85";

bool is_ebcdic_text(std::string_view file) {
    const std::string_view start = file.substr(0, std::min(file.find('\0'), std::size_t{4096}));
    // EBCDIC's blank is ASCII's @, and its letters are not UTF-8.
    return std::count(start.begin(), start.end(), '@') > std::count(start.begin(), start.end(), ' ') &&
           !is_utf8(start) && looks_like_text(bytes_of(start), Charset::Ebcdic);
}

/// The text in pieces of `width` characters, or none if the last would be short.
std::vector<std::string_view> records_in(std::string_view text, std::size_t width, bool in_utf8) {
    std::vector<std::string_view> records;
    std::size_t start = 0;
    std::size_t count = 0;
    for (std::size_t at = 0; at <= text.size(); ++at) {
        if (in_utf8 && at < text.size() && (static_cast<std::uint8_t>(text[at]) & 0xC0U) == 0x80) continue;
        if (count++ != width) continue;
        records.push_back(text.substr(start, at - start));
        start = at;
        count = 1;
    }
    return start == text.size() ? records : std::vector<std::string_view>();
}

/// How badly the records are cut, on average: a true one is padded, or else begins as a COBOL card does.
double misfit_of(const std::vector<std::string_view>& records) {
    std::size_t faults = 0;
    for (const std::string_view record : records) {
        const std::string_view sequence = record.substr(0, 6);
        faults += sequence.find(' ') != nowhere && sequence.find_first_not_of(' ') != nowhere ? 1U : 0U;
        faults += std::string_view(" */-Dd$").find(record[6]) == nowhere ? 1U : 0U;
        faults += record.ends_with(' ') ? 0U : 1U;
    }
    return static_cast<double>(faults) / static_cast<double>(records.size());
}

std::string with_records_as_lines(std::string text) {
    constexpr std::string_view padding = "        ";
    if (text.find('\n') != nowhere || text.find(padding) == nowhere) return text;
    std::vector<std::string_view> best;
    const bool in_utf8 = is_utf8(text);
    // A card; an unnumbered one of MPE's editor; and one with a sequence number before it.
    for (const std::size_t width : {80U, 72U, 86U}) {
        const std::vector<std::string_view> records = records_in(text, width, in_utf8);
        if (!records.empty() && (best.empty() || misfit_of(records) < misfit_of(best))) best = records;
    }
    if (best.empty()) return text;
    std::string lines;
    for (const std::string_view record : best) lines.append(record) += '\n';
    return lines;
}

}  // namespace

std::string plain_text(std::string_view file) {
    const std::string converted =
        is_ebcdic_text(file) ? characters_of(bytes_of(file), Charset::Ebcdic) : to_utf8(file);
    // DOS ends a file with Ctrl-Z, and MPE pads its last block with zeros.
    std::string_view rest = converted;
    rest = rest.substr(0, rest.find_last_not_of(std::string_view("\x1a\0", 2)) + 1);
    std::string text;
    text.reserve(rest.size());
    while (!rest.empty()) {
        const bool is_pair = rest.starts_with("\r\n") || rest.starts_with(next_line_character);
        text += is_pair || rest.front() == '\r' ? '\n' : rest.front();
        rest.remove_prefix(is_pair ? 2 : 1);
    }
    return with_records_as_lines(std::move(text));
}

std::string odd_character_note(std::string_view line) {
    struct Odd {
        std::string_view character;
        std::string_view name;
        std::string_view plain;
    };
    constexpr auto all = std::to_array<Odd>({{"\u00A0", "no-break space", "a blank"},
                                             {"\u202F", "no-break space", "a blank"},
                                             {"\u2018", "curly quote", "'"},
                                             {"\u2019", "curly quote", "'"},
                                             {"\u201C", "curly quote", "\""},
                                             {"\u201D", "curly quote", "\""},
                                             {"\u2013", "long dash", "-"}});
    for (const Odd& odd : all) {
        if (line.find(odd.character) != nowhere)
            return fmt::format("\n  The line has a {}, as a word processor makes them. Type {} in its place.",
                               odd.name, odd.plain);
    }
    return {};
}

std::string LineReader::take(bool all) {
    std::string bytes;
    for (char letter = 0; input_.get(letter);) {
        if (std::exchange(after_return_, letter == '\r' && !all) && letter == '\n' && !all) continue;
        if (bytes.size() == most_text_megabytes << 20U)
            throw std::length_error(fmt::format("a line is over {} MB", most_text_megabytes));
        bytes += letter;
        if (!all && (letter == '\r' || letter == '\n')) break;
    }
    return bytes;
}

std::optional<std::string> LineReader::next() {
    if (lines_.empty()) {
        std::string text = take(false);
        if (std::exchange(is_first_, false)) {
            // In UTF-16 and EBCDIC, the bytes of ASCII's line ends mean something else.
            if (text.find('\0') != nowhere || text.starts_with("\xFF\xFE") || is_ebcdic_text(text))
                text += take(true);
            text = plain_text(text);
        }
        for (std::string_view rest = text; !rest.empty();) {
            lines_.emplace_back(rest.substr(0, rest.find_first_of("\r\n")));
            rest.remove_prefix(std::min(rest.size(), lines_.back().size() + 1));
        }
    }
    if (lines_.empty()) return std::nullopt;
    std::string line = std::move(lines_.front());
    lines_.pop_front();
    return line;
}

}  // namespace nsscope
