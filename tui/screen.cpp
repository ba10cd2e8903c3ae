#include "tui/screen.hpp"

#include "dissectors/text/text_layout.hpp"

namespace nsscope::tui {

void add_paragraph(std::vector<Line>& lines, std::string_view text, std::size_t width, Tone tone) {
    for (const std::string_view part : fold(text, width)) lines.push_back({std::string(part), tone});
}

void draw_lines(Terminal& terminal, Scroller& scroller, const Area& area, const std::vector<Line>& lines) {
    scroller.fit(lines.size(), area);
    for (std::size_t i = scroller.top(); i < scroller.end(); ++i) {
        terminal.put(area, {scroller.line_of(i), 0}, lines[i].text, {lines[i].tone});
    }
    constexpr std::string_view more = " more... ";
    if (scroller.end() < lines.size()) {
        terminal.put(area, {area.height - 1, area.width - static_cast<int>(more.size())}, more,
                     {.reverse = true});
    }
}

void draw_row(Terminal& terminal, const Scroller& scroller, std::size_t row, std::string_view text, Tone tone,
              bool focused) {
    const bool selected = row == scroller.cursor();
    if (text.ends_with('\n')) text.remove_suffix(1);
    terminal.put_row(scroller.area(), scroller.line_of(row), (selected ? ">" : " ") + std::string(text),
                     {.tone = selected && focused ? Tone::Plain : tone,
                      .bold = selected && !focused,
                      .reverse = selected && focused});
}

void draw_nothing(Terminal& terminal, const Area& area, const Session& session, std::string_view what) {
    const std::string_view when = session.loader.state().ended && !session.filtering ? "" : " yet";
    terminal.put(area, {1, 2},
                 "No " + std::string(what) + std::string(when) +
                     (!session.results->matches ? "." : " with this filter. Press f to change it."));
}

bool find_row(Scroller& scroller, std::size_t count, bool forward,
              const std::function<bool(std::size_t)>& holds) {
    for (std::size_t step = 1; step <= count; ++step) {
        const std::size_t row = (scroller.cursor() + (forward ? step : count - step)) % count;
        if (!holds(row)) continue;
        scroller.jump(row);
        return true;
    }
    return false;
}

bool holds_text(std::string_view line, const std::string& text) {
    return lower_case(line).find(lower_case(text)) != std::string::npos;
}

bool holds_text(const Row& row, const std::string& text) {
    return std::any_of(row.cells.begin(), row.cells.end(), [&](const Cell& cell) {
        return std::holds_alternative<std::string>(cell.value) && holds_text(cell.text(), text);
    });
}

}  // namespace nsscope::tui
