#include "dissectors/inference/dates.hpp"

#include <fmt/format.h>

#include <set>

namespace nsscope::inference {
namespace {

/// The longer and the likelier come first. A dash stands for any one separator.
constexpr auto patterns = std::to_array<std::string_view>(
    {"YYYY-MM-DD", "MM-DD-YYYY", "DD-MM-YYYY", "YYYYMMDD", "MMDDYYYY", "DDMMYYYY", "hh-mm-ss", "YY-MM-DD",
     "MM-DD-YY", "DD-MM-YY", "YYMMDD", "MMDDYY", "DDMMYY", "hhmmss"});

bool has_shape(const Grid& grid, std::size_t at, std::string_view pattern) {
    if (at + pattern.size() > grid.width()) return false;
    const std::string_view separators = pattern.front() == 'h' ? ":" : "-/.";
    return std::all_of(pattern.begin(), pattern.end(), [&](char symbol) {
        const GridColumn& column = grid[at++];
        return symbol == '-' ? column.is_constant() && column.is_within(separators) : column.all(is_digit);
    });
}

/// The values of one part, such as the month. Empty if any is out of range.
std::set<unsigned> part_of(const Grid& grid, std::size_t at, std::string_view pattern, char symbol,
                           unsigned least, unsigned most) {
    const std::size_t start = pattern.find(symbol);
    std::set<unsigned> values;
    for (std::size_t row = 0; row < grid.height(); ++row) {
        const unsigned value = grid.number(row, at + start, pattern.rfind(symbol) + 1 - start);
        if (value < least || value > most) return {};
        values.insert(value);
    }
    return values;
}

/// Nothing unless the columns hold such dates or times. Otherwise, the less the likelier.
std::optional<std::size_t> doubt_of(const Grid& grid, std::size_t at, std::string_view pattern) {
    if (!has_shape(grid, at, pattern)) return std::nullopt;
    const auto part = [&](char symbol, unsigned least, unsigned most) {
        return part_of(grid, at, pattern, symbol, least, most);
    };
    const bool is_separated = pattern.find('-') != std::string_view::npos;
    if (pattern.front() == 'h') {
        const auto hours = part('h', 0, 23);
        const auto minutes = hours.empty() ? hours : part('m', 0, 59);
        const auto seconds = minutes.empty() ? minutes : part('s', 0, 59);
        if (seconds.empty()) return std::nullopt;
        const bool is_telling =
            seconds.size() >= 10 && *seconds.rbegin() >= 45 && *hours.rbegin() > 0 && minutes.size() > 1;
        return is_separated || is_telling ? std::optional<std::size_t>(0) : std::nullopt;
    }
    const bool has_century = pattern.find("YYYY") != std::string_view::npos;
    const auto months = part('M', 1, 12);
    const auto days = months.empty() ? months : part('D', 1, 31);
    const auto years = days.empty() ? days : (has_century ? part('Y', 1900, 2099) : part('Y', 0, 99));
    if (years.empty()) return std::nullopt;
    // Small numbers side by side look like a date too.
    const bool is_telling = days.size() >= 4 && *days.rbegin() > 12 && *years.rbegin() > 0 &&
                            (months.size() > 1 || years.size() == 1);
    return has_century || is_separated || is_telling ? std::optional(years.size()) : std::nullopt;
}

Meaning meaning_of(std::string_view pattern) {
    return pattern.front() == 'h' ? Meaning::Time : Meaning::Date;
}

}  // namespace

Fields find_dates(const Grid& grid, Fields taken) {
    std::vector<std::pair<std::size_t, Field>> candidates;
    for (const std::string_view pattern : patterns) {
        const Form form = pattern.find('-') == std::string_view::npos ? Form::Digits : Form::Text;
        for (std::size_t at = 0; at < grid.width(); ++at) {
            if (const auto doubt = doubt_of(grid, at, pattern)) {
                candidates.emplace_back(*doubt, Field{.offset = at,
                                                      .length = pattern.size(),
                                                      .form = form,
                                                      .meaning = meaning_of(pattern),
                                                      .pattern = pattern});
            }
        }
    }
    const auto rank = [](const auto& each) {
        const Field& field = each.second;
        return std::tuple(SIZE_MAX - field.length, field.meaning, field.length == 6 ? each.first : 0,
                          field.offset);
    };
    std::stable_sort(candidates.begin(), candidates.end(),
                     [&](const auto& left, const auto& right) { return rank(left) < rank(right); });
    for (const auto& candidate : candidates) {
        const Field& date = candidate.second;
        const auto overlaps = [&](const Field& each) {
            return each.offset < date.end() && date.offset < each.end();
        };
        if (std::none_of(taken.begin(), taken.end(), overlaps)) taken.push_back(date);
    }
    std::sort(taken.begin(), taken.end(),
              [](const Field& left, const Field& right) { return left.offset < right.offset; });
    return taken;
}

void recognize_date(Field& field, const std::vector<std::int64_t>& values) {
    static const Alphabet ascii(Charset::Ascii);
    for (const std::size_t digits : {6U, 8U}) {
        std::vector<std::string> texts;
        texts.reserve(values.size());
        for (const std::int64_t value : values) texts.push_back(fmt::format("{:0{}}", value, digits));
        if (std::any_of(texts.begin(), texts.end(),
                        [&](const std::string& each) { return each.size() != digits; }))
            continue;
        Rows rows(texts.size());
        std::transform(texts.begin(), texts.end(), rows.begin(), bytes_of);
        const Fields dates = find_dates(Grid(std::move(rows), ascii), {});
        if (dates.empty() || dates.front().length != digits) continue;
        field.meaning = dates.front().meaning;
        field.pattern = dates.front().pattern;
        return;
    }
}

}  // namespace nsscope::inference
