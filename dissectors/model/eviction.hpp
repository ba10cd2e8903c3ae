#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace nsscope {

/// The entry whose `last_use(value)` is lowest.
template <typename Map, typename LastUse>
auto oldest_in(Map& map, LastUse last_use) {
    return std::min_element(map.begin(), map.end(), [&](const auto& left, const auto& right) {
        return last_use(left.second) < last_use(right.second);
    });
}

/// The latest of the oldest quarter of `uses`, which is not empty.
inline std::uint64_t end_of_oldest_quarter(std::vector<std::uint64_t> uses) {
    const auto quarter = uses.begin() + std::ssize(uses) / 4;
    std::nth_element(uses.begin(), quarter, uses.end());
    return *quarter;
}

/// Makes room for one more entry in a map that is full, and returns whether it was. A quarter goes at once,
/// those whose `last_use(value)` is lowest, so that the search costs little for each entry.
template <typename Map, typename LastUse>
bool forget_oldest(Map& map, std::size_t limit, LastUse last_use) {
    if (map.size() < limit) return false;
    std::vector<std::uint64_t> uses;
    uses.reserve(map.size());
    for (const auto& entry : map) uses.push_back(last_use(entry.second));
    const std::uint64_t newest = end_of_oldest_quarter(std::move(uses));
    erase_if(map, [&](const auto& entry) { return last_use(entry.second) <= newest; });
    return true;
}

}  // namespace nsscope
