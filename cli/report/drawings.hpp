// The report's pictures, in SVG.
#pragma once

#include "cli/report/digest.hpp"
#include "cli/report/html.hpp"
#include "dissectors/network/survey.hpp"

namespace nsscope::cli {

/// The busiest systems and the traffic between them.
Html network_figure(const Survey& survey);
/// `start` is the first frame's time since 1970.
Html timeline_figure(const Timeline& timeline, const std::vector<Finding>& findings, Duration start);
Html ladder_drawing(const Ladder& ladder, bool with_payload);

}  // namespace nsscope::cli
