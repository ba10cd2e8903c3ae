#include "dissectors/text/text_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstring>

namespace nsscope {
namespace {

using Fit = Column::Fit;

constexpr std::size_t narrowest_column = 8;
constexpr std::size_t date_width = 10;
constexpr std::size_t usual_line = 128;
constexpr std::size_t longest_number = 20;
/// Of a cell that stands under its row.
constexpr std::size_t below_indent = 6;

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; }

bool is_ascii(std::string_view text) {
    std::uint64_t all = 0;
    if (std::uint64_t word = 0; text.size() >= sizeof word) {
        for (std::size_t i = 0; i < text.size(); i += sizeof word) {
            std::memcpy(&word, &text[std::min(i, text.size() - sizeof word)], sizeof word);
            all |= word;
        }
    } else {
        for (const char byte : text) all |= static_cast<unsigned char>(byte);
    }
    return (all & 0x8080808080808080U) == 0;
}

/// Takes the first line of at most `width` characters off `text`.
std::string_view take_line(std::string_view& text, std::size_t width) {
    std::string_view line = text_prefix(text, width);
    std::size_t used = line.size();
    if (used < text.size()) {
        if (const std::size_t blank = text.rfind(' ', used); blank != std::string_view::npos && blank > 0) {
            line = text.substr(0, blank);
            used = blank + 1;
        } else if (const std::size_t colon = line.rfind(':'); colon != std::string_view::npos) {
            // Part of a port would read as another port.
            used = colon + 1;
            line = text.substr(0, used);
        }
    }
    text.remove_prefix(used);
    return line;
}

std::string shown(const Column& column, const Cell& cell) {
    return cell.is_known() ? cell.text() : std::string(column.unknown);
}

void append_lines(std::vector<std::string>& lines, std::string_view text) {
    for (std::size_t start = 0; start < text.size(); start += lines.back().size() + 1)
        lines.emplace_back(text.substr(start, text.find('\n', start) - start));
}

bool is_elastic(const Column& column) { return column.fit > Fit::Keep && column.fit < Fit::Drop; }

}  // namespace

std::size_t text_width(std::string_view text) {
    return is_ascii(text)
               ? text.size()
               : static_cast<std::size_t>(std::count_if(text.begin(), text.end(), starts_character));
}

std::string_view text_prefix(std::string_view text, std::size_t width) {
    if (text.size() <= width) return text;
    if (is_ascii(text.substr(0, width + 1))) return text.substr(0, width);
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (starts_character(text[i]) && width-- == 0) return text.substr(0, i);
    }
    return text;
}

std::vector<std::string_view> fold(std::string_view text, std::size_t width) {
    std::vector<std::string_view> lines;
    do {
        lines.push_back(take_line(text, std::max<std::size_t>(width, 1)));
    } while (!text.empty());
    return lines;
}

void append_hex_dump(std::string& text, std::string_view indent, Bytes bytes, Charset charset) {
    // Two groups of eight, with two blanks around each.
    constexpr std::size_t hex_width = 52;
    const std::size_t digits = fmt::formatted_size("{:04x}", bytes.size() - 1);
    const std::size_t lead = indent.size() + digits + hex_width;
    const std::string characters = dotted(bytes, charset);
    // The parts are copied over blanks.
    const std::size_t start = text.size();
    text.append((bytes.size() + 15) / 16 * (lead + 1) + characters.size(), ' ');
    char* place = &text[start];
    std::string_view rest = characters;
    for (std::size_t offset = 0; offset < bytes.size(); offset += 16) {
        const Bytes line = slice(bytes, offset, 16);
        place = std::ranges::copy(indent, place).out + digits;
        for (std::size_t i = 0; i < digits; ++i)
            *(place - 1 - i) = hex_pair(static_cast<std::uint8_t>(offset >> 4 * i)).back();
        for (std::size_t i = 0; i < line.size(); ++i)
            std::memcpy(place + 2 + 3 * i + i / 8, hex_pair(line[i]).data(), 2);
        const std::string_view shown =
            characters.size() == bytes.size() ? rest.substr(0, 16) : text_prefix(rest, 16);
        place = std::ranges::copy(shown, place + hex_width).out;
        *place++ = '\n';
        rest.remove_prefix(shown.size());
    }
}

