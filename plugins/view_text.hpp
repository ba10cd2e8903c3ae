// The text of the NETMON-style views, for the whole capture or for the frames that a filter picks. Nothing
// here calls Wireshark.
#pragma once

#include "dissectors/netmon_view.hpp"
#include "plugins/capture.hpp"

namespace nsscope::plugin {

/// As `nsscope` prints it. Throws `UnknownSystem`.
std::string view_text(const Capture& capture, NetmonView view, std::string_view viewpoint);

/// Counts the frames that match a display filter. What a frame means depends on those before it, whether they
/// match or not, so every frame is analyzed again. Keeping each frame's counts instead would cost memory in
/// every capture, also where nobody asks for a view.
class FilteredCapture {
public:
    explicit FilteredCapture(const Settings& settings) : analyzer_(settings) {}

    /// Call for every frame, in order.
    void analyze(const NumberedFrame& numbered);
    /// Call for each frame that matches, just before or just after `analyze`.
    void select(FrameNumber number);

    /// As `nsscope` prints it with `-Y`. Throws `UnknownSystem`.
    [[nodiscard]] std::string text(NetmonView view, std::string_view viewpoint) const;

private:
    [[nodiscard]] std::function<bool(FrameNumber)> is_selected() const;

    Analyzer analyzer_;
    Network network_;
    /// Of the latest frame, which may yet be selected.
    const Report* uncounted_ = nullptr;
    /// By frame number.
    std::vector<bool> selected_;
};

}  // namespace nsscope::plugin
