#include "decoder/ns/logon.hpp"

#include <algorithm>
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
            return separator == '/' ? std::string_view(",.;&] \t\r\n").find(letter) == std::string_view::npos
                                    : is_in_name(letter);
        };
        const std::size_t start = position;
        while (position < text.size() && belongs(text[position])) ++position;
        if (separator == '/' && position > start) on_password(start, position - start);
        position = skip_filler(text, position);
        if (position == text.size()) return;
    }
}

bool is_letter(char letter) { return std::isalpha(static_cast<unsigned char>(letter)) != 0; }
bool is_one_of(char letter, std::string_view letters) {
    return letters.find(letter) != std::string_view::npos;
}

/// Where the run of characters that `belong` and that ends at `end` starts. It looks back only so far.
template <typename Belong>
std::size_t run_start(std::string_view text, std::size_t end, Belong belong) {
    const std::size_t least = end - std::min(end, longest);
    while (end > least && belong(text[end - 1])) --end;
    return end;
}

std::size_t name_end(std::string_view text, std::size_t start) {
    while (start < text.size() && is_in_name(text[start])) ++start;
    return start;
}

/// Whether the names at `position` have a period, as a user and an account do.
bool is_qualified(std::string_view text, std::size_t position) {
    const std::string_view names = text.substr(skip_filler(text, position), longest);
    const std::string_view first = names.substr(0, names.find_first_of(" ;]\r\n"));
    const std::size_t account = first.find('.') + 1;
    return account > 0 && account < first.size() && is_letter(first.front()) && is_letter(first[account]);
}

/// Whether a command at `at` starts its line or its record, whose length byte may look like anything.
bool starts_record(std::string_view text, std::size_t at) {
    if (at < 2) return true;
    return (!is_in_name(text[at - 1]) && !is_one_of(text[at - 1], " /")) ||
           (!is_in_name(text[at - 2]) && text[at - 2] != ' ');
}

class Search {
public:
    Search(Bytes bytes, Charset charset)
        : charset_(charset), original_(to_ascii(bytes, charset)), text_(upper_case(original_)) {}

    void logons() {
        for (const std::string_view command : {"HELLO", "JOB", "CHGROUP"}) {
            for_each(command, [&](std::size_t at, std::size_t end) {
                // JOB is also a common word.
                if (skip_filler(text_, end) > end &&
                    (command != "JOB" || starts_record(text_, at) || is_qualified(text_, end)))
                    walk(end, ',');
            });
        }
        // DSCOPY and REMOTE take a logon in brackets.
        for_each("[", [&](std::size_t /*at*/, std::size_t end) {
            if (is_qualified(text_, end)) walk(end, ',');
        });
    }

    void keywords() {
        for_each("=", [&](std::size_t at, std::size_t after) {
            const std::size_t end = run_start(text_, at, is_blank);
            const std::size_t start = run_start(text_, end, is_in_name);
            const std::string_view word = std::string_view(text_).substr(start, end - start);
            const std::size_t before = run_start(text_, start, is_filler);
            if (word.ends_with("LOGON")) walk(after, ',');
            if ((word == "PASS" || word == "PASSWORD") && before > 0 && text_[before - 1] == ';')
                walk(after, '/');
        });
    }

    /// With `typed`, whatever could be one.
    void lockwords(bool typed) {
        for_each("/", [&](std::size_t slash, std::size_t word) {
            const std::size_t name =
                run_start(text_, slash, [](char letter) { return is_in_name(letter) || letter == '.'; });
            if (name == slash || word == text_.size() || !is_letter(text_[word])) return;
            const bool in_path = text_[name] == '.' || (name > 0 && text_[name - 1] == '/' && !covers(name));
            if (in_path || std::none_of(&text_[name], &text_[slash], is_letter)) return;
            const std::size_t end = name_end(text_, word);
            if ((typed && slash - name > 1) || follows_command(name) || is_in_capitals(name, slash, end)) {
                found.push_back({word, end - word, charset_});
            }
        });
    }

    Secrets found;

private:
    static bool is_blank(char letter) { return letter == ' ' || letter == '\t'; }
    static bool is_filler(char letter) { return is_one_of(letter, "& \t\r\n"); }

    template <typename Visit>
    void for_each(std::string_view word, Visit visit) const {
        for (std::size_t at = text_.find(word); at != std::string::npos; at = text_.find(word, at + 1))
            visit(at, at + word.size());
    }

    void walk(std::size_t position, char separator) {
        walk_names(text_, position, separator, [&](std::size_t offset, std::size_t length) {
            found.push_back({offset, length, charset_});
        });
    }

