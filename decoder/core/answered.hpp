#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace nsscope {

/// What only the analyzer knows about a reply: the request that it answers.
struct Answered {
    /// Its frame.
    std::uint64_t request = 0;
    std::chrono::nanoseconds delay{};
    /// The name that it asked for, if any.
    std::string subject;
};

}  // namespace nsscope
