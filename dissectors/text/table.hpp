// A view is one table of typed columns, whatever renders it.
#pragma once

#include <concepts>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "dissectors/text/clock.hpp"

namespace nsscope {

enum class Format : std::uint8_t { Text, Json, Csv, Dot };

struct Column {
    /// What text does with a cell that is too wide for the page.
    enum class Fit : std::uint8_t {
        Keep,
        Wrap,
        Below,  ///< as Wrap, but under its row if the column is narrower than usual; for the last one shown
        Dated,  ///< as Wrap, but first a date that every row begins with moves up into the title
        Cut,
        Drop,       ///< the column is left out first
        DropZeros,  ///< as Drop if every row has 0 in it, and otherwise as Keep
    };
    enum class Align : std::uint8_t { Left, Right };

    /// In JSON and CSV. Empty for a column that only people see.
    std::string_view key;
    /// In text. Empty for a column that only programs see.
    std::string_view title;
    Align align = Align::Left;
    Fit fit = Fit::Keep;
    /// The width to expect when rows must be printed before the later ones are known.
    std::uint8_t usual_width = 0;
    /// What text shows where the value is not known.
    std::string_view unknown = "--";
};

using Columns = std::span<const Column>;

/// Written as it is for programs: JSON, or a number that no type here holds.
struct Verbatim {
    std::string text;

    auto operator<=>(const Verbatim&) const = default;
};

/// Nothing means not known. A number may be negative, in two's complement. Text is always safe to print.
struct Cell {
    std::variant<std::monostate, std::uint64_t, Duration, bool, std::string, Verbatim, Moment> value;

    Cell() = default;
    template <typename Number>
        requires std::integral<Number> || std::is_enum_v<Number>
    Cell(Number number) : value(static_cast<std::uint64_t>(number)) {}
    Cell(bool flag) : value(flag) {}
    Cell(Duration time) : value(time) {}
    Cell(Moment time) : value(time) {}
    Cell(Verbatim text) : value(std::move(text)) {}
    Cell(std::string text) : value(std::move(text)) {}
    Cell(std::string_view text) : value(std::in_place_type<std::string>, text) {}
    Cell(const char* text) : Cell(std::string_view(text)) {}
    template <typename Value>
    Cell(const std::optional<Value>& maybe) : Cell(maybe ? Cell(*maybe) : Cell()) {}

    /// Empty text is not known.
    static Cell unless_empty(std::string_view text) { return text.empty() ? Cell() : Cell(text); }

    [[nodiscard]] bool is_known() const { return value.index() != 0; }
    /// For people. Times have microseconds.
    [[nodiscard]] std::string text() const;
};

/// How much attention a row deserves. Its words say so too; this only adds colour.
enum class Tone : std::uint8_t { Plain, Accent, Warning, Error };

struct Row {
    std::vector<Cell> cells;
    Tone tone = Tone::Plain;
};

}  // namespace nsscope
