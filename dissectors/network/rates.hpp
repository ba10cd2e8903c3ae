// NETMON's DISPLAY: the packets a minute that each node sends, period by period.
#pragma once

#include "dissectors/model/rate.hpp"
#include "dissectors/network/survey.hpp"

namespace nsscope {

struct NodeRate {
    Survey::NodeId node = 0;
    /// Oldest first; the last is the latest period.
    std::vector<std::uint64_t> history;
    std::uint64_t average = 0;
    bool flagged = false;
};

/// For the last `periods` periods up to `now`, which counts from the first frame. Busiest first.
/// The network must have been made to keep rates.
std::vector<NodeRate> node_rates(const Survey& survey, const RateSettings& settings, Duration now,
                                 std::size_t periods);

}  // namespace nsscope