    /// Whether the last secret that was found starts here.
    [[nodiscard]] bool covers(std::size_t position) const {
        return !found.empty() && found.back().offset == position;
    }

    /// Whether a command that takes files starts the line, after any prompt.
    [[nodiscard]] bool follows_command(std::size_t position) const {
        static constexpr auto commands = std::to_array<std::string_view>(
            {"ALTSEC ", "BUILD ", "COPY ",   "DSCOPY ",  "FCOPY ",  "FILE ",   "KEEP ",
             "PREP ",   "PRINT ", "PURGE ",  "RELEASE ", "REMOTE ", "RENAME ", "RESTORE ",
             "RUN ",    "SAVE ",  "SECURE ", "STORE ",   "STREAM ", "TEXT ",   "XEQ "});
        const std::size_t first =
            run_start(text_, position, [](char letter) { return letter != '\r' && letter != '\n'; });
        const std::string_view line = std::string_view(text_).substr(first, position - first);
        return std::any_of(commands.begin(), commands.end(), [&](std::string_view command) {
            const std::size_t at = line.find(command);
            if (at == std::string_view::npos) return false;
            const std::size_t before = run_start(line, at, is_blank);
            return before == 0 || starts_record(line, before == at ? at : before + 1);
        });
    }

    /// `USER/word.ACCOUNT` or `USER.ACCOUNT/word`.
    [[nodiscard]] bool is_in_capitals(std::size_t name, std::size_t slash, std::size_t end) const {
        const auto is_capital = [&](std::size_t first, std::size_t last) {
            return last > first && original_.compare(first, last - first, text_, first, last - first) == 0;
        };
        if (!is_capital(name, slash) && !covers(name)) return false;
        if (const std::size_t period = std::string_view(text_).substr(0, slash).find('.', name);
            period < slash)
            return is_letter(text_[period + 1]);
        return end + 1 < text_.size() && text_[end] == '.' && is_letter(text_[end + 1]) &&
               is_capital(end + 1, name_end(text_, end + 1));
    }

    Charset charset_;
    std::string original_;
    /// In upper case.
    std::string text_;
};

Secrets search(Bytes text, Charset charset, bool typed) {
    if (!could_hold_password(text, charset)) return {};
    Search all(text, charset);
    all.logons();
    all.keywords();
    all.lockwords(typed);
    return std::move(all.found);
}

/// Takes a name off `text`, and the password after it.
std::string take_name(std::string_view& text) {
    text.remove_prefix(skip_filler(text, 0));
    const std::string name = upper_case(text.substr(0, name_end(text, 0)));
    text.remove_prefix(skip_filler(text, name.size()));
    if (text.starts_with('/')) text.remove_prefix(std::min(text.find_first_of(",.;"), text.size()));
    return name.substr(0, longest);
}

bool take_separator(std::string_view& text, char separator) {
    if (!text.starts_with(separator)) return false;
    text.remove_prefix(1);
    return true;
}

}  // namespace

Secrets find_passwords(Bytes text, Charset charset) { return search(text, charset, false); }
Secrets find_typed_passwords(Bytes line) { return search(line, Charset::Roman8, true); }

bool names_a_password(std::string_view text) {
    const std::string letters = upper_case(text);
    for (const char* part : {"PASSW", "LOCKWORD", "PASSCODE", "PASSPHRASE", "KENNWORT", "MOT DE PASSE"}) {
        if (letters.find(part) != std::string::npos) return true;
    }
    for (std::size_t start = 0, end = 0; start < letters.size(); start = end + 1) {
        end = name_end(letters, start);
        const std::string_view word = std::string_view(letters).substr(start, end - start);
        if (word == "PASS" || word == "PWD" || word == "PSWD" || word == "PIN") return true;
    }
    return false;
}

std::string Names::text() const {
    std::string all = user;
    add_part(all, ".", account);
    add_part(all, ",", group);
    return all;
}

std::optional<Names> parse_names(std::string_view logon) {
    Names names{take_name(logon)};
    // The session's name comes first.
    if (take_separator(logon, ',')) names.user = take_name(logon);
    if (take_separator(logon, '.')) names.account = take_name(logon);
    if (take_separator(logon, ',')) names.group = take_name(logon);
    return names.user.empty() || names.account.empty() ? std::nullopt : std::optional(names);
}

std::string file_name(std::string_view text) {
    text = without_blanks(text);
    if (text.starts_with('/') || text.starts_with("./"))
        return printable(bytes_of(text.substr(0, std::min(text.find_first_of(" ;,"), longest))));
    std::string name = take_name(text);
    for (int part = 0; part < 2 && !name.empty() && take_separator(text, '.'); ++part)
        add_part(name, ".", take_name(text));
    return name;
}

}  // namespace nsscope::logon
