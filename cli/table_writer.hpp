// Renders a table as text, JSON or CSV, a row at a time.
#pragma once

#include <memory>

#include "cli/output.hpp"
#include "dissectors/text/row_formats.hpp"

namespace nsscope::cli {

class TableWriter {
public:
    virtual ~TableWriter() = default;
    virtual void add(Row row) = 0;
    /// Text holds rows back to size its columns. This prints them, for input that is slow to come.
    virtual void flush() {}
    virtual void finish() {}
};

std::unique_ptr<TableWriter> make_table_writer(Format format, Columns columns, Output& output);

}  // namespace nsscope::cli
