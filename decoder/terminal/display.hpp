// An HP terminal's display memory, the window of 24 rows that the screen is on it, and the cursor.
#pragma once

#include <bitset>
#include <span>
#include <vector>

#include "decoder/core/bytes.hpp"

namespace nsscope::terminal {

inline constexpr std::size_t screen_rows = 24;
inline constexpr std::size_t screen_columns = 80;

/// Any of these together. The first four are the low bits of the letter in `ESC &d`.
enum class Enhancement : std::uint8_t {
    None = 0,
    Blink = 1,
    Inverse = 2,
    Underline = 4,
    HalfBright = 8,
    Invisible = 16
};

constexpr bool has(Enhancement all, Enhancement one) { return (code_of(all) & code_of(one)) != 0; }

enum class FieldKind : std::uint8_t {
    None,
    Unprotected,
    TransmitOnly,
    /// Protected text that VPLUS closes with an end mark, as it does where a program's data goes.
    DisplayOnly,
};

/// A character, and the marks before it. Marks take no room, and survive overwriting.
struct Position {
    std::uint8_t byte = ' ';
    bool is_line_drawing : 1 = false;
    /// It is part of a password.
    bool is_secret : 1 = false;
    bool ends_field : 1 = false;
    /// It holds until the next such mark, or the end of the line.
    bool sets_enhancement : 1 = false;
    Enhancement enhancement = Enhancement::None;
    FieldKind starts_field = FieldKind::None;

    void take_character(const Position& from) {
        byte = from.byte;
        is_line_drawing = from.is_line_drawing;
        is_secret = from.is_secret;
    }
};

/// Up to its last position that was written.
using Line = std::vector<Position>;
using Lines = std::span<const Line>;

class Display {
public:
    explicit Display(std::size_t memory_rows) : memory_rows_(std::max(memory_rows, screen_rows)) {}

    [[nodiscard]] Lines memory() const { return lines_; }
    [[nodiscard]] Lines window() const { return memory().subspan(top_, screen_rows); }
    /// The row of memory at the top of the screen.
    [[nodiscard]] std::size_t top() const { return top_; }

    // The cursor.
    [[nodiscard]] std::size_t row() const { return row_; }
    [[nodiscard]] std::size_t column() const { return column_; }
    [[nodiscard]] std::size_t memory_row() const { return top_ + row_; }
    [[nodiscard]] const Line& line() const { return lines_[memory_row()]; }
    /// On the cursor's row.
    Position& at(std::size_t column) { return at(memory_row(), column); }
    Position& at(std::size_t memory_row, std::size_t column);

    // A place beyond the edge is taken for the edge.
    void move_to_row(std::size_t screen_row) { row_ = std::min(screen_row, screen_rows - 1); }
    void move_to_column(std::size_t column) { column_ = std::min(column, screen_columns - 1); }
    /// Rolls until the row is on the screen.
    void move_to_memory_row(std::size_t memory_row);
    /// These two go round the edges of the screen, and never scroll.
    void step_row(bool down) { row_ = (row_ + (down ? 1 : screen_rows - 1)) % screen_rows; }
    void step_column(bool right);
    void home();
    void home_down();
    void carriage_return() { column_ = left_margin_; }
    void line_feed();
    void tab();
    void back_tab();

    // These move the text, and the cursor keeps its place on the screen.
    void roll_up(std::size_t rows);
    void roll_down(std::size_t rows);

    void clear_line();
    void clear_to_end();
    void insert_line();
    void delete_line();
    /// Each moves the characters from the cursor up to the column `end`, with their marks if `with_marks`.
    void insert_character(std::size_t end, bool with_marks);
    void delete_character(std::size_t end, bool with_marks);

    /// The rows above the cursor then stay on the screen.
    void lock(bool on) { locked_rows_ = on ? row_ : 0; }
    [[nodiscard]] bool is_locked() const { return locked_rows_ > 0; }
    void set_tab(bool on) { tabs_[column_] = on; }
    void clear_tabs() { tabs_.reset(); }
    void set_margins(std::size_t left, std::size_t right);
    [[nodiscard]] std::size_t left_margin() const { return left_margin_; }
    [[nodiscard]] std::size_t right_margin() const { return right_margin_; }

private:
    std::vector<Line>::iterator line_at(std::size_t memory_row) {
        return lines_.begin() + static_cast<std::ptrdiff_t>(memory_row);
    }
    [[nodiscard]] std::size_t used_rows() const;
    void scroll();

    std::size_t memory_rows_;
    /// They always reach the bottom of the screen.
    std::vector<Line> lines_{screen_rows};
    std::size_t top_ = 0;
    std::size_t row_ = 0;
    std::size_t column_ = 0;
    std::size_t locked_rows_ = 0;
    std::size_t left_margin_ = 0;
    std::size_t right_margin_ = screen_columns - 1;
    std::bitset<screen_columns> tabs_;
};

}  // namespace nsscope::terminal
