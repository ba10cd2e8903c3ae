// The frames that are on the screen or near it, analyzed in full.
#pragma once

#include <map>

#include "dissectors/filter/field_tree.hpp"
#include "dissectors/text/table.hpp"
#include "tui/history.hpp"

namespace nsscope::tui {

struct FrameView {
    struct Node {
        FieldId field;
        std::uint8_t depth = 0;
        std::string label;
        /// As a column shows it.
        std::string value;
        /// An index of `buffers`, and its place in that.
        std::size_t buffer = 0;
        Place place{};
    };

    Row row;
    std::vector<Node> nodes;
    /// The frame, then any reassembled messages.
    std::vector<Buffer> buffers;
    std::optional<CircuitId> circuit;
    /// Those that were known of it then. Later frames can add one, or take one back.
    std::vector<const Fault*> faults;
    Charset charset = Charset::Roman8;

    /// Every occurrence, with commas between.
    [[nodiscard]] std::string values_of(FieldId field) const;
};

class FrameCache {
public:
    explicit FrameCache(const History& history) : history_(history), replay_(history) {}

    /// Works for a moment towards having `frames`, which are in order. Returns whether it has all that can be
    /// had. Throws `capture::Error`.
    /// `findings` may have some that only later frames showed.
    bool fetch(std::span<const FrameNumber> frames, std::span<const Finding> findings);
    /// Null if it has not been fetched.
    [[nodiscard]] const FrameView* find(FrameNumber frame) const;

private:
    void analyze(std::span<const Finding> findings);

    const History& history_;
    Replay replay_;
    FieldTree tree_;
    std::map<FrameNumber, FrameView> views_;
};

}  // namespace nsscope::tui