std::vector<std::string> hex_dump(Bytes bytes, Charset charset) {
    std::string text;
    append_hex_dump(text, "", bytes, charset);
    std::vector<std::string> lines;
    append_lines(lines, text);
    return lines;
}

TableLayout::TableLayout(Columns columns, std::span<const Row> rows, std::size_t page_width, bool more_follow)
    : columns_(columns),
      page_width_(page_width),
      wanted_(columns.size()),
      dispensable_(columns.size()),
      texts_(columns.size()),
      rests_(columns.size()) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (columns[i].title.empty()) continue;
        dispensable_[i] = columns[i].fit == Fit::Drop ||
                          (columns[i].fit == Fit::DropZeros && !more_follow &&
                           std::all_of(rows.begin(), rows.end(),
                                       [&](const Row& row) { return row.cells[i].text() == "0"; }));
        wanted_[i] =
            std::max<std::size_t>(text_width(columns[i].title), more_follow ? columns[i].usual_width : 0);
        for (const Row& row : rows) {
            wanted_[i] = std::max(wanted_[i], text_width(shown(columns[i], row.cells[i])));
        }
    }
    fit();
    if (!more_follow && !rows.empty()) lift_date(rows);
}

void TableLayout::lift_date(std::span<const Row> rows) {
    bool squeezed = false;
    for (std::size_t i = 0; i < widths_.size(); ++i) squeezed |= widths_[i] > 0 && widths_[i] < wanted_[i];
    for (std::size_t i = 0; squeezed && i < columns_.size(); ++i) {
        if (columns_[i].fit != Fit::Dated) continue;
        const std::string first = rows.front().cells[i].text();
        const std::string date = first.substr(0, first.find(' '));
        if (!std::all_of(rows.begin(), rows.end(),
                         [&](const Row& row) { return row.cells[i].text().starts_with(date + " "); }))
            return;
        date_ = date;
        wanted_[i] = std::max(date.size(), wanted_[i] - date.size() - 1);
        fit();
    }
}

std::size_t TableLayout::total() const {
    std::size_t sum = 0;
    for (const std::size_t width : widths_) sum += width > 0 ? width + gap_ : 0;
    return sum - std::min(sum, gap_);
}

void TableLayout::fit() {
    // The column that is furthest above its usual width gives way first.
    const auto shrink = [this](bool below_usual) {
        while (total() > page_width_) {
            std::optional<std::size_t> widest;
            const auto excess = [&](std::size_t i) {
                return static_cast<std::ptrdiff_t>(widths_[i]) - columns_[i].usual_width;
            };
            for (std::size_t i = 0; i < widths_.size(); ++i) {
                const std::size_t least =
                    std::max(text_width(columns_[i].title),
                             columns_[i].fit == Fit::Dated ? date_width : narrowest_column);
                if (!is_elastic(columns_[i]) || widths_[i] <= least || (!below_usual && excess(i) <= 0)) {
                    continue;
                }
                if (!widest || excess(i) >= excess(*widest)) widest = i;
            }
            if (!widest) return;
            --widths_[*widest];
        }
    };
    widths_ = wanted_;
    gap_ = 2;
    if (total() > page_width_) gap_ = 1;
    for (std::size_t i = 0; i < widths_.size(); ++i) {
        if (dispensable_[i] && total() > page_width_) widths_[i] = 0;
    }
    shrink(false);
    shrink(true);
    // The last column may use whatever is left.
    const auto last =
        std::find_if(widths_.rbegin(), widths_.rend(), [](std::size_t width) { return width > 0; });
    const auto index = static_cast<std::size_t>(widths_.rend() - last) - 1;
    if (last != widths_.rend() && columns_[index].align == Column::Align::Left && total() < page_width_) {
        *last += page_width_ - total();
    }
}

