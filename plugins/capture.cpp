#include "plugins/capture.hpp"

#include <fmt/format.h>

namespace nsscope::plugin {
namespace {

FieldSet own_fields() {
    FieldSet fields;
    for (std::size_t i = 0; i < field_table.size(); ++i) fields.set(i, field_table.at(i).in_plugin);
    return fields;
}

Item item_of(const FieldTree::Node& node) {
    Item item{node.field, node.depth, 0, static_cast<std::uint32_t>(node.offset()),
              static_cast<std::uint32_t>(node.where.size())};
    const FieldValue& value = node.value;
    if (const auto* number = value.as<std::uint64_t>()) item.number = *number;
    if (const auto* time = value.as<Duration>()) item.number = static_cast<std::uint64_t>(time->count());
    if (const auto* text = value.as<std::string_view>()) item.content = *text;
    if (const auto* mac = value.as<MacAddress>()) item.content = chars_of(mac->octets);
    if (const auto* address = value.as<IpAddress>()) item.content = chars_of(address->bytes());
    if (const auto* bytes = value.as<Bytes>(); bytes != nullptr && bytes->data() != node.where.data()) {
        item.content = chars_of(*bytes);
    }
    return item;
}

Settings for_plugin(Settings settings) {
    settings.findings = settings.measures = true;
    return settings;
}

}  // namespace

ViewSet statistics_views() {
    return ViewSet([](const ViewInfo& view) { return !view.statistic.empty(); });
}

Capture::Capture(Settings settings) : analyzer_(for_plugin(std::move(settings))), tree_(own_fields()) {}

void Capture::keep(const Report& report) {
    views_.add(report, everything_);
    add_late_conclusions(report, false, late_);
}

void Capture::analyze(const NumberedFrame& numbered) {
    const auto& [number, frame, hidden] = numbered;
    // Wireshark does not dissect a frame that the user ignores.
    while (analyzer_.frames() + 1 < number) keep(analyzer_.process({.link_type = no_link}));
    tree_.reset(frame.bytes);
    const Report& report =
        analyzer_.process(frame, {.fields = &tree_, .summary = &summary_, .own_only = true});
    keep(report);
    // One that was skipped repeats the number before it, which keeps the numbers in order.
    while (frames_.size() < number)
        frames_.push_back({.analyzed_as = frames_.empty() ? 0 : frames_.back().analyzed_as});
    frames_.resize(number);
    frames_.back() = {.analyzed_as = report.at.frame};
    keep_conclusions(report, frames_.back());
    keep_fields(frame, hidden, frames_.back());
}

void Capture::keep_conclusions(const Report& report, Kept& kept) {
    const bool one_call = report.calls.size() == 1 && report.calls.front().at.frame == report.at.frame;
    const bool usual = (one_call || report.calls.empty()) && report.pending_calls.empty() &&
                       report.findings.empty() && report.socket_name.empty() && !report.has_terminal &&
                       report.circuits.size() <= kept.circuits.size() &&
                       analyzer_.circuits() < Kept::no_circuit;
    if (!usual) {
        kept.unusual = std::make_unique<Conclusions>(conclusions_of(report));
        return;
    }
    std::copy(report.circuits.begin(), report.circuits.end(), kept.circuits.begin());
    if (one_call) kept.call = &calls_.emplace_back(report.calls.front());
}

void Capture::keep_fields(const Frame& frame, std::size_t hidden, Kept& kept) {
    const std::vector<FieldTree::Node>& nodes = tree_.nodes();
    if (nodes.empty() && summary_.protocol() == nullptr) return;
    if (nodes.size() == 2 && nodes[1].field == FieldId("netipc.data") &&
        nodes[1].buffer.data() == frame.bytes.data()) {
        kept.data_offset = static_cast<std::uint32_t>(nodes[1].offset() - hidden);
        kept.data_length = static_cast<std::uint32_t>(nodes[1].where.size());
        return;
    }
    kept.decoded = std::make_unique<Decoded>();
    Decoded& decoded = *kept.decoded;
    if (summary_.protocol() != nullptr) {
        decoded = {.outermost = summary_.outermost(),
                   .innermost = summary_.protocol(),
                   .info = summary_.text(),
                   .malformed = summary_.text().starts_with("[Malformed")};
    }
    decoded.items.reserve(tree_.nodes().size());
    const std::uint8_t* latest = nullptr;
    for (const FieldTree::Node& node : tree_.nodes()) {
        Item& item = decoded.items.emplace_back(item_of(node));
        if (node.field->type == FieldType::FrameLink) {
            responses_.emplace(item.number, kept.analyzed_as);
            item.number = number_shown(item.number);
            if (item.number == 0) {
                decoded.items.pop_back();
                continue;
            }
        }
        if (node.where.empty()) continue;
        if (node.buffer.data() == frame.bytes.data()) {
            item.offset -= std::min(item.offset, static_cast<std::uint32_t>(hidden));
            continue;
        }
        if (std::exchange(latest, node.buffer.data()) != node.buffer.data()) {
            decoded.messages.emplace_back(node.buffer.begin(), node.buffer.end());
        }
        item.buffer = static_cast<std::uint16_t>(decoded.messages.size());
    }
}

FrameNumber Capture::number_shown(FrameNumber analyzed_as) const {
    const auto found = std::partition_point(frames_.begin(), frames_.end(),
                                            [&](const Kept& each) { return each.analyzed_as < analyzed_as; });
    return found != frames_.end() && found->analyzed_as == analyzed_as
               ? static_cast<FrameNumber>(found - frames_.begin()) + 1
               : 0;
}

void Capture::conclude() {
    final_.clear();
    add_late_conclusions(Analyzer(analyzer_).finish(), true, final_);
}

const Decoded* Capture::decoded(FrameNumber number) const {
    return number - 1 < frames_.size() ? frames_[number - 1].decoded.get() : nullptr;
}

bool Capture::has_program_data(FrameNumber number) const {
    if (const Decoded* fields = decoded(number)) {
        return std::any_of(fields->items.begin(), fields->items.end(), [](const Item& item) {
            return item.field == FieldId("netipc.data") || item.field == FieldId("netipc.application");
        });
    }
    return number - 1 < frames_.size() && frames_[number - 1].data_length > 0;
}

void Capture::recall_conclusions(FrameNumber number) {
    const Kept& kept = frames_[number - 1];
    if (kept.unusual) {
        recalled_ = *kept.unusual;
    } else {
        recalled_.circuits.assign(kept.circuits.begin(),
                                  std::find(kept.circuits.begin(), kept.circuits.end(), Kept::no_circuit));
        recalled_.calls.assign(kept.call, kept.call + (kept.call != nullptr ? 1 : 0));
        recalled_.socket_name.clear();
        recalled_.terminal_user.clear();
        recalled_.terminal_form.clear();
        recalled_.findings.clear();
    }
    for (const auto* more : {&late_, &final_}) {
        if (const auto found = more->find(kept.analyzed_as); found != more->end()) {
            recalled_.amend(found->second);
        }
    }
}

Shown& Capture::show(FrameNumber number, bool with_fields, bool with_headline) {
    shown_.decoded = decoded(number);
    shown_.conclusions.clear();
    shown_.headline.clear();
    shown_.experts.clear();
    shown_.response = 0;
    if (number - 1 >= frames_.size()) return shown_;
    recall_conclusions(number);
    if (with_headline) shown_.headline = headline(recalled_);
    for (const Finding& finding : recalled_.findings) {
        shown_.experts.emplace_back(finding.severity(),
                                    fmt::format("{}: {}", finding.fault->id, finding.text));
    }
    if (!with_fields) return shown_;
    if (const auto found = responses_.find(frames_[number - 1].analyzed_as); found != responses_.end()) {
        shown_.response = number_shown(found->second);
    }
    if (const Kept& kept = frames_[number - 1]; kept.data_length > 0) {
        shown_.conclusions.push_back({"netipc", 0, 0, kept.data_offset, kept.data_length});
        shown_.conclusions.push_back({"netipc.data", 1, 0, kept.data_offset, kept.data_length});
    }
    tree_.reset({});
    describe(recalled_, tree_);
    for (const FieldTree::Node& node : tree_.nodes()) shown_.conclusions.push_back(item_of(node));
    return shown_;
}

}  // namespace nsscope::plugin
