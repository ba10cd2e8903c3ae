#include "decoder/terminal/screen.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "decoder/terminal/escape.hpp"

namespace nsscope::terminal {
namespace {

constexpr std::string_view mask = "***";
constexpr std::size_t longest_title = 40;

/// Thick and double lines are drawn thin, since which is which is not known.
std::string_view line_drawing_glyph(std::uint8_t byte) {
    struct Shape {
        std::string_view letters;
        std::string_view glyph;
    };
    static constexpr auto shapes = std::to_array<Shape>({
        {",;9", "─"},
        {".:)", "│"},
        {"/0+*", "┼"},
        {"RrQq", "┌"},
        {"TtWw", "┐"},
        {"FfAa", "└"},
        {"GgSs", "┘"},
        {"51!%@", "├"},
        {"62\"&[", "┤"},
        {"73#'", "┬"},
        {"84$(", "┴"},
        {"Cc", "█"},
        {" ", " "},
    });
    for (const auto& [letters, glyph] : shapes) {
        if (letters.find(static_cast<char>(byte)) != std::string_view::npos) return glyph;
    }
    return "·";
}

void append_glyph(std::string& text, std::uint8_t byte) {
    if (!is_glyph(byte)) {
        text += ' ';
    } else if (byte < ascii::del) {
        text += static_cast<char>(byte);
    } else {
        text += characters_of(Bytes(&byte, 1), Charset::Roman8);
    }
}

Spans spans_of(const Line& line) {
    Spans spans;
    for (std::size_t column = 0; column < screen_columns; ++column) {
        const Position position = column < line.size() ? line[column] : Position{};
        if (spans.empty() ||
            (position.sets_enhancement && position.enhancement != spans.back().enhancement)) {
            spans.push_back({"", position.enhancement});
        }
        if (position.is_line_drawing) {
            spans.back().text += line_drawing_glyph(position.byte);
        } else {
            append_glyph(spans.back().text, position.byte);
        }
    }
    if (Span& last = spans.back(); last.enhancement == Enhancement::None) {
        last.text.erase(last.text.find_last_not_of(' ') + 1);
        if (last.text.empty()) spans.pop_back();
    }
    return spans;
}

/// Writes `value` over all of a field.
void fill(std::vector<Line>& lines, const Field& field, std::string_view value) {
    for (std::size_t i = 0; i < field.width; ++i) {
        Line& line = lines.at(field.row + (field.column + i) / screen_columns);
        const std::size_t column = (field.column + i) % screen_columns;
        if (i < value.size()) line.resize(std::max(line.size(), column + 1));
        if (column < line.size())
            line[column].take_character(
                {.byte = static_cast<std::uint8_t>(i < value.size() ? value[i] : ' ')});
    }
}

/// Puts a mask for each run of `secret` characters. The text after it moves, as far as the next mark.
void mask_runs(Line& line, const ColumnSet& secret) {
    const Line plain = line;
    const auto is_secret = [&](std::size_t column) {
        return plain[column].is_secret || (secret[column] && plain[column].byte != ' ');
    };
    for (std::size_t first = 0, end = 0; first < plain.size(); first = end) {
        Line text;
        bool masking = false;
        do {
            if (!is_secret(end)) {
                text.push_back(plain[end]);
            } else if (!masking) {
                text.insert(text.end(), mask.size(), {.byte = '*'});
            }
            masking = is_secret(end++);
        } while (end < plain.size() && !plain[end].sets_enhancement && !plain[end].ends_field &&
                 plain[end].starts_field == FieldKind::None);
        if (end == plain.size()) line.resize(std::min(std::max(end, first + text.size()), screen_columns));
        text.resize((end == plain.size() ? line.size() : end) - first);
        for (std::size_t i = 0; i < text.size(); ++i) line[first + i].take_character(text[i]);
    }
}

void blank_out(Line& line, std::size_t first, std::size_t end) {
    for (; first < std::min(end, line.size()); ++first) line[first].take_character({});
}

std::vector<Line> masked_copy(Lines memory, std::span<const Field> fields) {
    std::vector<Line> lines(memory.begin(), memory.end());
    for (std::size_t row = 0; row < lines.size(); ++row) {
        const ColumnSet invisible = invisible_columns(lines[row]);
        for (std::size_t column = 0; invisible.any() && column < screen_columns; ++column) {
            if (invisible[column]) blank_out(lines[row], column, column + 1);
        }
        mask_runs(lines[row], secret_columns(memory, row));
    }
    for (const Field& field : fields) {
        if (field.secret) fill(lines, field, value_of(memory, field).empty() ? "" : mask);
    }
    return lines;
}

/// FNV-1a. Users keep ids in their notes, so this must not change.
std::string id_of(Lines lines, std::span<const Field> fields) {
    std::uint32_t hash = 2166136261U;
    const auto add = [&](std::string_view text) {
        for (const char letter : text) hash = (hash ^ static_cast<std::uint8_t>(letter)) * 16777619U;
    };
    for (const Field& field : fields) add(fmt::format("{},{},{};", field.row, field.column, field.width));
    for (const Line& line : lines) {
        std::string text = text_of(line);
        std::erase_if(text, [](char letter) { return letter == ' ' || (letter >= '0' && letter <= '9'); });
        add(text + "\n");
    }
    return fmt::format("{:08x}", hash);
}

std::string title_of(Lines lines) {
    for (const Line& line : lines) {
        const std::string text = text_of(line);
        std::string_view longest;
        for (std::size_t first = 0, end = 0; first < text.size(); first = end + 2) {
            end = std::min(text.find("  ", first), text.size());
            const std::string_view part = without_blanks(std::string_view(text).substr(first, end - first));
            const bool has_words = std::any_of(part.begin(), part.end(), [](char letter) {
                return letter >= 'A' && letter <= 'z' && letter != '_';
            });
            if (has_words && part.size() > longest.size()) longest = part;
        }
        if (!longest.empty()) return readable(longest.substr(0, longest_title));
    }
    return {};
}

void blank_repeats(Line& line, std::span<const std::string> typed) {
    const std::string text = upper_case(text_of(line));
    const auto is_in_word = [&](std::size_t column) {
        return column < text.size() && std::isalnum(static_cast<unsigned char>(text[column])) != 0;
    };
    for (const std::string& value : typed) {
        for (std::size_t at = text.find(value); at != std::string::npos; at = text.find(value, at + 1)) {
            if (!is_in_word(at - 1) && !is_in_word(at + value.size())) blank_out(line, at, at + value.size());
        }
    }
}

}  // namespace

std::string readable(std::string_view bytes) {
    std::string text;
    for (const std::uint8_t byte : bytes_of(bytes)) append_glyph(text, byte);
    return text;
}

std::string words_of(std::string_view bytes) {
    std::string text(without_blanks(readable(bytes)));
    text.erase(std::unique(text.begin(), text.end(),
                           [](char left, char right) { return left == ' ' && right == ' '; }),
               text.end());
    return text;
}

std::string Screen::text(std::size_t row) const {
    std::string all;
    for (const Span& span : lines.at(row)) all += span.text;
    return all.erase(all.find_last_not_of(' ') + 1);
}

std::size_t Screen::weight() const {
    std::size_t bytes = sizeof(Screen);
    for (const Spans& line : lines) {
        for (const Span& span : line) bytes += sizeof span + span.text.capacity();
    }
    for (const auto& [field, value] : fields)
        bytes += sizeof(FilledField) + field.label.size() + value.size();
    return bytes;
}

Screen screen_of(Lines memory, std::size_t top, const Masking& masking) {
    const std::vector<Field> fields = fields_of(memory);
    const std::vector<Line> masked = masking.hides() ? masked_copy(memory, fields) : std::vector<Line>();
    const Lines lines = masking.hides() ? Lines(masked) : memory;
    Screen screen;
    for (std::size_t row = 0; row < screen_rows; ++row) screen.lines.at(row) = spans_of(lines[top + row]);
    const std::vector<Field> shown = fields_of(lines);
    for (std::size_t i = 0; i < fields.size(); ++i) {
        Field field = fields[i];
        if (field.row < top || field.row >= top + screen_rows) continue;
        std::string value = readable(value_of(lines, field));
        field.row -= top;
        field.label = words_of(shown.at(i).label);
        screen.fields.push_back({std::move(field), std::move(value)});
    }
    return screen;
}

std::shared_ptr<const Form> form_of(Lines window, std::span<const std::string> typed) {
    const std::vector<Field> fields = fields_of(window);
    if (fields.empty()) return nullptr;
    std::vector<Line> lines(window.begin(), window.end());
    for (Line& line : lines) {
        for (const Stretch& stretch : stretches_of(line)) blank_out(line, stretch.first, stretch.end);
    }
    // The last line is where VPLUS usually writes its messages.
    if (fields.back().row + 1 < screen_rows) lines.back().clear();
    // Not even the id may depend on a password.
    lines = masked_copy(lines, fields);
    Form form{.id = id_of(lines, fields)};
    for (Line& line : lines) blank_repeats(line, typed);
    form.title = title_of(lines);
    form.blank = screen_of(lines, 0, Masking(true));
    for (std::size_t i = 0; i < fields.size(); ++i) form.blank.fields.at(i).field.secret = fields[i].secret;
    return std::make_shared<const Form>(std::move(form));
}

bool has_fields_of(Lines window, const Form& form) {
    const std::vector<Field> fields = fields_of(window);
    return std::equal(fields.begin(), fields.end(), form.blank.fields.begin(), form.blank.fields.end(),
                      [](const Field& left, const FilledField& right) {
                          return left.row == right.field.row && left.column == right.field.column &&
                                 left.width == right.field.width;
                      });
}

}  // namespace nsscope::terminal
