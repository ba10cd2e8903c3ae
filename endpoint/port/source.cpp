#include "endpoint/port/source.hpp"

#include <algorithm>
#include <utility>

#include "decoder/core/text.hpp"
#include "decoder/settings/settings_file.hpp"
#include "dissectors/copybook/source_text.hpp"

namespace nsscope::port {
namespace {

constexpr std::size_t indicator_column = 6;
constexpr std::size_t area_a = 7;
/// Where a line that is carried over begins.
constexpr std::size_t carried_column = 15;
constexpr std::size_t margin = 72;
constexpr auto npos = std::string::npos;

bool is_indicator(char letter) { return std::string_view(" *-/$Dd").find(letter) != npos; }
bool is_quotation_mark(char letter) { return letter == '"' || letter == '\''; }

/// As cobc counts columns: in bytes, with a tab stop at every eighth.
std::string without_tabs(std::string_view line) {
    std::string text;
    for (const char letter : line)
        text.append(letter == '\t' ? 8 - text.size() % 8 : 1, letter == '\t' ? ' ' : letter);
    return text;
}

/// Where the literal that starts at `start` ends, or npos if it goes on in the next line.
std::size_t literal_end(std::string_view area, std::size_t start) {
    std::size_t end = area.find(area[start], start + 1);
    while (end != npos && end + 1 < area.size() && area[end + 1] == area[start])
        end = area.find(area[start], end + 2);
    return end != npos ? end + 1 : npos;
}

/// A period, comma or semicolon parts words only before a blank or the like.
bool is_separator(std::string_view area, std::size_t column) {
    const char letter = area[column];
    if (std::string_view(" ():\\@;").find(letter) != npos || is_quotation_mark(letter)) return true;
    const bool before_digit =
        column + 1 < area.size() && std::isdigit(static_cast<unsigned char>(area[column + 1])) != 0;
    if (letter == ',')
        return !before_digit || column == 0 ||
               std::isdigit(static_cast<unsigned char>(area[column - 1])) == 0;
    return letter == '.' && (column + 1 == area.size() || area[column + 1] == ' ');
}

/// Lays the pieces of a changed line out from column 8 to the margin.
class Layout {
public:
    Layout(std::string start, char indicator)
        : lines_{std::move(start)}, indicator_(indicator == '-' ? ' ' : indicator) {}

    /// `open_column` is where a literal that is continued began, which must still run exactly to the margin.
    void add_all(std::string_view text, std::size_t open_column) {
        while (!text.empty()) {
            const std::size_t blanks = std::min(text.find_first_not_of(' '), text.size());
            text.remove_prefix(blanks);
            std::size_t end = 0;
            while (end < text.size() && text[end] != ' ' && text[end] != '\n') {
                const std::size_t next = is_quotation_mark(text[end]) ? literal_end(text, end) : end + 1;
                if (next == npos) return add_open(text, end, open_column);
                end = next;
            }
            add(text.substr(0, end), blanks);
            if (end < text.size() && text[end] == '\n') {
                if (lines_.back().find_first_not_of(' ', area_a) != npos) start_line(area_a);
                lines_.back().resize(area_a);
                end = std::min(text.find_first_not_of(' ', end + 1), text.size());
            }
            text.remove_prefix(end);
        }
    }

    std::vector<std::string>& lines() { return lines_; }

private:
    void start_line(std::size_t column) { lines_.emplace_back(column, ' ')[indicator_column] = indicator_; }

    void add(std::string_view piece, std::size_t blanks) {
        if (piece.empty()) return;
        if (lines_.back().size() + blanks + piece.size() > margin) {
            start_line(std::max(area_a, std::min(carried_column, margin - std::min(piece.size(), margin))));
            blanks = 0;
        }
        lines_.back().append(blanks, ' ').append(piece);
    }

    void add_open(std::string_view text, std::size_t quote, std::size_t column) {
        add(text.substr(0, quote), 1);
        start_line(std::clamp(column, area_a, margin));
        lines_.back().append(text.substr(quote));
    }

