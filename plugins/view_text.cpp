#include "plugins/view_text.hpp"

namespace nsscope::plugin {
namespace {

/// The capture may go on, so what is still open is finished in a copy.
std::string finished_text(const Analyzer& analyzer, ViewSet views, Selection& selection,
                          const ViewChoice& choice) {
    views.add(Analyzer(analyzer).finish(), selection);
    Subject subject = Subject::of(analyzer);
    subject.filtered = !selection.is_everything();
    subject.viewpoint = choice.viewpoint;
    std::string text;
    for (const std::string& line : views.text_of(choice.view, subject, choice.width).folded(choice.width))
        text.append(line).append("\n");
    return text;
}

}  // namespace

std::string view_text(const Capture& capture, const ViewChoice& choice) {
    Selection everything;
    return finished_text(capture.analyzer(), capture.views(), everything, choice);
}

void FilteredCapture::count(const Report& report, ViewSet& views) {
    selection_.add_frame(report, report.at.frame == selected_.front() || report.at.frame == selected_.back());
    views.add(report, selection_);
}

void FilteredCapture::analyze(const NumberedFrame& numbered) {
    while (analyzer_.frames() < numbered.number) {
        if (uncounted_ != nullptr) count(*uncounted_, views_);
        // Wireshark does not dissect a frame that the user ignores.
        const bool ignored = analyzer_.frames() + 1 < numbered.number;
        uncounted_ = &analyzer_.process(ignored ? Frame{.link_type = no_link} : numbered.frame);
    }
}

std::string FilteredCapture::text(const ViewChoice& choice) {
    ViewSet views = views_;
    if (uncounted_ != nullptr) count(*uncounted_, views);
    return finished_text(analyzer_, std::move(views), selection_, choice);
}

}  // namespace nsscope::plugin
