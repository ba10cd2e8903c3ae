#include "dissectors/copybook/placing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <map>

#include "dissectors/model/limits.hpp"

namespace nsscope::records {
namespace {

std::size_t rounded_up(std::size_t size, std::size_t boundary) {
    return (size + boundary - 1) / boundary * boundary;
}

class Placer {
public:
    explicit Placer(Alignment alignment) : alignment_(alignment) {}

    /// Of an item with all its occurrences.
    struct Extent {
        std::size_t end = 0;
        std::size_t boundary = 1;
        std::size_t fields = 1;
    };

    /// `tables` hold it.
    Extent place(Item& item, std::size_t offset, std::size_t tables) {
        if (item.occurs && ++tables > limits::table_nesting) {
            throw CopybookError(item.line,
                                fmt::format("tables may nest {} deep at most", limits::table_nesting));
        }
        Extent extent =
            item.members.empty() ? place_elementary(item, offset) : place_group(item, offset, tables);
        item.varies |= item.depends();
        if (item.occurs) {
            // Slack bytes end each element, so that the next is aligned as the first is.
            const std::size_t slack = rounded_up(item.size, extent.boundary) - item.size;
            item.size += slack;
            // GnuCOBOL puts them before the last item instead.
            if (alignment_ == Alignment::Natural && slack > 0) item.members.back().offset += slack;
            extent.end = item.offset + item.size * item.occurs->most;
            extent.fields *= item.occurs->most;
        }
        check_limits(item, extent);
        return extent;
    }

private:
    static void check_limits(const Item& item, const Extent& extent) {
        if (extent.end > limits::record_bytes || extent.fields > limits::record_fields) {
            throw CopybookError(
                item.line,
                fmt::format("a record has {} bytes and {} fields at most, counting each element of a table",
                            limits::record_bytes, limits::record_fields));
        }
    }

    /// Storage that has several descriptions keeps its size, whatever the counts in one of them.
    static void keep_shared_storage_whole(Item& group) {
        for (std::size_t i = 1; i < group.members.size(); ++i) {
            if (!group.members[i].redefines || !group.members[i].renames.empty()) continue;
            group.members[i].varies = group.members[i - 1].varies = false;
        }
    }

    Extent place_elementary(Item& item, std::size_t offset) const {
        std::size_t boundary = 1;
        if (item.synchronized && (item.storage == Storage::Binary || item.storage == Storage::Float)) {
            boundary =
                alignment_ == Alignment::Natural ? item.size : (alignment_ == Alignment::Word16 ? 2 : 4);
        }
        item.offset = rounded_up(offset, boundary);
        if (item.redefines && item.offset != offset) {
            throw CopybookError(item.line, "SYNC would move this item off the one that it redefines");
        }
        return {item.offset + item.size, boundary};
    }

    Extent place_group(Item& group, std::size_t offset, std::size_t tables) {
        group.offset = offset;
        Extent all{offset, 1, 0};
        std::size_t original = offset;
        for (Item& member : group.members) {
            if (!member.renames.empty()) continue;
            const Extent extent = place(member, member.redefines ? original : all.end, tables);
            original = member.offset;
            all = {std::max(all.end, extent.end), std::max(all.boundary, extent.boundary),
                   all.fields + extent.fields};
            check_limits(member, all);
        }
        group.size = all.end - offset;
        keep_shared_storage_whole(group);
        group.varies = std::any_of(group.members.begin(), group.members.end(),
                                   [](const Item& each) { return each.varies; });
        return all;
    }

