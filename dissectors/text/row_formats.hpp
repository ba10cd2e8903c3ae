// A table's rows for programs: a line of JSON or of CSV each.
#pragma once

#include "dissectors/text/table.hpp"

namespace nsscope {

/// The members of a JSON object, without its braces.
std::string json_members(Columns columns, const Row& row);
std::string json_line(Columns columns, const Row& row);

std::string csv_heading(Columns columns);
std::string csv_line(Columns columns, const Row& row);

}  // namespace nsscope
