#include "dissectors/copybook/source_text.hpp"

#include <algorithm>
#include <iomanip>
#include <sstream>
#include <utility>

#include "decoder/core/text.hpp"
#include "decoder/settings/user_text.hpp"
#include "dissectors/copybook/layout.hpp"
#include "dissectors/text/text_layout.hpp"

namespace nsscope::records {
namespace {

constexpr std::size_t sequence_width = 6;
constexpr std::size_t text_area_width = 65;
constexpr std::size_t tab_width = 8;
constexpr auto npos = std::string_view::npos;

bool is_quote(char letter) { return letter == '"' || letter == '\''; }

/// It is a word by itself.
bool is_lone(char letter) { return letter == ':' || letter == '(' || letter == ')'; }

bool ends_word(std::string_view rest) {
    return rest[0] == ' ' || rest[0] == ';' || is_quote(rest[0]) || is_lone(rest[0]) ||
           rest.starts_with("==");
}

/// "01 A" in the first columns is an entry, whatever column 7 holds.
bool starts_entry(std::string_view sequence) {
    const std::string_view text = without_blanks(sequence);
    const std::size_t digits = text.find_first_not_of("0123456789");
    return (digits == 1 || digits == 2) && text[digits] == ' ' &&
           std::isalpha(static_cast<unsigned char>(text[text.find_first_not_of(' ', digits)])) != 0;
}

/// Joins lines to their continuations, and cuts them into tokens.
class Scanner {
public:
    Scanner(SourceFormat format, std::size_t lines_before) : format_(format), number_(lines_before) {}

    Tokens scan(const std::vector<std::string>& lines) {
        try {
            for (const std::string& line : lines) take_line(line);
            flush();
        } catch (const CopybookError& error) {
            tokens_.push_back({Token::Kind::Error, error.what(), error.line()});
        }
        return std::move(tokens_);
    }

private:
    void take_line(std::string_view line) {
        ++number_;
        if (without_blanks(line).starts_with(">>") || without_blanks(line).starts_with("*>")) {
            return take_area(' ', line);
        }
        if (format_ == SourceFormat::Free) {
            line = line.substr(std::min(line.find_first_not_of(' '), line.size()));
            const bool marked =
                line.starts_with('*') || line.starts_with('$') || line.starts_with("- ") || line == "/";
            return marked ? take_area(line.front(), line.substr(1)) : take_area(' ', line);
        }
        const std::string_view sequence = text_prefix(line, sequence_width);
        if (starts_entry(sequence)) fail("an entry starts before column 8");
        line.remove_prefix(sequence.size());
        if (line.empty()) return;
        if (format_ == SourceFormat::FixedWide) return take_area(line.front(), line.substr(1));
        std::string area(text_prefix(line.substr(1), text_area_width));
        // A literal that is continued runs to the margin, though an editor may have cut its blanks.
        take_area(line.front(), area.append(text_area_width - text_width(area), ' '));
    }

    void take_area(char indicator, std::string_view area) {
        const std::string_view text = without_blanks(area);
        if (std::string_view("*/Dd").find(indicator) != npos) return;
        if (std::string_view(" -$").find(indicator) == npos) {
            fail("column 7 holds " + nsscope::quoted(bytes_of({&indicator, 1}), 1) +
                 ", where a blank, * or - belongs");
        }
        if (text.empty() || text.starts_with("*>")) return;
        if (indicator == '-') return carry_on(area.substr(area.find_first_not_of(' ')));
        flush();
        if (text.starts_with(">>") && upper_case(text).find("SOURCE") != npos) return;
        if (indicator == '$') {
            tokens_.push_back({Token::Kind::Directive, upper_case(text), number_});
        } else {
            first_ = number_;
            join(area);
        }
    }

    void carry_on(std::string_view text) {
        if (joined_.empty()) fail("this line continues nothing");
        if (quote_ == 0) {
            joined_.erase(joined_.find_last_not_of(' ') + 1);
        } else if (text.front() != quote_) {
            fail("a literal's continuation starts with its quote");
        }
        join(text.substr(quote_ == 0 ? 0 : 1));
    }

    /// Leaves out any comment at its end.
    void join(std::string_view text) {
        for (; !text.empty() && (quote_ != 0 || !text.starts_with("*>")); text.remove_prefix(1)) {
            if (is_quote(text.front()) && (quote_ == 0 || quote_ == text.front())) {
                quote_ = quote_ == 0 ? text.front() : '\0';
            }
            joined_ += text.front();
        }
    }

