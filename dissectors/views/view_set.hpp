// Views that are made side by side, from one pass over the reports.
#pragma once

#include "dissectors/views/view.hpp"

namespace nsscope {

/// A view as lines of text, for the front ends that are not commands.
struct ViewText {
    std::vector<std::string> lines;
    std::vector<std::string> legend;
    std::vector<std::string> caveats;

    /// All of it, folded to `width`.
    [[nodiscard]] std::vector<std::string> folded(std::size_t width) const;
};

/// A copy carries on from the same point.
class ViewSet {
public:
    /// Of the views that `wanted` picks from `all_views`.
    explicit ViewSet(const std::function<bool(const ViewInfo&)>& wanted,
                     Topology::Rates rates = Topology::Rates::Ignored);

    explicit ViewSet(const ViewInfo& view);

    void begin(const Settings& settings, Printer& printer);
    void add(const Report& report, Selection& selection, Printer& printer);
    void add(const Report& report, Selection& selection);
    void flush(Printer& printer);

    // These throw `UnknownSystem`.
    void finish(const ViewInfo& view, const Subject& subject, Printer& printer) const;
    [[nodiscard]] ViewText text_of(const ViewInfo& view, const Subject& subject, std::size_t width) const;

    [[nodiscard]] const Topology& network() const { return network_; }

private:
    std::vector<std::pair<const ViewInfo*, Box<Tabulator>>> members_;
    Topology network_;
    bool wants_measures_ = false;
};

}  // namespace nsscope
