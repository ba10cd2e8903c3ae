#include "plugins/view_text.hpp"

#include "dissectors/netmon.hpp"

namespace nsscope::plugin {
namespace {

/// The capture may go on, so what is still open is finished in a copy.
std::string finished_text(const Analyzer& analyzer, Network network, NetmonView view,
                          std::string_view viewpoint, const std::function<bool(FrameNumber)>& wanted) {
    network.add(Analyzer(analyzer).finish(), wanted);
    const Survey survey(network, analyzer.directory(), analyzer.settings().network, viewpoint);
    std::string text;
    for (const std::string& line : netmon_page(view, survey, {.start = analyzer.start_time()})) {
        text.append(line).append("\n");
    }
    return text;
}

}  // namespace

std::string view_text(const Capture& capture, NetmonView view, std::string_view viewpoint) {
    return finished_text(capture.analyzer(), capture.network(), view, viewpoint, {});
}

void FilteredCapture::analyze(const NumberedFrame& numbered) {
    while (analyzer_.frames() < numbered.number) {
        if (uncounted_ != nullptr) network_.add(*uncounted_, is_selected());
        // Wireshark does not dissect a frame that the user ignores.
        const bool ignored = analyzer_.frames() + 1 < numbered.number;
        uncounted_ = &analyzer_.process(ignored ? Frame{.link_type = no_link} : numbered.frame);
    }
}

void FilteredCapture::select(FrameNumber number) {
    if (selected_.size() <= number) selected_.resize(number + 1);
    selected_[number] = true;
}

std::function<bool(FrameNumber)> FilteredCapture::is_selected() const {
    return [this](FrameNumber number) { return number < selected_.size() && selected_[number]; };
}

std::string FilteredCapture::text(NetmonView view, std::string_view viewpoint) const {
    Network network = network_;
    if (uncounted_ != nullptr) network.add(*uncounted_, is_selected());
    return finished_text(analyzer_, std::move(network), view, viewpoint, is_selected());
}

}  // namespace nsscope::plugin
