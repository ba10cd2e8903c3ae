#include "dissectors/text/row_formats.hpp"

#include <fmt/format.h>

namespace nsscope {
namespace {

bool is_timestamp(const Cell& cell) {
    const auto* moment = std::get_if<Moment>(&cell.value);
    return moment != nullptr && moment->form == Moment::Form::Timestamp;
}

/// A number, a time or a truth value, for programs.
std::string exact_text(const Cell& cell) {
    if (const auto* time = std::get_if<Duration>(&cell.value)) return seconds_text(*time, 9);
    if (const auto* flag = std::get_if<bool>(&cell.value)) return *flag ? "true" : "false";
    const auto* moment = std::get_if<Moment>(&cell.value);
    if (moment == nullptr) return cell.text();
    return is_timestamp(cell) ? timestamp_text(moment->start + moment->elapsed)
                              : seconds_text(moment->elapsed, 9);
}

std::string csv_text(const Cell& cell) {
    std::string text = exact_text(cell);
    // A spreadsheet would run text that starts like a formula.
    if (const std::size_t first = text.find_first_not_of(' ');
        std::holds_alternative<std::string>(cell.value) && first != std::string::npos &&
        std::string_view("=+-@").find(text[first]) != std::string_view::npos) {
        text.insert(0, 1, '\'');
    }
    if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
    std::string quoted = "\"";
    for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
    return quoted + '"';
}

void append_json_members(std::string& json, Columns columns, const Row& row) {
    std::string_view lead = "\"";
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (columns[i].key.empty()) continue;
        const Cell& cell = row.cells[i];
        json.append(std::exchange(lead, ",\"")).append(columns[i].key).append("\":");
        if (const auto* text = std::get_if<std::string>(&cell.value)) {
            append_json_string(json, *text);
        } else if (const auto* number = std::get_if<std::uint64_t>(&cell.value)) {
            const fmt::format_int digits(static_cast<std::int64_t>(*number));
            json.append(digits.data(), digits.size());
        } else if (is_timestamp(cell)) {
            json.append("\"").append(exact_text(cell)) += '"';
        } else {
            cell.is_known() ? json.append(exact_text(cell)) : json.append("null");
        }
    }
}

}  // namespace

std::string json_members(Columns columns, const Row& row) {
    std::string json;
    append_json_members(json, columns, row);
    return json;
}

std::string json_line(Columns columns, const Row& row) {
    constexpr std::size_t usual_length = 400;
    std::string json;
    json.reserve(usual_length);
    append_json_members(json += '{', columns, row);
    json += '}';
    return json;
}

std::string csv_heading(Columns columns) {
    Row keys;
    for (const Column& column : columns) keys.cells.emplace_back(column.key);
    return csv_line(columns, keys);
}

std::string csv_line(Columns columns, const Row& row) {
    std::string line;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (!columns[i].key.empty()) line.append(csv_text(row.cells[i])).append(",");
    }
    line.pop_back();
    return line;
}

}  // namespace nsscope
