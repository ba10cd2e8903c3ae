#include "tui/frame_cache.hpp"

#include "dissectors/views/traffic_views.hpp"

namespace nsscope::tui {
namespace {

/// Less than anyone notices between a key and its effect.
constexpr std::chrono::milliseconds working_time(30);
/// Frames just before a wanted one are kept too, so that scrolling up does not replay for every row.
constexpr FrameNumber lead_in = 48;
constexpr std::size_t most_views = 600;

std::vector<const Fault*> faults_at(FrameNumber frame, std::span<const Finding> findings) {
    std::vector<const Fault*> faults;
    for (const Finding& finding : findings) {
        if (finding.at.frame == frame) faults.push_back(finding.fault);
    }
    return faults;
}

}  // namespace

std::string FrameView::values_of(FieldId field) const {
    std::string text;
    for (const Node& node : nodes) {
        if (node.field == field) text.append(text.empty() ? "" : ",").append(node.value);
    }
    return text;
}

const FrameView* FrameCache::find(FrameNumber frame) const {
    const auto found = views_.find(frame);
    return found != views_.end() ? &found->second : nullptr;
}

bool FrameCache::fetch(std::span<const FrameNumber> frames, std::span<const Finding> findings) {
    if (views_.size() > most_views) {
        std::erase_if(views_, [&](const auto& entry) {
            return !std::binary_search(frames.begin(), frames.end(), entry.first);
        });
    }
    const auto deadline = std::chrono::steady_clock::now() + working_time;
    for (const FrameNumber frame : frames) {
        const FrameView* view = find(frame);
        if ((view != nullptr && view->faults == faults_at(frame, findings)) || frame < history_.span().first)
            continue;
        replay_.approach(frame);
        replay_.analyzer().want(CallScope::None, std::nullopt, false);
        while (replay_.analyzer().frames() < frame && replay_.read()) {
            const FrameNumber next = replay_.analyzer().frames() + 1;
            if (next == frame || (frame == frames.front() && next + lead_in >= frame)) {
                analyze(findings);
                continue;
            }
            replay_.analyzer().process(Frame::from(replay_.record()));
            if (next % 256 == 0 && std::chrono::steady_clock::now() > deadline) return false;
        }
    }
    return true;
}

void FrameCache::analyze(std::span<const Finding> findings) {
    const Frame frame = Frame::from(replay_.record());
    Summary summary;
    tree_.reset(frame.bytes);
    replay_.analyzer().want(CallScope::WithEvidence, std::nullopt, false);
    const Report& report = replay_.analyzer().process(frame, {&tree_, &summary});
    for (const Finding& finding : findings) {
        const auto same = [&](const Finding& each) { return each.fault == finding.fault; };
        if (finding.at.frame == report.at.frame &&
            std::none_of(report.findings.begin(), report.findings.end(), same)) {
            describe(finding, tree_);
        }
    }
    FrameView view{.row = packet_row(report.at, frame, summary, report.clock),
                   .buffers = {Buffer(frame.bytes.begin(), frame.bytes.end())}};
    view.faults = faults_at(report.at.frame, findings);
    if (!report.circuits.empty()) view.circuit = report.circuits.back();
    std::vector<const std::uint8_t*> starts{frame.bytes.data()};
    for (const FieldTree::Node& node : tree_.nodes()) {
        const Bytes* bytes = node.value.as<Bytes>();
        FrameView::Node shown{
            node.field, node.depth, label_of(node),
            bytes != nullptr ? display_text(node.field, node.value) : to_string(node.field, node.value)};
        if (node.field == FieldId("bisync.code")) {
            view.charset = bisync::charset_of(static_cast<bisync::Code>(*node.value.as<std::uint64_t>()));
        }
        if (!node.where.empty()) {
            shown.buffer = static_cast<std::size_t>(
                std::find(starts.begin(), starts.end(), node.buffer.data()) - starts.begin());
            shown.place = {node.offset(), node.where.size()};
        }
        if (shown.buffer == starts.size()) {
            starts.push_back(node.buffer.data());
            view.buffers.emplace_back(node.buffer.begin(), node.buffer.end());
        }
        view.nodes.push_back(std::move(shown));
    }
    views_[report.at.frame] = std::move(view);
}

}  // namespace nsscope::tui
