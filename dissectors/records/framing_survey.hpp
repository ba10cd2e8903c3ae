// Finds an application's framing: a probe gathers evidence on each circuit, and a survey weighs it.
#pragma once

#include <span>

#include "dissectors/model/circuit_info.hpp"
#include "dissectors/records/framing.hpp"

namespace nsscope::records {

class FramingProbe {
public:
    /// It looks at so many segments of each side.
    explicit FramingProbe(std::uint8_t segments = 32) { sides_.first.left = sides_.second.left = segments; }

    void add(const Data& data);
    void gap(Side side) { sides_[side].left = 0; }
    /// `ended` says that the circuit has no more data.
    [[nodiscard]] Both<Side, FramingEvidence> evidence(Start start, bool ended) const;

private:
    /// Follows the lengths from one to the next.
    struct Chain {
        /// Bytes to the next length, or of that length so far.
        std::uint32_t value = 0;
        std::uint8_t length_bytes = 0;
        /// Lengths that were too small to be chance.
        std::uint8_t small = 0;
        /// Runs that ended where a message did.
        std::uint8_t pushes = 0;
        std::uint8_t turns = 0;
        bool broken = false;

        void add(Bytes segment, LengthPrefix prefix);
        [[nodiscard]] bool is_between() const { return !broken && length_bytes == 0 && value == 0; }
    };
    struct Run {
        std::uint32_t size = 0;
        std::uint32_t marks = 0;

        void add(Bytes segment, FramingEvidence::Runs& runs);
        void end(std::array<std::uint8_t, 2> last, FramingEvidence::Runs& runs);
    };
    struct Direction {
        FramingEvidence evidence;
        std::array<Chain, FramingEvidence::length_prefixes> chains;
        Run push;
        Run turn;
        std::array<std::uint8_t, 2> last{};
        std::uint8_t left = 0;

        void end_turn();
    };

    Both<Side, Direction> sides_;
};

struct FramingVerdict {
    Framing framing;
    /// The messages that show it, and the circuits that do and do not.
    std::size_t messages = 0;
    std::size_t agreeing = 0;
    std::size_t refuting = 0;
};

/// For each side of one service's circuits. Nothing unless the traffic makes it plain.
Both<Side, std::optional<FramingVerdict>> survey_framing(
    std::span<const Both<Side, FramingEvidence>> circuits);

}  // namespace nsscope::records