void TableLayout::take(const Row& row) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (widths_[i] == 0) continue;
        const Cell& cell = row.cells[i];
        if (const auto* own = std::get_if<std::string>(&cell.value)) {
            rests_[i] = *own;
        } else if (const auto* number = std::get_if<std::uint64_t>(&cell.value)) {
            // Most cells are numbers, and a new string for each shows in the benchmark.
            std::string& digits = texts_[i];
            if (digits.size() < longest_number) digits.resize(longest_number);
            rests_[i] = {digits.data(), std::to_chars(digits.data(), digits.data() + longest_number,
                                                      static_cast<std::int64_t>(*number))
                                            .ptr};
        } else {
            rests_[i] = cell.is_known() ? std::string_view(texts_[i] = cell.text()) : columns_[i].unknown;
        }
        if (is_lifted(i)) rests_[i].remove_prefix(std::min(date_.size() + 1, rests_[i].size()));
    }
}

bool TableLayout::widen() {
    bool widened = false;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (widths_[i] == 0 || rests_[i].size() <= widths_[i] || is_elastic(columns_[i])) continue;
        const std::size_t width = text_width(rests_[i]);
        widened |= width > widths_[i];
        wanted_[i] = std::max(wanted_[i], width);
    }
    if (widened) fit();
    return widened;
}

void TableLayout::append_line(std::string& text, bool one_line) {
    // The parts are copied over blanks, and what is left of those is taken off again.
    std::size_t place = text.size();
    std::size_t end = place;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (widths_[i] == 0) continue;
        const bool wraps = is_elastic(columns_[i]) && columns_[i].fit != Fit::Cut && !one_line;
        std::string_view part = wraps ? take_line(rests_[i], widths_[i]) : std::exchange(rests_[i], {});
        std::size_t width = text_width(part);
        const bool cut = width > widths_[i];
        if (cut) {
            part = text_prefix(part, widths_[i] - std::min<std::size_t>(widths_[i], 2));
            width = widths_[i];
        }
        const bool right = columns_[i].align == Column::Align::Right;
        if (right) place += widths_[i] - width;
        if (width > 0) {
            end = place + part.size() + (cut ? 2 : 0);
            if (end > text.size()) text.resize(end + usual_line, ' ');
            part.copy(&text[place], part.size());
            if (cut) text[end - 2] = text[end - 1] = '.';
            place = end;
        }
        place += (right ? 0 : widths_[i] - width) + gap_;
    }
    text.resize(end);
    text += '\n';
}

std::string TableLayout::heading() const {
    TableLayout titles = *this;
    for (std::size_t i = 0; i < columns_.size(); ++i)
        titles.rests_[i] = is_lifted(i) ? date_ : columns_[i].title;
    std::string text;
    titles.append_line(text, true);
    text.pop_back();
    return text;
}

void TableLayout::append_taken(std::string& text, bool one_line) {
    std::size_t last = columns_.size() - 1;
    while (last > 0 && widths_[last] == 0) --last;
    const bool goes_below = !one_line && columns_[last].fit == Fit::Below &&
                            widths_[last] < columns_[last].usual_width &&
                            text_width(rests_[last]) > widths_[last];
    std::string_view below = goes_below ? std::exchange(rests_[last], {}) : std::string_view();
    do {
        append_line(text, one_line);
    } while (std::any_of(rests_.begin(), rests_.end(), [](std::string_view rest) { return !rest.empty(); }));
    const std::size_t room = std::max(page_width_, below_indent + narrowest_column) - below_indent;
    while (!below.empty()) text.append(below_indent, ' ').append(take_line(below, room)) += '\n';
}

void TableLayout::append(std::string& text, const Row& row, bool one_line) {
    take(row);
    append_taken(text, one_line);
}

bool TableLayout::append_widening(std::string& text, const Row& row) {
    take(row);
    const bool widened = widen();
    if (widened) {
        std::fill(rests_.begin(), rests_.end(), std::string_view());
        take(row);
    }
    append_taken(text, false);
    return widened;
}

void append_table(std::vector<std::string>& lines, Columns columns, std::span<const Row> rows,
                  std::size_t width) {
    TableLayout layout(columns, rows, width, false);
    lines.push_back(layout.heading());
    for (const Row& row : rows) {
        std::string text;
        layout.append(text, row);
        append_lines(lines, text);
    }
}

}  // namespace nsscope
