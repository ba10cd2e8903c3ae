// What a capture of many files says of itself, in words.
#pragma once

#include <vector>

#include "decoder/core/text.hpp"
#include "dissectors/text/clock.hpp"

namespace nsscope {

/// From `capture::Remarks`, which this folder may not name.
template <typename Remarks>
std::vector<std::string> input_notes(const Remarks& remarks, const Clock& clock) {
    constexpr std::size_t most_holes = 20;
    std::vector<std::string> notes = remarks.problems;
    for (const auto& hole : std::span(remarks.holes).first(std::min(remarks.holes.size(), most_holes))) {
        notes.push_back("there is a hole of " + span_text(hole.to - hole.from) + " between " + hole.before +
                        " and " + hole.after + ": no file has a frame from " +
                        clock_text(hole.from, clock.zone()) + " to " + clock_text(hole.to, clock.zone()) +
                        ". A file may be missing");
    }
    if (remarks.holes.size() > most_holes) {
        notes.push_back("there are " + std::to_string(remarks.holes.size()) + " such holes in all");
    }
    if (remarks.skipped.earlier > 0) {
        notes.push_back(
            "--since left " + counted(remarks.skipped.earlier, "earlier file") +
            " unread, so a circuit that began there is taken up in its middle, and the numbers of "
            "frames and circuits hold only with the same --since and --until");
    }
    if (remarks.skipped.later > 0) {
        notes.push_back("--until left " + counted(remarks.skipped.later, "later file") +
                        " unread in whole or in part, so a circuit that goes on there is shown as at the end "
                        "of a capture");
    }
    return notes;
}

}  // namespace nsscope
