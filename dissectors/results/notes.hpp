// Counts the notes of a run, so that each is told once.
#pragma once

#include <map>

#include "dissectors/results/report.hpp"

namespace nsscope {

class NoteTally {
public:
    void add(const Report& report);
    [[nodiscard]] bool empty() const { return counts_.empty(); }
    [[nodiscard]] std::uint64_t undecoded_frames() const;
    /// A sentence for each kind of note.
    [[nodiscard]] std::vector<std::string> sentences(std::string (*link_name)(std::uint32_t)) const;

private:
    struct Count {
        std::uint64_t frames = 0;
        FrameNumber first = 0;
        FrameNumber last = 0;
    };

    std::map<Note, Count> counts_;
};

}  // namespace nsscope
