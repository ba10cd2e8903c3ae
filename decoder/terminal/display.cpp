#include "decoder/terminal/display.hpp"

#include <algorithm>

namespace nsscope::terminal {

Position& Display::at(std::size_t memory_row, std::size_t column) {
    Line& line = lines_.at(memory_row);
    if (column >= line.size()) {
        line.reserve(screen_columns);
        line.resize(column + 1);
    }
    return line[column];
}

std::size_t Display::used_rows() const {
    std::size_t used = lines_.size();
    while (used > 0 && lines_[used - 1].empty()) --used;
    return used;
}

void Display::scroll() {
    // The first free row passes behind the locked ones.
    std::rotate(line_at(top_), line_at(top_ + locked_rows_), line_at(top_ + locked_rows_ + 1));
    if (++top_ + screen_rows <= lines_.size()) return;
    if (lines_.size() < memory_rows_) {
        lines_.emplace_back();
        return;
    }
    std::rotate(line_at(0), line_at(1), lines_.end());
    lines_.back().clear();
    --top_;
}

void Display::roll_up(std::size_t rows) {
    for (; rows > 0 && top_ + locked_rows_ + 1 < used_rows(); --rows) scroll();
}

void Display::roll_down(std::size_t rows) {
    for (; rows > 0 && top_ > 0; --rows) {
        --top_;
        std::rotate(line_at(top_), line_at(top_ + 1), line_at(top_ + locked_rows_ + 1));
    }
}

void Display::move_to_memory_row(std::size_t memory_row) {
    memory_row = std::min(memory_row, memory_rows_ - 1);
    if (memory_row < top_) {
        roll_down(top_ - memory_row);
        row_ = locked_rows_;
        return;
    }
    while (memory_row >= top_ + screen_rows) scroll();
    row_ = memory_row - top_;
}

void Display::step_column(bool right) {
    if (column_ == (right ? screen_columns - 1 : 0)) step_row(right);
    column_ = (column_ + (right ? 1 : screen_columns - 1)) % screen_columns;
}

void Display::home() {
    roll_down(top_);
    row_ = locked_rows_;
    carriage_return();
}

void Display::home_down() {
    const std::size_t used = used_rows();
    move_to_memory_row(used > 0 ? used - 1 : 0);
    if (used > 0) line_feed();
    carriage_return();
}

void Display::line_feed() {
    if (row_ + 1 < screen_rows) {
        ++row_;
    } else {
        scroll();
    }
}

void Display::tab() {
    for (std::size_t next = column_ + 1; next <= right_margin_; ++next) {
        if (tabs_[next]) return move_to_column(next);
    }
    carriage_return();
    line_feed();
}

void Display::back_tab() {
    if (column_ <= left_margin_) {
        if (row_ == 0) return;
        --row_;
        column_ = right_margin_ + 1;
    }
    do {
        --column_;
    } while (column_ > left_margin_ && !tabs_[column_]);
}

void Display::clear_line() {
    Line& line = lines_[memory_row()];
    line.resize(std::min(line.size(), column_));
}

void Display::clear_to_end() {
    clear_line();
    lines_.resize(top_ + screen_rows);
    std::for_each(line_at(memory_row() + 1), lines_.end(), [](Line& line) { line.clear(); });
}

void Display::insert_line() {
    if (row_ < locked_rows_) return;
    lines_.emplace(line_at(memory_row()));
    column_ = 0;
    if (lines_.size() <= memory_rows_) return;
    if (top_ == 0) return lines_.pop_back();
    lines_.erase(lines_.begin());
    --top_;
}

void Display::delete_line() {
    if (row_ < locked_rows_) return;
    lines_.erase(line_at(memory_row()));
    lines_.resize(std::max(lines_.size(), top_ + screen_rows));
    column_ = 0;
}

void Display::insert_character(std::size_t end, bool with_marks) {
    if (column_ >= line().size() || column_ >= end) return;
    for (std::size_t to = std::min(end - 1, line().size()); to > column_; --to) {
        const Position moved = at(to - 1);
        with_marks ? void(at(to) = moved) : at(to).take_character(moved);
    }
    // The marks at the cursor stay, so that new text gets the look of the old.
    if (with_marks && column_ + 1 < std::min(end, line().size())) {
        const Position moved = std::exchange(at(column_ + 1), {});
        at(column_ + 1).take_character(moved);
    }
}

void Display::delete_character(std::size_t end, bool with_marks) {
    end = std::min(end, line().size());
    for (std::size_t to = column_; to < end; ++to) {
        const Position moved = to + 1 < end ? at(to + 1) : Position{};
        const bool moves_marks = with_marks && (to > column_ || moved.sets_enhancement);
        moves_marks ? void(at(to) = moved) : at(to).take_character(moved);
    }
}

void Display::set_margins(std::size_t left, std::size_t right) {
    if (left > right) return;
    left_margin_ = left;
    right_margin_ = right;
}

}  // namespace nsscope::terminal
