#include "cli/table_writer.hpp"

#include "dissectors/text/text_layout.hpp"

namespace nsscope::cli {
namespace {

class JsonWriter final : public TableWriter {
public:
    JsonWriter(Columns columns, Output& output) : columns_(columns), output_(output) {}
    void add(Row row) override { output_.line(json_line(columns_, row)); }

private:
    Columns columns_;
    Output& output_;
};

class CsvWriter final : public TableWriter {
public:
    CsvWriter(Columns columns, Output& output) : columns_(columns), output_(output) {
        output_.line(csv_heading(columns));
    }
    void add(Row row) override { output_.line(csv_line(columns_, row)); }

private:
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
