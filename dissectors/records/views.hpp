// A record as fields, text, JSON and a row.
#pragma once

#include <map>
#include "dissectors/records/record.hpp"
#include "dissectors/text/table.hpp"

namespace nsscope {
class FieldSink;
}

namespace nsscope::records {

/// `where` is the record's place in the frame or message, if it has one.
void describe(const Record& record, Bytes where, FieldSink& sink);
/// Its name and first values, for a call's detail.
std::string summary_of(const Record& record);
/// Text is in quotes.
std::string shown_value(const Field& field, Charset charset);
/// "ORDER, caller > called, frame 4 at 0.006000, circuit 0".
std::string heading_of(const Record& record, const Clock& clock);
/// A line for each field, and for any problem.
std::vector<std::string> lines_of(const Record& record);

/// With the fields as one JSON object.
Columns record_columns();
Row record_row(const Record& record, const Clock& clock);

/// The same with a column for each field of any of the layouts, for CSV.
class FlatTable {
public:
    explicit FlatTable(const std::vector<const Layout*>& layouts);
    FlatTable(const FlatTable&) = delete;
    FlatTable& operator=(const FlatTable&) = delete;

    [[nodiscard]] Columns columns() const { return columns_; }
    [[nodiscard]] Row row(const Record& record, const Clock& clock) const;

private:
    /// By path.
    std::map<std::string, std::size_t> places_;
    std::vector<Column> columns_;
};

}  // namespace nsscope::records
