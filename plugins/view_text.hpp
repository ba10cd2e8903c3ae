// The text of the views, for the whole capture or for the frames that a filter picks. Nothing
// here calls Wireshark.
#pragma once

#include "plugins/capture.hpp"

namespace nsscope::plugin {

struct ViewChoice {
    const ViewInfo& view;
    std::string_view viewpoint;
    std::size_t width;
};

/// As `nsscope` prints it. Throws `UnknownSystem`.
std::string view_text(const Capture& capture, const ViewChoice& choice);

/// Counts the frames that match a display filter. What a frame means depends on those before it, whether they
/// match or not, so every frame is analyzed again. Keeping each frame's counts instead would cost memory in
/// every capture, also where nobody asks for a view.
class FilteredCapture {
public:
    explicit FilteredCapture(const Settings& settings) : analyzer_(settings) {}

    /// Call for every frame, in order.
    void analyze(const NumberedFrame& numbered);
    /// Call for each frame that matches, just before or just after `analyze`.
    void select(FrameNumber number) { selected_ = {selected_.back(), number}; }

    /// As `nsscope` prints it with `-Y`. Throws `UnknownSystem`.
    std::string text(const ViewChoice& choice);

private:
    void count(const Report& report, ViewSet& views);

    Analyzer analyzer_;
    Selection selection_ = Selection::of_frames();
    ViewSet views_ = statistics_views();
    /// Of the latest frame, which may yet be selected.
    const Report* uncounted_ = nullptr;
    /// The latest two frames that matched, since the next may be selected before it is analyzed.
    std::array<FrameNumber, 2> selected_{};
};

}  // namespace nsscope::plugin
