// Counts the notes of a run, so that each is told once.
#pragma once

#include <map>

#include "dissectors/results/report.hpp"

namespace nsscope {

/// How much of a capture the results leave out.
struct Coverage {
    /// Frames that may hold circuits, and could not be looked into.
    std::uint64_t unread_frames = 0;
    /// Circuits were given up for want of room, so one may be counted twice, or in part.
    bool dropped_circuits = false;
    /// A file is damaged or missing.
    bool lacks_input = false;
};

class NoteTally {
public:
    void add(const Report& report);
    [[nodiscard]] bool empty() const { return counts_.empty(); }
    [[nodiscard]] Coverage coverage() const { return coverage_; }
    /// A sentence for each kind of note.
    [[nodiscard]] std::vector<std::string> sentences(std::string (*link_name)(std::uint32_t)) const;

    struct Count {
        /// The first, which has its frame.
        Note note;
        std::uint64_t frames = 0;
        std::uint64_t amount = 0;
        FrameNumber last = 0;
    };

private:
    std::map<std::tuple<Weird, std::string_view, std::uint32_t>, Count> counts_;
    Coverage coverage_;
    FrameNumber last_unread_ = 0;
};

/// For a capture that has been written as it was.
std::string secret_written_note(std::string_view path, CircuitId circuit);

}  // namespace nsscope
