// Fitting text and tables to a width, for every renderer that works in character cells.
#pragma once

#include "dissectors/text/table.hpp"

namespace nsscope {

/// In characters. Everything that `printable` gives is one cell wide.
std::size_t text_width(std::string_view text);
/// The first `width` characters.
std::string_view text_prefix(std::string_view text, std::size_t width);
/// At least one line, none wider than `width`; broken at a blank where there is one, or else after a colon.
std::vector<std::string_view> fold(std::string_view text, std::size_t width);
/// Lines of 16 bytes: offset, hex and characters.
std::vector<std::string> hex_dump(Bytes bytes, Charset charset);
/// The same, each with `indent` before it and a newline after it.
void append_hex_dump(std::string& text, std::string_view indent, Bytes bytes, Charset charset);

/// The widths of a table's columns on a page.
class TableLayout {
public:
    /// `more_follow` leaves room for rows that are not among `rows`.
    TableLayout(Columns columns, std::span<const Row> rows, std::size_t page_width, bool more_follow);

    [[nodiscard]] std::string heading() const;
    /// Appends the row and a newline; several lines if a cell wraps, unless `one_line`.
    void append(std::string& text, const Row& row, bool one_line = false);
    /// The same, after widening any column that may not be cut and is too narrow for it. Returns whether any
    /// was.
    bool append_widening(std::string& text, const Row& row);

private:
    void fit();
    void lift_date(std::span<const Row> rows);
    [[nodiscard]] std::size_t total() const;
    [[nodiscard]] bool is_lifted(std::size_t column) const {
        return !date_.empty() && columns_[column].fit == Column::Fit::Dated;
    }
    void take(const Row& row);
    bool widen();
    void append_taken(std::string& text, bool one_line);
    void append_line(std::string& text, bool one_line);

    Columns columns_;
    std::size_t page_width_;
    /// What each column would like, and what it gets; 0 leaves it out.
    std::vector<std::size_t> wanted_;
    std::vector<std::size_t> widths_;
    std::vector<bool> dispensable_;
    std::size_t gap_ = 2;
    /// The title of the `Dated` column, if its cells go without it.
    std::string date_;
    /// Of the row in hand: the cells that are not text already, and what is still to be printed of each.
    std::vector<std::string> texts_;
    std::vector<std::string_view> rests_;
};

/// Appends the heading and rows of the columns that have titles.
void append_table(std::vector<std::string>& lines, Columns columns, std::span<const Row> rows,
                  std::size_t width);

}  // namespace nsscope