    std::vector<std::string> lines_;
    char indicator_;
};

}  // namespace

Source::Source(std::string_view file) {
    split(file);
    for (std::size_t number = 0; number < lines_.size(); ++number) scan(number);
    tokens_.push_back({.start = {lines_.size()}, .end = {lines_.size()}});
}

void Source::split(std::string_view file) {
    // A transfer from MPE may pad the last record with zeros.
    const std::string whole = to_utf8(file);
    if (whole.find_first_not_of('\0', whole.find('\0')) != npos) throw SettingsError(1, "this is no text");
    if (whole.size() == file.size()) file = file.substr(0, file.find('\0'));
    // Bytes stay as they are, Roman-8 too, unless cobc could not read the file at all.
    if (file.find('\n') == npos || file.starts_with("\xFF\xFE") || file.starts_with("\xFE\xFF") ||
        file.starts_with("\xEF\xBB\xBF")) {
        for (std::string& text : records::source_lines(file)) lines_.push_back({std::move(text), "\n"});
        file = {};
    }
    while (!file.empty()) {
        const std::size_t end = std::min(file.find('\n'), file.size());
        const std::size_t text_end = end > 0 && file[end - 1] == '\r' ? end - 1 : end;
        lines_.push_back(
            {std::string(file.substr(0, text_end)), std::string(file.substr(text_end, end + 1 - text_end))});
        file.remove_prefix(std::min(end + 1, file.size()));
    }
    // MPE's editors keep a file "unnumbered" by leaving the first six columns out.
    const auto lacks_indicator_in = [this](std::size_t column) {
        return std::count_if(lines_.begin(), lines_.end(), [&](const Line& line) {
            const std::string text = without_tabs(line.text);
            return text.size() > column && !is_indicator(text[column]);
        });
    };
    if (lacks_indicator_in(0) == 0 && 4 * lacks_indicator_in(indicator_column) > std::ssize(lines_)) {
        for (Line& line : lines_)
            line.text = std::string(line.text.empty() ? 0 : indicator_column, ' ') + without_tabs(line.text);
    }
}

void Source::scan(std::size_t number) {
    const std::string area = without_tabs(lines_[number].text).substr(0, margin);
    const char indicator = area.size() > indicator_column ? area[indicator_column] : ' ';
    if (!is_indicator(indicator)) return unread_.push_back(number);
    if (indicator == '*' || indicator == '/') return;
    if (indicator == '$') {
        const std::string text = area.substr(indicator_column);
        return tokens_.push_back({Token::Kind::Directive,
                                  text,
                                  upper_case(text),
                                  {number, indicator_column},
                                  {number, area.size()}});
    }
    bool continues = indicator == '-' && !tokens_.empty() && tokens_.back().kind != Token::Kind::Directive;
    for (std::size_t column = area_a, end = 0; column < area.size() && area.compare(column, 2, "*>") != 0;
         column = end) {
        end = column + 1;
        Token::Kind kind = Token::Kind::Mark;
        if (is_quotation_mark(area[column])) {
            kind = Token::Kind::Literal;
            end = std::min(literal_end(area, column), area.size());
        } else if (!is_separator(area, column)) {
            kind = Token::Kind::Word;
            while (end < area.size() && !is_separator(area, end)) ++end;
        } else if (std::string_view(" ,;").find(area[column]) != npos) {
            continue;
        }
        if (!std::exchange(continues, false) || tokens_.back().kind != kind || kind == Token::Kind::Mark) {
            tokens_.push_back({.kind = kind, .start = {number, column}});
        }
        Token& token = tokens_.back();
        const std::size_t from = column + (kind == Token::Kind::Literal && !token.text.empty() ? 1 : 0);
        token.text += area.substr(from, end - from);
        token.end = {number, end};
        if (kind != Token::Kind::Literal) token.word += upper_case(area.substr(column, end - column));
    }
}

void Source::replace(Position start, Position end, std::string text) {
    changes_.emplace(start, Change{start.line == end.line ? end.column : margin, std::move(text)});
    for (std::size_t line = start.line + 1; line <= end.line; ++line) {
        std::string& own = lines_[line].text = without_tabs(lines_[line].text);
        if (own.size() <= indicator_column || std::string_view("*/$").find(own[indicator_column]) != npos)
            continue;
        if (own[indicator_column] == '-') own[indicator_column] = ' ';
        const std::size_t width = (line == end.line ? end.column : margin) - area_a;
        changes_.emplace(Position{line, area_a}, Change{area_a + width, std::string(width, ' ')});
    }
}

void Source::make_comment(std::size_t line) {
    lines_[line].text = without_tabs(lines_[line].text);
    lines_[line].text[indicator_column] = '*';
}

std::string Source::changed(std::size_t number) const {
    const std::string whole = without_tabs(lines_[number].text);
    const std::string area = whole.substr(0, margin);
    std::string text;
    std::size_t column = area_a;
    for (auto change = changes_.lower_bound({number}); change != changes_.lower_bound({number + 1});
         ++change) {
        const std::size_t start = std::clamp(change->first.column, column, area.size());
        text.append(area, column, start - column).append(change->second.text);
        column = std::clamp(change->second.end, start, area.size());
    }
    text.append(area, column);
    // Only the line's last token can be continued.
    const auto next = std::partition_point(tokens_.begin(), tokens_.end(),
                                           [&](const Token& each) { return each.start.line <= number; });
    const bool has_last = next != tokens_.begin() && std::prev(next)->start.line == number;
    Layout layout(area.substr(0, area_a), area[indicator_column]);
    layout.add_all(text, has_last ? std::prev(next)->start.column : area_a);
    if (layout.lines().size() > 1 && layout.lines().back().size() == area_a) layout.lines().pop_back();
    if (whole.size() > margin)
        layout.lines()
            .front()
            .append(margin - std::min(layout.lines().front().size(), margin), ' ')
            .append(whole, margin);
    const std::string& ending = lines_[number].ending;
    std::string all;
    for (const std::string& line : layout.lines())
        all += (all.empty() ? "" : (ending.ends_with('\n') ? ending : "\n")) + line;
    return all;
}

std::string Source::text() const {
    std::string all;
    for (std::size_t number = 0; number < lines_.size(); ++number) {
        const bool is_changed = changes_.lower_bound({number}) != changes_.lower_bound({number + 1});
        all.append(is_changed ? changed(number) : lines_[number].text).append(lines_[number].ending);
    }
    return all;
}

}  // namespace nsscope::port
