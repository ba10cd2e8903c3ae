// What the first segments of one direction of a TCP circuit show of where its messages end.
#pragma once

#include <array>
#include <cstdint>

namespace nsscope {

struct FramingEvidence {
    static constexpr std::size_t length_prefixes = 10;
    static constexpr std::uint8_t refuted = UINT8_MAX;

    /// Of the stretches of data between places at which a message probably ended.
    struct Runs {
        /// Of each, or 0 if they differ.
        std::uint32_t size = 0;
        std::uint8_t count = 0;
        /// The last two bytes of the first, and how many of those all the others end with.
        std::array<std::uint8_t, 2> end{};
        std::uint8_t shared = 0;
        /// Those that have that last byte elsewhere too.
        std::uint8_t with_inner_mark = 0;
        bool with_double_mark = false;
    };

    /// Each ends with PSH.
    Runs pushes;
    /// Each ends when the other side begins to send.
    Runs turns;
    /// For each kind of length: how many messages it foretold, or `refuted`.
    std::array<std::uint8_t, length_prefixes> lengths{};
    /// The capture lacks the circuit's start, so nothing here refutes a framing.
    bool midway = false;
};

}  // namespace nsscope
