#include "dissectors/views/screen_text.hpp"

#include <fmt/format.h>

#include "dissectors/text/text_layout.hpp"

namespace nsscope {
namespace {

constexpr auto screen_table = std::to_array<Column>({
    {"circuit", ""},
    {"frame", ""},
    {"timestamp", ""},
    {"form", ""},
    {"lines", ""},
    {"fields", ""},
    {"labels", ""},
    {"key", ""},
    {"user", ""},
    {"title", ""},
    {"message", ""},
    {"whole", ""},
    {"evidence", ""},
});

Verbatim fields_json(const terminal::Screen& screen) {
    std::string json;
    for (const auto& [field, value] : screen.fields) {
        add_part(
            json, ",",
            fmt::format(
                R"({{"row":{},"column":{},"width":{},"value":{},"secret":{},"label":{},"transmit_only":{}}})",
                field.row, field.column, field.width, json_string(value), field.secret,
                json_string(field.label), field.kind == terminal::FieldKind::TransmitOnly));
    }
    return {"[" + json + "]"};
}

void outline(terminal::Spans& line, std::size_t first, std::size_t end) {
    std::size_t column = 0;
    for (const terminal::Span& span : line) column += text_width(span.text);
    if (column < end) line.push_back({std::string(end - column, ' ')});
    column = 0;
    for (terminal::Span& span : line) {
        for (char& byte : span.text) {
            if (byte == ' ' && column >= first && column < end) byte = '_';
            column += text_width({&byte, 1});
        }
    }
}

}  // namespace

Columns shown_screen_columns() { return screen_table; }

Row screen_row(const ShownScreen& shown, const Clock& clock) {
    const terminal::Screen& screen = *shown.screen;
    std::array<std::string, terminal::screen_rows> lines;
    for (std::size_t row = 0; row < lines.size(); ++row) lines.at(row) = screen.text(row);
    return {{shown.circuit, shown.at.frame, clock.timestamp(shown.at.time),
             shown.form ? Cell(shown.form->id) : Cell(), json_list(lines), fields_json(screen),
             json_list(screen.labels), shown.key ? Cell(to_string(*shown.key)) : Cell(),
             Cell::unless_empty(shown.user), shown.form ? Cell::unless_empty(shown.form->title) : Cell(),
             Cell::unless_empty(screen.message), shown.whole, to_string(shown.evidence)}};
}

std::string screen_title(const ShownScreen& shown, const Clock& clock) {
    std::string title = fmt::format("frame {} at {}", shown.at.frame, clock.text(shown.at.time));
    add_part(title, ", ", shown.user);
    if (shown.form) title += ", form " + shown.form->id;
    title += fmt::format(", {} ({})", shown.key ? to_string(*shown.key) : "last screen",
                         to_string(shown.evidence));
    return shown.whole ? title : title + "; incomplete";
}

std::string key_line(const terminal::Screen& screen) {
    std::string text = screen.message;
    for (std::size_t i = 0; screen.message.empty() && i < screen.labels.size(); ++i) {
        if (!screen.labels.at(i).empty())
            add_part(text, "  ", fmt::format("f{} {}", i + 1, screen.labels.at(i)));
    }
    return text;
}

terminal::Screen with_fields_outlined(terminal::Screen screen) {
    using terminal::screen_columns;
    for (const auto& [field, value] : screen.fields) {
        std::size_t first = field.column;
        for (std::size_t row = field.row, left = field.width; left > 0 && row < screen.lines.size();
             ++row, first = 0) {
            const std::size_t length = std::min(left, screen_columns - first);
            // The blanks between words stay.
            const std::size_t filled =
                std::min(length, text_width(value) - std::min(text_width(value), field.width - left));
            outline(screen.lines.at(row), first + filled, first + length);
            left -= length;
        }
    }
    return screen;
}

}  // namespace nsscope
