// What the network views do when a capture has more systems than they keep.
#include <algorithm>

#include "dissectors/model/limits.hpp"
#include "dissectors/network/topology.hpp"

namespace nsscope {
namespace {

/// The new index of each of the items that were used last, of which it keeps `most` or fewer.
template <typename Id, typename Item>
std::vector<std::optional<Id>> keep_latest(std::vector<Item>& items, std::size_t most) {
    std::vector<FrameNumber> uses{0};
    for (const Item& item : items) uses.push_back(item.last);
    const auto newest_to_go =
        uses.begin() + static_cast<std::ptrdiff_t>(items.size() - std::min(items.size(), most));
    std::nth_element(uses.begin(), newest_to_go, uses.end());
    std::vector<std::optional<Id>> ids;
    ids.reserve(items.size());
    std::size_t kept = 0;
    for (const Item& item : items) {
        ids.push_back(item.last > *newest_to_go ? std::optional(static_cast<Id>(kept++)) : std::nullopt);
    }
    std::erase_if(items, [&](const Item& item) { return item.last <= *newest_to_go; });
    return ids;
}

/// Returns false if what `id` names has gone.
template <typename Id>
bool renumber(Id& id, const std::vector<std::optional<Id>>& ids) {
    const std::optional<Id>& kept = ids[static_cast<std::size_t>(id)];
    if (kept) id = *kept;
    return kept.has_value();
}

/// Keeps the items for which `update` gives true.
template <typename Items, typename Update>
void update_all(Items& items, Update update) {
    Items kept;
    for (auto& item : items) {
        if (update(item)) kept.insert(kept.end(), std::move(item));
    }
    items = std::move(kept);
}

}  // namespace

void Topology::forget_oldest() {
    overflowed_ = true;
    // A scan or a flood of SYNs must not push the real traffic out.
    constexpr FrameNumber head_start = FrameNumber{1} << 62U;
    for (Flow& flow : flows_) {
        if (flow.traffic.bytes == 0) continue;
        flow.last |= head_start;
        if (const auto back = flow_indexes_.find(std::pair(flow.to, flow.from));
            back != flow_indexes_.end()) {
            flows_[back->second].last |= head_start;
        }
        for (const auto& [direction, frame] : flow.traffic.directions)
            lines_[code_of(direction.line)].last |= head_start;
    }
    const auto line_ids = keep_latest<LineId>(lines_, limits::flows / weight_ / 2);
    const auto flow_ids = keep_latest<std::size_t>(flows_, limits::flows / weight_ / 2);
    for (Line& line : lines_) line.last &= ~head_start;
    for (Flow& flow : flows_) flow.last &= ~head_start;
    std::vector<System> old_systems = std::exchange(systems_, {});
    std::vector<std::optional<SystemId>> system_ids(old_systems.size());
    system_ids_.clear();
    flow_indexes_.clear();
    ipv4_flow_indexes_.clear();
    ipv6_flow_indexes_.clear();
    for (std::size_t i = 0; i < flows_.size(); ++i) {
        Flow& flow = flows_[i];
        for (SystemId* end : {&flow.from, &flow.to}) {
            std::optional<SystemId>& id = system_ids[code_of(*end)];
            if (!id) {
                id = system_at(old_systems[code_of(*end)].address);
                systems_.back() = std::move(old_systems[code_of(*end)]);
            }
            *end = *id;
        }
        flow_indexes_[{flow.from, flow.to}] = i;
        flow.route.reset();
        update_all(flow.traffic.directions,
                   [&](auto& direction) { return renumber(direction.first.line, line_ids); });
    }
    update_all(directions_, [&](auto& direction) { return renumber(direction.second.line, line_ids); });
    update_all(circuits_, [&](auto& entry) {
        auto& flows = entry.second.flows;
        return renumber(entry.second.direction.line, line_ids) &&
               (!flows || (renumber(flows->first, flow_ids) && renumber(flows->second, flow_ids)));
    });
    dropped_events_ += events_.size();
    update_all(events_, [&](Event& event) {
        return renumber(event.line, line_ids) &&
               (!event.circuit ||
                (renumber(event.systems.first, system_ids) && renumber(event.systems.second, system_ids)));
    });
    dropped_events_ -= events_.size();
}

}  // namespace nsscope
