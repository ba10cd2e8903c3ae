// A form's cost for a column is the surprise, in bits, of each different byte that the column holds. Ten
// digits are thus far cheaper as digits than as text, and each new field has a price of its own.
#include "dissectors/inference/tiling.hpp"

#include <bit>
#include <cmath>
#include <limits>

#include "dissectors/records/value.hpp"

namespace nsscope::inference {
namespace {

constexpr double impossible = std::numeric_limits<double>::infinity();
constexpr double field_price = 8;
/// For a number whose first byte is a character in every row.
constexpr double lookalike_price = 6;
constexpr std::size_t longest_packed = 10;

using Value = GridColumn::Value;

template <typename Cost>
double cost_of(const GridColumn& column, Cost cost) {
    double sum = 0;
    for (const Value& value : column.values) sum += cost(value);
    return sum;
}

double text_cost(const GridColumn& column) {
    return cost_of(column, [&](const Value& value) {
        const char letter = value.letter;
        if (letter == ' ') return 2.0;
        if (is_upper(letter)) return 5.2;
        if (is_digit(letter) || is_lower(letter)) return 6.0;
        if (is_printable(letter)) return 8.0;
        // C fills its strings with zeros.
        if (letter == '\0') return column.is_constant() ? impossible : 7.0;
        return letter == Alphabet::none ? impossible : 12.0;
    });
}

double digit_cost(const Value& value) {
    if (!is_digit(value.letter)) return impossible;
    return value.letter == '0' ? 1.5 : 3.5;
}

double digit_pair_cost(const Value& value) {
    if (value.byte >> 4U > 9 || (value.byte & 0xFU) > 9) return impossible;
    if (value.byte == 0) return 1.5;
    return value.byte < 10 ? 5.0 : 7.0;
}

double packed_sign_cost(const Value& value) {
    const unsigned sign = value.byte & 0xFU;
    if (value.byte >> 4U > 9 || (sign != 0xC && sign != 0xD && sign != 0xF)) return impossible;
    return is_printable(value.letter) ? 6.0 : 3.5;
}

double binary_cost(const Value& value) {
    if (value.byte == 0) return 1.5;
    if (value.byte == 0xFF) return 4.0;
    return value.byte < ' ' ? 6.0 : 8.5;
}

bool holds_digits(const Grid& grid, std::size_t column) {
    return column < grid.width() && grid[column].all(is_digit);
}

/// Any flag of capitals from A to R could be an overpunched digit, so it takes more to be one.
bool is_sign(const Grid& grid, std::size_t at) {
    const GridColumn& column = grid[at];
    const bool follows_digits = at > 0 && holds_digits(grid, at - 1);
    if (!follows_digits && !holds_digits(grid, at + 1)) return false;
    if (column.is_within("+-")) return column.share_of('+') > 0;
    const std::string_view gnucobols = records::overpunched.substr(20);
    if (column.all([&](char letter) { return is_digit(letter) || is_one_of(letter, gnucobols); })) {
        return !column.all(is_digit) && (column.share(is_digit) > 0 || column.values.size() > 4) &&
               !is_ebcdic(grid.alphabet().charset());
    }
    if (!column.is_within(records::overpunched.substr(0, 20))) return false;
    if (column.share_of('{') + column.share_of('}') > 0) return true;
    const bool starts_word = at + 1 < grid.width() && grid[at + 1].share(is_letter) > 0.5;
    return follows_digits && !starts_word &&
           column.values.size() >= std::min<std::size_t>(7, grid.height() / 2 + 2);
}

/// Within a number, the bytes vary more and more. One that varies less than the last begins the next.
bool begins_binary_number(const Grid& grid, std::size_t at) {
    constexpr std::size_t enough_rows = 12;
    const GridColumn& last = grid[at - 1];
    const GridColumn& next = grid[at];
    if (last.is_constant() || last.filling_share() > 0.999) return next.is_constant() && !last.is_constant();
    return next.entropy < last.entropy - 1.5 || next.is_constant() ||
           (grid.height() >= enough_rows && next.values.back().byte < 0x80) ||
           (next.filling_share() >= 0.5 && last.filling_share() < 0.5);
}

/// The same for packed digits, but a round sum ends with zeros.
bool begins_packed_number(const Grid& grid, std::size_t at, std::size_t end) {
    const GridColumn& last = grid[at - 1];
    if (last.is_constant() || grid[at].filling_share() < 0.5 ||
        grid[at].filling_share() < last.filling_share() + 0.05)
        return false;
    return !grid.all_columns(
        at + 1, end, [&](const GridColumn& each) { return each.entropy <= std::max(grid[at].entropy, 2.0); });
}

bool is_noise(const Grid& grid, const Field& field) {
    const double most = std::min(std::log2(static_cast<double>(grid.height())), 8.0);
    return grid.all_columns(field.offset, field.end(),
                            [&](const GridColumn& each) { return each.entropy > 0.85 * most; });
}

class Tiler {
public:
    Tiler(const Grid& grid, std::size_t from, std::size_t to)
        : grid_(grid), from_(from), best_(to - from + 1) {
        for (std::size_t at = from; at < to; ++at) {
            const GridColumn& column = grid[at];
            costs_.push_back({text_cost(column), cost_of(column, digit_cost),
                              cost_of(column, digit_pair_cost), cost_of(column, binary_cost),
                              column.is_constant() && column.filling_share() > 0
                                  ? binary_cost(column.values.front())
                                  : impossible});
        }
        best_.front().cost = 0;
        for (std::size_t end = from + 1; end <= to; ++end) {
            try_run(end, Form::Text, &Costs::text, field_price);
            try_run(end, Form::Digits, &Costs::digit, field_price);
            try_run(end, Form::Opaque, &Costs::filler, field_price + 3);
            if (is_sign(grid, end - 1))
                offer(end - 1, end, Form::Sign,
                      4.0 * static_cast<double>(grid[end - 1].values.size()) - field_price);
            try_packed(end);
            try_binary(end);
        }
    }

