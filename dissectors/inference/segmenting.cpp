#include "dissectors/inference/segmenting.hpp"

#include "dissectors/inference/dates.hpp"
#include "dissectors/inference/tiling.hpp"

namespace nsscope::inference {
namespace {

/// COBOL 85's.
constexpr std::size_t most_digits = 18;

/// `boundaries` that lie outside it are passed over.
Fields divided(const Field& run, Boundaries boundaries) {
    boundaries.push_back(run.end());
    std::sort(boundaries.begin(), boundaries.end());
    Fields parts;
    std::size_t start = run.offset;
    for (const std::size_t end : boundaries) {
        if (end <= start || end > run.end()) continue;
        parts.push_back({.offset = start, .length = end - start, .form = run.form});
        start = end;
    }
    return parts;
}

void add_all(Fields& fields, const Fields& more) { fields.insert(fields.end(), more.begin(), more.end()); }

void add_stretch(Fields& fields, const Grid& grid, std::size_t from, std::size_t to, const Hints& hints) {
    const Fields runs = tile(grid, from, to);
    for (auto run = runs.begin(); run != runs.end(); ++run) {
        if (run->form == Form::Text) {
            for (const Field& part : divided(*run, hints.edges))
                add_all(fields, divided(part, text_boundaries(grid, part)));
        } else if (run->form == Form::Digits) {
            const bool is_signed =
                run + 1 != runs.end() && run[1].form == Form::Sign && !grid[run->end()].is_within("+-");
            Boundaries known = counter_ends(grid, *run, hints.successions);
            known.insert(known.end(), hints.edges.begin(), hints.edges.end());
            for (const Field& part : divided(*run, known)) {
                add_all(fields,
                        divided(part, digit_boundaries(grid, part, is_signed && part.end() == run->end())));
            }
        } else {
            fields.push_back(*run);
        }
    }
}

/// Makes one field of those that the tiling had to take apart.
class Joiner {
public:
    Joiner(const Grid& grid, Fields fields) : grid_(grid), fields_(std::move(fields)) {}

    Fields joined() {
        for (std::size_t i = 0; i < fields_.size(); ++i) {
            if (fields_[i].form == Form::Sign && grid_[fields_[i].offset].is_within("+-")) {
                trailing_signs_ += (is_digits(i - 1) ? 1 : 0) - (is_digits(i + 1) ? 1 : 0);
            }
        }
        for (std::size_t i = 0; i < fields_.size(); ++i) {
            if (fields_[i].form == Form::Sign) i = join_sign(i);
        }
        for (std::size_t i = 1; i < fields_.size();) {
            if (!is_one_text(i)) {
                ++i;
                continue;
            }
            join(i).form = Form::Text;
            i = std::max<std::size_t>(i - 1, 1);
        }
        for (Field& field : fields_) {
            if (field.form == Form::Digits && field.length > 2 * most_digits)
                field = {.offset = field.offset, .length = field.length};
        }
        return std::move(fields_);
    }

private:
    /// It is nothing more than that so far. The index may lie outside.
    [[nodiscard]] bool is_bare(std::size_t i, Form form) const {
        return i < fields_.size() && fields_[i].form == form && fields_[i].meaning == Meaning::None &&
               !fields_[i].has_sign;
    }
    [[nodiscard]] bool is_digits(std::size_t i) const { return is_bare(i, Form::Digits); }

    /// With the one before it.
    Field& join(std::size_t i) {
        fields_[i - 1].length += fields_[i].length;
        fields_.erase(fields_.begin() + static_cast<std::ptrdiff_t>(i));
        return fields_[i - 1];
    }

    /// Returns the index of the number.
    std::size_t join_sign(std::size_t i) {
        const GridColumn& column = grid_[fields_[i].offset];
        records::SignPlace place{!is_digits(i - 1), column.is_within("+-")};
        if (is_digits(i - 1) && is_digits(i + 1)) {
            // A first digit is mostly zero, and a program writes all its signs alike.
            const double zeros = column.share([](char letter) { return is_one_of(letter, "{}0p"); });
            place.leading = place.separate ? trailing_signs_ <= 0
                                           : zeros > 0.8 && grid_[fields_[i].offset - 1].share_of('0') < 0.2;
        }
        const bool has_digits = is_digits(place.leading ? i + 1 : i - 1);
        if (has_digits) join(place.leading ? i + 1 : i--);
        fields_[i].form = has_digits || !place.separate ? Form::Digits : Form::Text;
        fields_[i].has_sign = fields_[i].form == Form::Digits;
        if (has_digits) fields_[i].sign = place;
        return i;
    }

    /// Whether the field and the one before it are text that has digits in it, as AB-1234 and 12 HIGH ST
    /// have.
    [[nodiscard]] bool is_one_text(std::size_t i) const {
        const auto is_loose = [&](std::size_t each) { return is_digits(each) || is_bare(each, Form::Text); };
        if (!is_loose(i - 1) || !is_loose(i)) return false;
        const std::size_t at = fields_[i].offset;
        const auto is_tie = [&](std::size_t column) {
            return grid_[column].is_constant() && grid_[column].is_within("-/.:,");
        };
        if (is_tie(at) || (is_tie(at - 1) && is_digits(i))) return grid_[at - 1].share_of(' ') == 0;
        if (is_digits(i - 1) && !is_digits(i)) {
            const GridColumn& next = grid_[at];
            return next.share(is_digit) > 0.05 && next.share_of(' ') > 0 &&
                   next.share(is_digit) + next.share_of(' ') > 0.9;
        }
        if (!is_digits(i))
            return grid_[at - 1].all(is_digit) && grid_[at].is_within(" ") &&
                   grid_.is_constant(at, fields_[i].end());
        // Digits that letters lead up to and padding follows.
        const std::size_t after = fields_[i].end();
        return grid_[at - 1].all(is_letter) && is_bare(i + 1, Form::Text) && grid_[after].share_of(' ') > 0 &&
               grid_[after].share(is_letter) == 0 && grid_[at].share_of('0') < 0.5;
    }

    const Grid& grid_;
    Fields fields_;
    /// How many more of the separate signs can only be trailing than can only be leading.
    int trailing_signs_ = 0;
};

}  // namespace

Fields segment(const Grid& grid, const Hints& hints) {
    Fields fields;
    const auto fill_to = [&](std::size_t end) {
        const std::size_t start = fields.empty() ? 0 : fields.back().end();
        add_stretch(fields, grid, start, end, hints);
    };
    for (const Field& known : find_dates(grid, hints.fields)) {
        fill_to(known.offset);
        fields.push_back(known);
    }
    fill_to(grid.width());
    return Joiner(grid, std::move(fields)).joined();
}

}  // namespace nsscope::inference
