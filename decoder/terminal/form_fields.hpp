// What the marks in display memory add up to: fields, their labels, and the places that hold secrets.
#pragma once

#include <string>

#include "decoder/terminal/display.hpp"

namespace nsscope::terminal {

/// Twice what VPLUS allows in a form.
inline constexpr std::size_t most_fields = 256;

/// A field, as far as it lies on one line.
struct Stretch {
    std::size_t first = 0;
    std::size_t end = 0;
    FieldKind kind = FieldKind::Unprotected;
};

struct Field {
    std::size_t row = 0;
    std::size_t column = 0;
    /// It may go on over several lines.
    std::size_t width = 0;
    FieldKind kind = FieldKind::Unprotected;
    /// The text before it, or else above it.
    std::string label;
    /// It is invisible, or its label says password.
    bool secret = false;
};

std::vector<Stretch> stretches_of(const Line& line);
/// The fields that the terminal sends, in their order.
std::vector<Field> fields_of(Lines lines);
/// The bytes of a line from `first` up to `end`, with blanks for line drawing.
std::string text_of(const Line& line, std::size_t first = 0, std::size_t end = screen_columns);
std::string value_of(Lines lines, const Field& field);

using ColumnSet = std::bitset<screen_columns>;

ColumnSet invisible_columns(const Line& line);
/// Those, and the columns of secret fields and of passwords in commands.
ColumnSet secret_columns(Lines lines, std::size_t row);

}  // namespace nsscope::terminal
