#include "capture/holes.hpp"

#include <algorithm>

namespace nsscope::capture {

std::vector<Hole> find_holes(const std::vector<FileSpan>& spans) {
    using Span = std::chrono::nanoseconds;
    constexpr std::chrono::minutes shortest_hole(1);
    if (spans.size() < 2) return {};
    // Each file, and the one of those before it that ends last.
    std::vector<std::pair<const FileSpan*, const FileSpan*>> joins;
    std::vector<Span> pauses;
    std::vector<Span> lengths;
    const FileSpan* latest = nullptr;
    for (const FileSpan& span : spans) {
        lengths.push_back(span.last - span.first);
        if (latest != nullptr) {
            joins.emplace_back(latest, &span);
            pauses.push_back(std::max(span.first - latest->last, Span{}));
        }
        if (latest == nullptr || span.last > latest->last) latest = &span;
    }
    std::sort(pauses.begin(), pauses.end());
    std::sort(lengths.begin(), lengths.end());
    // The median of the others, for a pause that is among the longer ones.
    const Span usual_pause = pauses.size() > 1 ? pauses[(pauses.size() - 2) / 2] : Span{};
    const Span usual_length = lengths[lengths.size() / 2];

    std::vector<Hole> holes;
    for (const auto& [before, after] : joins) {
        const Span pause = after->first - before->last;
        const Span silence = std::max(before->silence, after->silence);
        if (pause >= shortest_hole && pause - usual_pause > usual_pause / 2 &&
            (pause / 4 > silence || (pause > silence && pause > usual_length))) {
            holes.push_back(
                {std::string(before->path), std::string(after->path), before->last, after->first});
        }
    }
    return holes;
}

}  // namespace nsscope::capture
