// A table's rows for programs: a line of JSON or of CSV each.
#pragma once

#include "dissectors/text/table.hpp"

namespace nsscope {

/// The members of a JSON object, without its braces.
std::string json_members(Columns columns, const Row& row);
std::string json_line(Columns columns, const Row& row);

std::string csv_heading(Columns columns);
std::string csv_line(Columns columns, const Row& row);

/// An array of what `json_of` makes of each item.
template <typename Items, typename Json>
Verbatim json_list(const Items& items, Json json_of) {
    std::string list;
    for (const auto& item : items) add_part(list, ",", json_of(item));
    return {"[" + list + "]"};
}
inline Verbatim json_list(std::span<const std::string> texts) { return json_list(texts, json_string); }

}  // namespace nsscope
