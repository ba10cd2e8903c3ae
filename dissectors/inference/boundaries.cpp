#include "dissectors/inference/boundaries.hpp"

namespace nsscope::inference {
namespace {

/// Values from a short list make their columns depend on each other.
class Bonds {
public:
    Bonds(const Grid& grid, const Field& run, char padding) : start_(run.offset), bonds_(run.length + 1) {
        for (std::size_t at = run.offset + 1; at < run.end(); ++at)
            bonds_[at - start_] = grid.dependence(at, padding);
    }

    /// With the column before it.
    [[nodiscard]] bool is_bound(std::size_t at) const { return bonds_[at - start_].value_or(0) > 0.25; }
    /// A list's values end or begin here.
    [[nodiscard]] bool is_edge(std::size_t at) const {
        return is_free(at) && (is_bound(at - 1) || is_bound(at + 1));
    }
    [[nodiscard]] bool is_free(std::size_t at) const { return bonds_[at - start_].value_or(1) < 0.05; }

private:
    std::size_t start_;
    std::vector<std::optional<double>> bonds_;
};

bool counts_up(const Grid& grid, std::size_t end, std::size_t digits, const std::vector<Succession>& steps) {
    constexpr std::size_t fewest_steps = 8;
    const unsigned modulus = digits == 2 ? 100 : 1000;
    const unsigned longest_step = digits == 2 ? 9 : 30;
    const auto is_step = [&](const Succession& each) {
        const unsigned step = (grid.number(each.later, end - digits, digits) + modulus -
                               grid.number(each.earlier, end - digits, digits)) %
                              modulus;
        return step > 0 && step <= longest_step;
    };
    return steps.size() >= fewest_steps &&
           static_cast<std::size_t>(std::count_if(steps.begin(), steps.end(), is_step)) * 10 >=
               steps.size() * 9;
}

class DigitRun {
public:
    DigitRun(const Grid& grid, const Field& run, bool is_signed)
        : grid_(grid), run_(run), bonds_(grid, run, '0'), is_signed_(is_signed) {}

    [[nodiscard]] Boundaries boundaries() const {
        Boundaries all;
        for (std::size_t at = run_.offset + 1; at < run_.end(); ++at) {
            if (is_round(at) || is_round(at + 1)) {
                // A sum's last digits.
                if (is_round(at) && !is_round(at + 1) && at + 1 < run_.end() && !is_zeros(at + 1))
                    all.push_back(++at);
            } else if (begins_number(at)) {
                all.push_back(at);
            }
        }
        return all;
    }

private:
    /// As the cents of prices end.
    [[nodiscard]] bool is_round(std::size_t at) const {
        if (at >= run_.end() || at < run_.offset + 2) return false;
        const GridColumn& column = grid_[at];
        return !column.is_constant() && column.is_within("059") &&
               column.share_of('0') + column.share_of('5') > 0 && grid_[at - 2].entropy > 2 &&
               grid_.height() >= 10;
    }

    /// Too few to be a field, and nothing but zeros, up to the run's end.
    [[nodiscard]] bool is_zeros(std::size_t at) const {
        return run_.end() - at <= 2 && !is_signed_ &&
               grid_.all_columns(at, run_.end(), [](const GridColumn& each) { return each.is_within("0"); });
    }

    /// A number's digits vary more and more from left to right, so one that varies less begins the next.
    [[nodiscard]] bool begins_number(std::size_t at) const {
        const GridColumn& last = grid_[at - 1];
        const GridColumn& next = grid_[at];
        if (last.is_constant() || is_zeros(at)) return false;
        const auto variety =
            static_cast<double>(std::min(grid_.distinct(std::max(at, run_.offset + 4) - 4, at + 1),
                                         grid_.distinct(at - 1, std::min(at + 4, run_.end()))));
        if (next.is_constant()) {
            const bool has_second = at + 1 < run_.end() && grid_[at + 1].is_constant();
            return grid_.height() >= 8 || (next.is_within("0") && has_second);
        }
        if (next.share_of('0') >= 0.5 && next.share_of('0') > last.share_of('0') + 0.2 + 2 / variety)
            return true;
        if (bonds_.is_bound(at)) return false;
        const bool lacks_zero = next.share_of('0') == 0 && last.share_of('0') > 0 && variety >= 60;
        return lacks_zero || bonds_.is_edge(at) || next.entropy < last.entropy - 0.12 - 12 / variety;
    }

    const Grid& grid_;
    const Field& run_;
    Bonds bonds_;
    bool is_signed_;
};

class TextRun {
public:
    TextRun(const Grid& grid, const Field& run) : grid_(grid), run_(run), bonds_(grid, run, ' ') {}

