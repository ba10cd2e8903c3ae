// Finds the values that a reply takes from its request.
#pragma once

#include "dissectors/inference/boundaries.hpp"

namespace nsscope::inference {

/// It begins and ends with columns that vary.
struct Copy {
    std::size_t in_reply = 0;
    std::size_t in_request = 0;
    std::size_t length = 0;
    /// How far before and after that its fields begin and end, where that shows.
    std::optional<std::size_t> lead;
    std::optional<std::size_t> trail;

    /// For the one that it lies in at `offset`.
    void add_edges(Boundaries& edges, std::size_t offset) const {
        if (lead) edges.push_back(offset - *lead);
        if (trail) edges.push_back(offset + length + *trail);
    }
};

/// Each row of `replies` answers the same row of `requests`.
std::vector<Copy> find_copies(const Grid& requests, const Grid& replies);

}  // namespace nsscope::inference