    Alignment alignment_;
};

/// Calls `visit(found, above)` for each item. `above` ends with the item itself.
template <typename Visit>
void visit_items(const Item& item, Found around, std::vector<const Item*>& above, const Visit& visit) {
    around = {&item, around.repeats || item.occurs, around.moves && item.renames.empty()};
    above.push_back(&item);
    visit(around, above);
    for (const Item& member : item.members) {
        visit_items(member, around, above, visit);
        around.moves |= member.varies;
    }
    above.pop_back();
}

void place_renaming(Item& renaming, const Item& record) {
    std::vector<const Item*> ends;
    for (const QualifiedName& name : renaming.renames) {
        const std::vector<Found> found = find_items(record, name);
        if (found.size() != 1 || !found.front().has_one_place() || found.front().item->varies ||
            found.front().item->size == 0) {
            refuse_item(renaming,
                        fmt::format("renames {}, which must be one item of its record, outside any table "
                                    "and before any with DEPENDING ON",
                                    name.front()));
        }
        ends.push_back(found.front().item);
    }
    const Item& first = *ends.front();
    const std::size_t end = ends.back()->offset + ends.back()->size;
    if (end <= first.offset) refuse_item(renaming, "must name its first item before THRU");
    renaming.offset = first.offset;
    renaming.size = end - first.offset;
    renaming.storage = Storage::Text;
    renaming.picture = {.length = renaming.size};
    if (ends.size() > 1 || !first.members.empty()) return;
    renaming.storage = first.storage;
    renaming.picture = first.picture;
    renaming.sign = first.sign;
    renaming.blank_when_zero = first.blank_when_zero;
    renaming.little_endian = first.little_endian;
}

/// Null if the count is not in the record. The message's size must then give it.
const Item* counter_of(const Found& table, const Item& record) {
    const Item& item = *table.item;
    const QualifiedName& name = item.occurs->depending_on;
    const auto fail = [&](std::string_view why) {
        throw CopybookError(item.line, fmt::format("DEPENDING ON {}: {}", name.front(), why));
    };
    const std::vector<Found> found = find_items(record, name);
    if (found.empty()) {
        if (item.offset + item.largest_size() == record.size &&
            std::none_of(item.members.begin(), item.members.end(),
                         [](const Item& each) { return each.varies; })) {
            return nullptr;
        }
        fail("the count is not in this record, so it does not cross the wire");
    }
    if (found.size() > 1) fail("several items have that name. Qualify it with OF");
    const Item& counter = *found.front().item;
    if (!counter.picture.is_whole_within(INT_MAX) || counter.occurs ||
        counter.offset + counter.size > item.offset) {
        fail("the count must be a whole number that comes before its table");
    }
    return &counter;
}

/// By counter, and by table.
struct CountLinks {
    std::map<const Item*, std::size_t> counters;
    std::map<const Item*, std::size_t> tables;
};

void apply_links(Item& item, const CountLinks& links) {
    if (const auto found = links.counters.find(&item); found != links.counters.end())
        item.counter = found->second;
    if (const auto found = links.tables.find(&item); found != links.tables.end())
        item.counted_by = found->second;
    item.has_counts = item.counter || item.depends();
    for (Item& member : item.members) {
        apply_links(member, links);
        item.has_counts |= member.has_counts;
    }
}

void link_counters(Layout& layout) {
    CountLinks links;
    for (const Found& table : all_items(layout.root)) {
        const Item* counter = table.item->depends() ? counter_of(table, layout.root) : nullptr;
        if (counter == nullptr) continue;
        const auto [entry, is_new] = links.counters.try_emplace(counter, layout.counters.size());
        if (is_new) layout.counters.push_back(counter->name);
        links.tables.emplace(table.item, entry->second);
    }
    apply_links(layout.root, links);
}

}  // namespace

Layout lay_out(Item record, Alignment alignment) {
    Placer(alignment).place(record, 0, 0);
    for (Item& member : record.members) {
        if (!member.renames.empty()) place_renaming(member, record);
    }
    Layout layout{std::move(record)};
    link_counters(layout);
    return layout;
}

std::vector<Found> all_items(const Item& record) {
    std::vector<const Item*> above;
    std::vector<Found> all;
    visit_items(record, {}, above, [&](const Found& each, const auto& /*groups*/) { all.push_back(each); });
    return all;
}

std::vector<Found> find_items(const Item& record, const QualifiedName& name) {
    std::vector<const Item*> above;
    std::vector<Found> found;
    visit_items(record, {}, above, [&](const Found& each, const std::vector<const Item*>& groups) {
        if (each.item->name != name.front()) return;
        auto wanted = name.begin();
        for (auto group = groups.rbegin(); group != groups.rend() && wanted != name.end(); ++group) {
            if ((*group)->name == *wanted) ++wanted;
        }
        if (wanted == name.end()) found.push_back(each);
    });
    return found;
}

}  // namespace nsscope::records