    [[nodiscard]] Boundaries boundaries() const {
        Boundaries all;
        for (std::size_t at = run_.offset + 1; at < run_.end(); ++at) {
            const std::size_t start = all.empty() ? run_.offset : all.back();
            if (follows_padding(at) || is_at_constant(at, start) || parts_full_fields(at)) all.push_back(at);
        }
        return all;
    }

private:
    static bool is_padding(char letter) { return letter == ' ' || letter == '\0'; }
    [[nodiscard]] double padding_share(std::size_t at) const { return grid_[at].share(is_padding); }

    /// The share of rows in which text starts here, after `blanks` of padding.
    template <typename Test>
    [[nodiscard]] double starts(std::size_t at, std::size_t blanks, Test test) const {
        if (at < run_.offset + blanks || at >= run_.end()) return 0;
        double count = 0;
        for (std::size_t row = 0; row < grid_.height(); ++row) {
            const bool is_after =
                is_padding(grid_.letter(row, at - 1)) && is_padding(grid_.letter(row, at - blanks));
            count += is_after && test(grid_.letter(row, at)) ? 1 : 0;
        }
        return count / static_cast<double>(grid_.height());
    }

    [[nodiscard]] bool follows_padding(std::size_t at) const {
        const auto is_text = [](char letter) { return !is_padding(letter); };
        const auto is_figure = [](char letter) { return is_digit(letter) || is_one_of(letter, "-+$"); };
        if (starts(at, 2, is_text) >= 0.02) {
            // An edited number is set to the right, so it starts in one column or another.
            return starts(at, 2, is_figure) == 0 ||
                   starts(at - 1, 1, is_figure) + starts(at + 1, 2, is_figure) == 0;
        }
        // One blank may part two words.
        const double blanks = padding_share(at - 1);
        return blanks >= 0.1 && blanks < 0.999 && padding_share(at) == 0 && grid_.height() >= 20 &&
               is_unrelated(at);
    }

    /// Whether the column holds the same after a blank as after anything else.
    [[nodiscard]] bool is_unrelated(std::size_t at) const {
        return grid_[at].is_constant() || grid_.dependence(at, Alphabet::none).value_or(1) < 0.1;
    }

    [[nodiscard]] bool is_word(std::size_t from, std::size_t to) const {
        return to <= run_.end() && grid_.all_columns(from, to, [](const GridColumn& each) {
            return each.is_constant() && !each.is_within(" -/.:,");
        });
    }

    [[nodiscard]] bool is_at_constant(std::size_t at, std::size_t start) const {
        if (grid_.height() < 8) return false;
        if (!grid_[at].is_constant()) return at >= start + 2 && is_word(start, at) && padding_share(at) < 0.5;
        return !grid_[at - 1].is_constant() && is_word(at, at + 2);
    }

    /// It has a few letters, whatever its neighbours hold.
    [[nodiscard]] bool is_flag(std::size_t at) const {
        return grid_[at].values.size() <= 4 && padding_share(at) == 0 &&
               (at == run_.offset || !bonds_.is_bound(at)) && !bonds_.is_bound(at + 1);
    }

    [[nodiscard]] bool parts_full_fields(std::size_t at) const {
        const GridColumn& last = grid_[at - 1];
        const GridColumn& next = grid_[at];
        if (last.is_constant() || next.is_constant()) return false;
        if (padding_share(at) > 0 || (last.all(is_digit) && next.share(is_digit) > 0.5)) return false;
        if (next.all(is_digit) && last.share(is_digit) == 0 && at + 1 < run_.end() &&
            grid_[at + 1].share(is_digit) > 0.5)
            return true;
        if (next.all(is_upper) && last.share(is_lower) > 0.5 && grid_.height() >= 8) return true;
        return bonds_.is_edge(at) || (bonds_.is_free(at) && (is_flag(at - 1) || is_flag(at)));
    }

    const Grid& grid_;
    const Field& run_;
    Bonds bonds_;
};

}  // namespace

Boundaries counter_ends(const Grid& grid, const Field& run, const Successions& successions) {
    Boundaries all;
    // On one circuit, a counter that all share takes such long steps that its last digit seems another field.
    for (const auto* steps = successions.begin(); steps != successions.end() && all.empty(); ++steps) {
        for (std::size_t start = run.offset, end = start + 2; end <= run.end(); ++end) {
            if ((end >= start + 2 && counts_up(grid, end, 2, *steps)) ||
                (end >= start + 3 && counts_up(grid, end, 3, *steps))) {
                all.push_back(start = end);
            }
        }
    }
    return all;
}

Boundaries digit_boundaries(const Grid& grid, const Field& run, bool is_signed) {
    return DigitRun(grid, run, is_signed).boundaries();
}

Boundaries text_boundaries(const Grid& grid, const Field& run) { return TextRun(grid, run).boundaries(); }

}  // namespace nsscope::inference
