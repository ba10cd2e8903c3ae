// The terminal: the only file that knows curses.
#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <string_view>

#include "dissectors/text/table.hpp"

namespace nsscope::tui {

/// A character, or one of these.
enum class Key : char32_t {
    None = 0,
    Tab = '\t',
    Enter = '\n',
    Escape = 0x1B,
    // Beyond Unicode.
    Up = 0x110000,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Home,
    End,
    Backspace,
    Delete,
    BackTab,
    Help,
    Click,
    WheelUp,
    WheelDown,
    Resize,
    /// A signal, or the terminal has gone.
    Interrupt,
};

constexpr Key key_of(char letter) { return static_cast<Key>(letter); }
constexpr Key control(char letter) { return static_cast<Key>(letter & 0x1F); }

struct Point {
    int row = 0;
    int column = 0;
};

struct Keystroke {
    Key key = Key::None;
    /// Of the mouse.
    Point at;
};

struct Area {
    int top = 0;
    int left = 0;
    int height = 0;
    int width = 0;

    [[nodiscard]] bool has(Point point) const {
        return point.row >= top && point.row < top + height && point.column >= left &&
               point.column < left + width;
    }
    [[nodiscard]] std::size_t columns() const { return static_cast<std::size_t>(std::max(width, 1)); }
    /// Takes rows off the top, or columns off the left, and returns them.
    Area take_rows(int count) {
        count = std::clamp(count, 0, height);
        height -= count;
        return {std::exchange(top, top + count), left, count, width};
    }
    Area take_columns(int count) {
        count = std::clamp(count, 0, width);
        width -= count;
        return {top, std::exchange(left, left + count), height, count};
    }
};

/// Colour only ever repeats what the text or these attributes say.
struct Style {
    Tone tone = Tone::Plain;
    bool bold = false;
    bool reverse = false;
    bool underline = false;
};

struct Glyphs {
    std::string_view across, down, to_left, to_right, unfolded, folded, filled;
    /// From nothing to full.
    std::array<std::string_view, 9> levels;
};

class Terminal {
public:
    /// Whether there is a keyboard, and TERM names a terminal that can place its cursor.
    static bool is_usable();
    /// Call before any thread starts.
    static void adopt_locale();

    /// Takes the screen over until it is destroyed, or the program is killed by one of the usual signals.
    Terminal();
    ~Terminal();
    Terminal(const Terminal&) = delete;
    Terminal& operator=(const Terminal&) = delete;

    [[nodiscard]] Area area() const;
    [[nodiscard]] const Glyphs& glyphs() const;

    void blank();
    /// Writes what fits of `text` at a place in `area`, and returns the column after it. Control characters
    /// become question marks.
    int put(const Area& area, Point at, std::string_view text, Style style = {});
    /// The same, with the rest of the row in the style too.
    void put_row(const Area& area, int row, std::string_view text, Style style = {});
    /// A line across the area's first row, with a title in it.
    void rule(const Area& area, std::string_view title, bool strong = false);
    /// Shows what has been drawn, with the cursor where text is being typed.
    void show(std::optional<Point> cursor);
    void repaint();

    Keystroke read(std::chrono::milliseconds patience);

private:
    struct State;
    std::unique_ptr<State> state_;
};

std::string repeated(std::string_view text, int count);

}  // namespace nsscope::tui
