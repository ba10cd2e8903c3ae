// The report's pictures, in SVG.
#pragma once

#include "cli/report/digest.hpp"
#include "cli/report/html.hpp"
#include "dissectors/network/inventory.hpp"
#include "dissectors/network/survey.hpp"

namespace nsscope::cli {

/// The busiest systems and the traffic between them.
Html network_figure(const Survey& survey);
Html timeline_figure(const Timeline& timeline, const std::vector<Finding>& findings, const Clock& clock);
/// The circuits that began in each hour of the week.
Html week_figure(const WeekHours& hours, std::string_view zone);
/// The same in one row, for a line of a table.
Html week_strip(const WeekHours& hours);
Html ladder_drawing(const Ladder& ladder, bool with_payload);

}  // namespace nsscope::cli
