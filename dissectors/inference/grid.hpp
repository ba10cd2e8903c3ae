// Messages of one kind, one above the other, and what each column of bytes holds.
#pragma once

#include "dissectors/inference/alphabet.hpp"

namespace nsscope::inference {

struct GridColumn {
    struct Value {
        std::uint8_t byte = 0;
        char letter = 0;
        /// Of the rows.
        double share = 0;
    };
    /// In order of byte.
    std::vector<Value> values;
    /// In bits.
    double entropy = 0;

    [[nodiscard]] bool is_constant() const { return values.size() == 1; }
    /// Whether every row has one of these letters.
    [[nodiscard]] bool is_within(std::string_view letters) const {
        return all([&](char letter) { return is_one_of(letter, letters); });
    }
    template <typename Test>
    [[nodiscard]] bool all(Test test) const {
        return std::all_of(values.begin(), values.end(),
                           [&](const Value& each) { return test(each.letter); });
    }
    template <typename Test>
    [[nodiscard]] double share(Test test) const {
        double sum = 0;
        for (const Value& each : values) sum += test(each.letter) ? each.share : 0;
        return sum;
    }
    [[nodiscard]] double share_of(char wanted) const {
        return share([wanted](char letter) { return letter == wanted; });
    }
    /// Of 00 and FF, with which a binary number begins.
    [[nodiscard]] double filling_share() const {
        return (values.front().byte == 0 ? values.front().share : 0) +
               (values.back().byte == 0xFF ? values.back().share : 0);
    }
};

/// Two rows, of which the second came soon after the first.
struct Succession {
    std::size_t earlier = 0;
    std::size_t later = 0;
};
/// Among all messages, and within each circuit.
using Successions = std::array<std::vector<Succession>, 2>;

class Grid {
public:
    /// It is as wide as its shortest row, and at most `width`. There must be a row.
    Grid(Rows rows, const Alphabet& alphabet, std::size_t width = SIZE_MAX);

    [[nodiscard]] const Rows& rows() const { return rows_; }
    [[nodiscard]] std::size_t height() const { return rows_.size(); }
    [[nodiscard]] std::size_t width() const { return columns_.size(); }
    [[nodiscard]] const GridColumn& operator[](std::size_t column) const { return columns_[column]; }
    [[nodiscard]] const Alphabet& alphabet() const { return alphabet_; }
    [[nodiscard]] char letter(std::size_t row, std::size_t column) const {
        return alphabet_.letter(rows_[row][column]);
    }
    /// Of columns that hold only digits.
    [[nodiscard]] unsigned number(std::size_t row, std::size_t column, std::size_t digits) const;

    template <typename Test>
    [[nodiscard]] bool all_columns(std::size_t from, std::size_t to, Test test) const {
        return std::all_of(columns_.begin() + static_cast<std::ptrdiff_t>(from),
                           columns_.begin() + static_cast<std::ptrdiff_t>(to), test);
    }
    [[nodiscard]] bool is_constant(std::size_t from, std::size_t to) const {
        return all_columns(from, to, [](const GridColumn& each) { return each.is_constant(); });
    }
    /// How many different values those columns have together.
    [[nodiscard]] std::size_t distinct(std::size_t from, std::size_t to) const;
    /// From 0 if a column says nothing of the one before it, to 1 if either gives the other. Rows that have
    /// `padding` in the first are left out. Nothing if that leaves too little to tell.
    [[nodiscard]] std::optional<double> dependence(std::size_t column, char padding) const;

private:
    Rows rows_;
    const Alphabet& alphabet_;
    std::vector<GridColumn> columns_;
};

}  // namespace nsscope::inference
