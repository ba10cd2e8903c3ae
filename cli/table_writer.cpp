#include "cli/table_writer.hpp"

#include <fmt/format.h>

#include "dissectors/text/text_layout.hpp"

namespace nsscope::cli {
namespace {

/// A number or a truth value, for programs.
std::string exact_text(const Cell& cell) {
    if (const auto* time = std::get_if<Duration>(&cell.value)) return seconds_text(*time, 9);
    if (const auto* flag = std::get_if<bool>(&cell.value)) return *flag ? "true" : "false";
    return cell.text();
}

std::string csv_text(const Cell& cell) {
    const auto* own = std::get_if<std::string>(&cell.value);
    if (own == nullptr) return exact_text(cell);
    // A spreadsheet would run text that starts like a formula.
    const std::size_t first = own->find_first_not_of(' ');
    const bool formula =
        first != std::string::npos && std::string_view("=+-@").find((*own)[first]) != std::string_view::npos;
    std::string text = formula ? "'" + *own : *own;
    if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
    std::string quoted = "\"";
    for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
    return quoted + '"';
}

class JsonWriter final : public TableWriter {
public:
    JsonWriter(Columns columns, Output& output) : columns_(columns), output_(output) {}
    void add(Row row) override { output_.line('{' + json_members(columns_, row) + '}'); }

private:
    Columns columns_;
    Output& output_;
};

class CsvWriter final : public TableWriter {
public:
    CsvWriter(Columns columns, Output& output) : columns_(columns), output_(output) {
        Row keys;
        for (const Column& column : columns) keys.cells.emplace_back(column.key);
        write(keys);
    }
    void add(Row row) override { write(row); }

private:
    void write(const Row& row) {
        std::string line;
        for (std::size_t i = 0; i < columns_.size(); ++i) {
            if (!columns_[i].key.empty()) line.append(csv_text(row.cells[i])).append(",");
        }
        line.pop_back();
        output_.line(line);
    }

    Columns columns_;
    Output& output_;
};

class TextWriter final : public TableWriter {
public:
    TextWriter(Columns columns, Output& output) : columns_(columns), output_(output) {}

    void add(Row row) override {
        if (layout_) return print(*layout_, row);
        held_.push_back(std::move(row));
        if (held_.size() >= most_held_rows) flush();
    }
    void flush() override { print_held(true); }
    void finish() override { print_held(false); }

private:
    static constexpr std::size_t most_held_rows = 5000;

    void print_held(bool more_follow) {
        if (held_.empty()) return;
        TableLayout& layout = layout_.emplace(columns_, held_, output_.width(), more_follow);
        output_.heading(layout.heading());
        for (const Row& row : std::exchange(held_, {})) print(layout, row);
    }

    void print(TableLayout& layout, const Row& row) {
        text_.clear();
        if (layout.append_widening(text_, row)) output_.heading(layout.heading());
        text_.pop_back();
        output_.line(text_, row.tone);
    }

    Columns columns_;
    Output& output_;
    std::vector<Row> held_;
    std::optional<TableLayout> layout_;
    std::string text_;
};

}  // namespace

std::string json_members(Columns columns, const Row& row) {
    std::string json;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (columns[i].key.empty()) continue;
        if (!json.empty()) json += ',';
        json.append(json_string(columns[i].key)) += ':';
        if (const auto* text = std::get_if<std::string>(&row.cells[i].value)) {
            json += json_string(*text);
        } else {
            json += row.cells[i].is_known() ? exact_text(row.cells[i]) : "null";
        }
    }
    return json;
}

std::unique_ptr<TableWriter> make_table_writer(Format format, Columns columns, Output& output) {
    switch (format) {
        case Format::Json: return std::make_unique<JsonWriter>(columns, output);
        case Format::Csv: return std::make_unique<CsvWriter>(columns, output);
        case Format::Text:
        case Format::Dot: break;
    }
    return std::make_unique<TextWriter>(columns, output);
}

}  // namespace nsscope::cli