    [[nodiscard]] Fields fields() const {
        Fields all;
        for (std::size_t end = from_ + costs_.size(); end > from_; end = all.back().offset) {
            const Step& step = best_[end - from_];
            all.push_back({.offset = step.start, .length = end - step.start, .form = step.form});
        }
        std::reverse(all.begin(), all.end());
        return all;
    }

private:
    struct Costs {
        double text = 0;
        double digit = 0;
        double digit_pair = 0;
        double binary = 0;
        double filler = 0;
    };
    /// The cheapest way to some column: the last field on it.
    struct Step {
        double cost = impossible;
        std::size_t start = 0;
        Form form = Form::Opaque;
    };

    void offer(std::size_t start, std::size_t end, Form form, double cost) {
        cost += best_[start - from_].cost;
        if (cost < best_[end - from_].cost) best_[end - from_] = {cost, start, form};
    }

    void try_run(std::size_t end, Form form, double Costs::*each, double cost) {
        for (std::size_t start = end; start > from_ && cost < impossible;) {
            cost += costs_[--start - from_].*each;
            offer(start, end, form, cost);
        }
    }

    [[nodiscard]] double number_price(std::size_t start) const {
        return field_price + (grid_[start].all(is_printable) ? lookalike_price : 0);
    }

    void try_packed(std::size_t end) {
        double cost = cost_of(grid_[end - 1], packed_sign_cost);
        for (std::size_t start = end - 1; cost < impossible; cost += costs_[--start - from_].digit_pair) {
            offer(start, end, Form::Packed, cost + number_price(start) - 1);
            if (start == from_ || end - start == longest_packed ||
                (start + 1 < end && begins_packed_number(grid_, start, end)))
                return;
        }
    }

    void try_binary(std::size_t end) {
        double cost = 0;
        for (std::size_t length = 1; length <= std::min<std::size_t>(8, end - from_); ++length) {
            const std::size_t start = end - length;
            if (length > 1 && begins_binary_number(grid_, start + 1)) return;
            cost += costs_[start - from_].binary;
            // COBOL's binary numbers have 2, 4 or 8 bytes.
            const double rarity = length == 1 ? 6 : (length == 8 ? 2 : 0);
            if (std::has_single_bit(length))
                offer(start, end, Form::Binary, cost + number_price(start) + rarity);
        }
    }

    const Grid& grid_;
    std::size_t from_;
    std::vector<Costs> costs_;
    std::vector<Step> best_;
};

}  // namespace

Fields tile(const Grid& grid, std::size_t from, std::size_t to) {
    Fields fields;
    bool last_is_noise = false;
    for (const Field& field : Tiler(grid, from, to).fields()) {
        const bool noise = field.form == Form::Binary && is_noise(grid, field);
        if (std::exchange(last_is_noise, noise) && noise) {
            fields.back().form = Form::Opaque;
            fields.back().length += field.length;
        } else {
            fields.push_back(field);
        }
    }
    return fields;
}

}  // namespace nsscope::inference