    void flush() {
        const std::string text = std::exchange(joined_, {});
        // It may be prose, in a part of a program that is passed over.
        if (std::exchange(quote_, '\0') != 0) {
            tokens_.push_back({Token::Kind::Error, "this literal has no closing quote", first_});
            return;
        }
        for (std::size_t at = 0; (at = text.find_first_not_of(" ;", at)) != npos;) {
            const bool joined = at > 0 && text[at - 1] != ' ' && text[at - 1] != ';';
            const std::size_t first = tokens_.size();
            at = is_quote(text[at]) ? read_literal(text, at, Token::Kind::Text) : read_word(text, at);
            if (first < tokens_.size()) tokens_[first].joined = joined;
        }
    }

    std::size_t read_literal(std::string_view text, std::size_t at, Token::Kind kind) {
        Token& token = tokens_.emplace_back(Token{kind, "", first_});
        for (const char quote = text[at++];; token.text += text[at++]) {
            const std::size_t end = text.find(quote, at);
            token.text += text.substr(at, end - at);
            at = end + 1;
            if (at == text.size() || text[at] != quote) return at;
        }
    }

    std::size_t read_word(std::string_view text, std::size_t at) {
        if (text.substr(at).starts_with("==")) {
            tokens_.push_back({Token::Kind::PseudoText, "==", first_});
            return at + 2;
        }
        std::size_t end = at + 1;
        while (!is_lone(text[at]) && end < text.size() && !ends_word(text.substr(end))) ++end;
        std::string word = upper_case(text.substr(at, end - at));
        if (end < text.size() && is_quote(text[end])) {
            if (word == "X" || word == "NX" || word == "H") return read_literal(text, end, Token::Kind::Hex);
            if (word == "N" || word == "G" || word == "Z") return read_literal(text, end, Token::Kind::Text);
        }
        const bool is_last = end == text.size() || !is_lone(text[end]);
        const bool ends_entry = is_last && word.ends_with('.');
        if (ends_entry || (is_last && word.ends_with(','))) word.pop_back();
        if (!word.empty()) tokens_.push_back({Token::Kind::Word, std::move(word), first_});
        if (ends_entry) tokens_.push_back({Token::Kind::Period, ".", first_});
        return end;
    }

    [[noreturn]] void fail(const std::string& message) {
        flush();
        throw CopybookError(number_, message);
    }

    SourceFormat format_;
    Tokens tokens_;
    std::size_t number_;
    /// A line with its continuations, where it began, and the quote that is open at its end.
    std::string joined_;
    std::size_t first_ = 0;
    char quote_ = 0;
};

}  // namespace

std::vector<std::string> source_lines(std::string_view file) {
    std::string text = plain_text(file);
    if (!is_utf8(text)) text = characters_of(bytes_of(text), Charset::Roman8);

    std::vector<std::string> lines;
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(rest.size(), line.size() + 1));
        std::string& expanded = lines.emplace_back();
        std::size_t column = 0;
        for (const char& letter : line) {
            const std::size_t width =
                letter == '\t' ? tab_width - column % tab_width : text_width({&letter, 1});
            expanded.append(std::max<std::size_t>(width, 1), letter == '\t' || letter == '\f' ? ' ' : letter);
            column += width;
        }
    }
    return lines;
}

std::optional<SourceFormat> declared_format(const std::vector<std::string>& lines) {
    for (const std::string& line : lines) {
        const std::string text = upper_case(line);
        const std::size_t mark = text.find(">>");
        if (mark == npos || text.find_first_not_of("0123456789 ") != mark || text.find("SOURCE") == npos) {
            continue;
        }
        if (text.find("FREE") != npos) return SourceFormat::Free;
        if (text.find("FIXED") != npos) return SourceFormat::Fixed;
    }
    return std::nullopt;
}

Tokens tokens_of(const std::vector<std::string>& lines, SourceFormat format, std::size_t lines_before) {
    return Scanner(format, lines_before).scan(lines);
}

std::vector<Advice> advice_in(const std::vector<std::string>& lines) {
    constexpr std::string_view mark = "nsscope:";
    constexpr std::size_t margin = sequence_width + 1 + text_area_width;
    std::vector<Advice> all;
    for (std::size_t i = 0; i < lines.size(); ++i) {
        const std::string& line = lines[i];
        const std::size_t star = line.find('*');
        if (star == npos || (star != sequence_width && star != line.find_first_not_of(' '))) continue;
        const std::size_t start = line.find_first_not_of("*> ", star);
        if (start == npos || lower_case(line.substr(start, mark.size())) != mark) continue;
        Advice& advice = all.emplace_back(Advice{i + 1});
        std::istringstream rest(line.substr(start + mark.size()));
        for (std::string word; rest >> std::ws && !rest.eof();) {
            // Columns 73 to 80 may hold the copybook's name.
            const bool beyond = start + mark.size() + static_cast<std::size_t>(rest.tellg()) >= margin;
            rest >> std::quoted(word);
            if (beyond && advice.words.size() % 2 == 0 && !word.starts_with("--")) break;
            advice.words.push_back(word);
        }
    }
    return all;
}

}  // namespace nsscope::records
