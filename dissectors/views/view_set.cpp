#include "dissectors/views/view_set.hpp"

#include "dissectors/model/limits.hpp"
#include "dissectors/text/text_layout.hpp"

namespace nsscope {
namespace {

class TextCollector final : public Printer {
public:
    explicit TextCollector(std::size_t width) : width_(width) {}

    [[nodiscard]] std::size_t width() const override { return width_; }
    void table(Columns columns) override { columns_ = columns; }
    void row(Row&& row) override { rows_.push_back(std::move(row)); }
    void paragraph(std::string_view lead, std::string_view text, Tone /*tone*/) override {
        text_.lines.emplace_back(lead).append(text);
    }
    void legend(std::string_view text) override { text_.legend.emplace_back(text); }
    void caveat(std::string_view text) override { text_.caveats.emplace_back(text); }

    ViewText finish() {
        if (!columns_.empty()) append_table(text_.lines, columns_, rows_, width_);
        return std::move(text_);
    }

private:
    std::size_t width_;
    Columns columns_;
    std::vector<Row> rows_;
    ViewText text_;
};

}  // namespace

std::vector<std::string> ViewText::folded(std::size_t width) const {
    std::vector<std::string> all;
    for (const auto* part : {&lines, &legend, &caveats}) {
        if (part == &legend) all.emplace_back();
        for (const std::string& text : *part) {
            for (const std::string_view line : fold(text, width)) all.emplace_back(line);
        }
    }
    return all;
}

ViewSet::ViewSet(const std::function<bool(const ViewInfo&)>& wanted, Topology::Rates rates)
    : network_(rates) {
    for (const ViewInfo* view : all_views()) {
        if (!wanted(*view)) continue;
        members_.emplace_back(view, view->make());
        wants_measures_ |= view->wants.measures;
    }
}

ViewSet::ViewSet(const ViewInfo& view)
    : network_(Topology::Rates::Ignored), wants_measures_(view.wants.measures) {
    members_.emplace_back(&view, view.make());
}

void ViewSet::begin(const Settings& settings, Printer& printer) {
    if (settings.replayed) network_.set_weight(limits::replayed_weight);
    for (const auto& [view, tabulator] : members_) tabulator->begin(settings, printer);
}

void ViewSet::add(const Report& report, Selection& selection, Printer& printer) {
    if (wants_measures_) network_.add(report, selection.frame_test());
    for (const auto& [view, tabulator] : members_) tabulator->add(report, selection, printer);
}

void ViewSet::add(const Report& report, Selection& selection) {
    Printer nowhere;
    add(report, selection, nowhere);
}

void ViewSet::flush(Printer& printer) {
    for (const auto& [view, tabulator] : members_) tabulator->flush(printer);
}

void ViewSet::finish(const ViewInfo& view, const Subject& subject, Printer& printer) const {
    for (const auto& [member, tabulator] : members_) {
        if (member == &view) tabulator->finish(subject, network_, printer);
    }
}

ViewText ViewSet::text_of(const ViewInfo& view, const Subject& subject, std::size_t width) const {
    TextCollector collector(width);
    finish(view, subject, collector);
    return collector.finish();
}

}  // namespace nsscope
