#include "decoder/terminal/form_fields.hpp"

#include <algorithm>

#include "decoder/ns/logon.hpp"

namespace nsscope::terminal {
namespace {

bool has_letter(std::string_view text) {
    return std::any_of(text.begin(), text.end(),
                       [](char letter) { return (letter | 0x20) >= 'a' && (letter | 0x20) <= 'z'; });
}

std::string label_of(Lines lines, std::size_t row, std::span<const Stretch> stretches, std::size_t index) {
    const Stretch& stretch = stretches[index];
    std::string text = text_of(lines[row], index > 0 ? stretches[index - 1].end : 0, stretch.first);
    if (!has_letter(text) && row > 0) {
        // The words that stand over it, and never what a field there holds.
        std::string above = text_of(lines[row - 1]);
        above.resize(screen_columns, ' ');
        for (const Stretch& each : stretches_of(lines[row - 1]))
            above.replace(each.first, each.end - each.first, each.end - each.first, ' ');
        const std::size_t first = above.rfind(' ', stretch.first) + 1;
        text = above.substr(first, above.find(' ', stretch.end) - first);
    }
    return has_letter(text) ? std::string(without_blanks(text)) : "";
}

void set_columns(ColumnSet& columns, std::size_t first, std::size_t end) {
    for (; first < std::min(end, screen_columns); ++first) columns.set(first);
}

bool is_continued(const Line& next) {
    return !next.empty() && next.front().starts_field != FieldKind::None && !next.front().ends_field;
}

}  // namespace

std::vector<Stretch> stretches_of(const Line& line) {
    std::vector<Stretch> all;
    bool open = false;
    // The last enhancement that was set outside a field.
    std::size_t enhanced = screen_columns;
    for (std::size_t column = 0; column < line.size(); ++column) {
        const Position& position = line[column];
        if (position.ends_field || position.starts_field != FieldKind::None) {
            if (open) {
                all.back().end = column;
            } else if (position.ends_field && enhanced < column) {
                all.push_back({enhanced, column, FieldKind::DisplayOnly});
            }
            enhanced = screen_columns;
            open = position.starts_field != FieldKind::None;
            if (open) all.push_back({column, screen_columns, position.starts_field});
        }
        const bool only_closes = position.ends_field && position.enhancement == Enhancement::None;
        if (!open && position.sets_enhancement && !only_closes) enhanced = column;
    }
    return all;
}

std::vector<Field> fields_of(Lines lines) {
    std::vector<Field> fields;
    for (std::size_t row = 0; row < lines.size(); ++row) {
        const std::vector<Stretch> stretches = stretches_of(lines[row]);
        const ColumnSet invisible = stretches.empty() ? ColumnSet() : invisible_columns(lines[row]);
        for (std::size_t i = 0; i < stretches.size(); ++i) {
            const auto& [first, end, kind] = stretches[i];
            if (kind == FieldKind::DisplayOnly) continue;
            if (first == 0 && is_continued(lines[row]) && !fields.empty() &&
                fields.back().row * screen_columns + fields.back().column + fields.back().width ==
                    row * screen_columns) {
                fields.back().width += end;
            } else if (fields.size() < most_fields) {
                std::string label = label_of(lines, row, stretches, i);
                const bool secret = invisible[first] || logon::names_a_password(label);
                fields.push_back({row, first, end - first, kind, std::move(label), secret});
            }
        }
    }
    return fields;
}

std::string text_of(const Line& line, std::size_t first, std::size_t end) {
    std::string text;
    for (; first < std::min(end, line.size()); ++first) {
        text += line[first].is_line_drawing ? ' ' : static_cast<char>(line[first].byte);
    }
    return text;
}

std::string value_of(Lines lines, const Field& field) {
    std::string value;
    for (std::size_t row = field.row; value.size() < field.width && row < lines.size(); ++row) {
        const std::size_t first = row == field.row ? field.column : 0;
        const std::size_t length = std::min(field.width - value.size(), screen_columns - first);
        std::string part = text_of(lines[row], first, first + length);
        part.resize(length, ' ');
        value += part;
    }
    return value.erase(value.find_last_not_of(' ') + 1);
}

ColumnSet invisible_columns(const Line& line) {
    ColumnSet columns;
    bool invisible = false;
    for (std::size_t column = 0; column < line.size(); ++column) {
        if (line[column].sets_enhancement) invisible = has(line[column].enhancement, Enhancement::Invisible);
        if (invisible) columns.set(column);
    }
    if (invisible) set_columns(columns, line.size(), screen_columns);
    return columns;
}

ColumnSet secret_columns(Lines lines, std::size_t row) {
    const Line& line = lines[row];
    ColumnSet columns = invisible_columns(line);
    const std::vector<Stretch> stretches = stretches_of(line);
    for (std::size_t i = 0; i < stretches.size(); ++i) {
        if (logon::names_a_password(label_of(lines, row, stretches, i)))
            set_columns(columns, stretches[i].first, stretches[i].end);
    }
    // A command may have wrapped.
    const bool wrapped =
        row > 0 && lines[row - 1].size() == screen_columns && lines[row - 1].back().byte != ' ';
    const std::string text = (wrapped ? text_of(lines[row - 1]) : "") + text_of(line);
    for (const Secret& secret :
         past_first(wrapped ? screen_columns : 0, logon::find_passwords(bytes_of(text), Charset::Roman8))) {
        set_columns(columns, secret.offset, secret.offset + secret.length);
    }
    return columns;
}

}  // namespace nsscope::terminal
