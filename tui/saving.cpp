#include "tui/saving.hpp"

#include "capture/common/errors.hpp"
#include "dissectors/text/row_formats.hpp"
#include "dissectors/views/traffic_views.hpp"

namespace nsscope::tui {

std::optional<Format> table_format_for(const std::string& path) {
    const std::string name = lower_case(path);
    if (name.ends_with(".csv")) return Format::Csv;
    return name.ends_with(".json") || name.ends_with(".jsonl") ? std::optional(Format::Json) : std::nullopt;
}

TableFile::TableFile(std::string path, Format format)
    : path_(std::move(path)), format_(format), file_(path_, std::ios::binary) {
    if (!file_) throw capture::cannot_write(path_, capture::system_message(errno));
}

void TableFile::table(Columns columns) {
    columns_ = columns;
    if (format_ == Format::Csv) file_ << csv_heading(columns) << '\n';
}

void TableFile::row(Row&& row) {
    file_ << (format_ == Format::Csv ? csv_line(columns_, row) : json_line(columns_, row)) << '\n';
    ++rows_;
}

std::uint64_t TableFile::finish() {
    file_.close();
    if (!file_) throw capture::cannot_write(path_, capture::system_message(errno));
    return rows_;
}

Save::Save(const std::string& path, Choice choice)
    : choice_(std::move(choice)), picker_(choice_.circuits ? Criteria() : choice_.criteria, choice_.shown) {
    if (const auto format = table_format_for(path)) {
        table_.emplace(path, *format).table(packet_columns());
    } else {
        recorder_.emplace(capture::Recording{path}, std::nullopt);
    }
}

bool Save::is_chosen(const Report& report) const {
    return !choice_.circuits ||
           std::any_of(report.circuits.begin(), report.circuits.end(),
                       [this](CircuitId each) { return choice_.circuits->contains(each); });
}

bool Save::frame(Analyzer& analyzer, const capture::Record& record) {
    picker_.pick(analyzer, record, table_ ? &summary_ : nullptr, [&](const Report& report) {
        if (!is_chosen(report)) return;
        if (table_) table_->row(packet_row(report.at, Frame::from(record), summary_, report.clock));
        if (recorder_) recorder_->write(record);
        ++written_;
    });
    return analyzer.frames() < choice_.last;
}

void Save::publish(const Analyzer& /*analyzer*/, bool last) {
    if (last && table_) table_->finish();
    if (last && recorder_) recorder_->finish();
}

}  // namespace nsscope::tui
