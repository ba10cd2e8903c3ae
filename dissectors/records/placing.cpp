#include "dissectors/records/placing.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dissectors/model/limits.hpp"

namespace nsscope::records {
namespace {

std::size_t stored_size(const Item& item) {
    constexpr std::size_t in_two_bytes = 4;
    constexpr std::size_t in_four_bytes = 9;
    const std::size_t digits = item.picture.length;
    if (item.storage == Storage::Packed) return digits / 2 + 1;
    if (item.storage != Storage::Binary) return digits + (item.sign.separate ? 1 : 0);
    return digits <= in_two_bytes ? 2 : (digits <= in_four_bytes ? 4 : 8);
}

std::size_t rounded_up(std::size_t size, std::size_t boundary) {
    return (size + boundary - 1) / boundary * boundary;
}

class Placer {
public:
    explicit Placer(Alignment alignment) : alignment_(alignment) {}

    /// What holds an item.
    struct Around {
        std::size_t tables = 0;
        bool redefinition = false;
    };
    /// Of an item with all its occurrences.
    struct Extent {
        std::size_t end = 0;
        std::size_t boundary = 1;
        std::size_t fields = 1;
    };

    Extent place(Item& item, std::size_t offset, Around around) {
        if (tail_ != nullptr) {
            throw CopybookError(item.line,
                                "nothing may follow a table with DEPENDING ON, since compilers differ on "
                                "where it goes. Make it a record of its own");
        }
        const bool varies = item.occurs && !item.occurs->depending_on.empty();
        around.redefinition |= item.redefines;
        if (varies && (around.tables > 0 || around.redefinition)) {
            throw CopybookError(item.line,
                                "DEPENDING ON is not supported inside another table or a REDEFINES");
        }
        if (item.occurs && ++around.tables > limits::table_nesting) {
            throw CopybookError(item.line,
                                fmt::format("tables may nest {} deep at most", limits::table_nesting));
        }
        Extent extent =
            item.members.empty() ? place_elementary(item, offset) : place_group(item, offset, around);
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
        if (varies) tail_ = &item;
        return extent;
    }

    [[nodiscard]] const Item* tail() const { return tail_; }

private:
    static void check_limits(const Item& item, const Extent& extent) {
        if (extent.end > limits::record_bytes || extent.fields > limits::record_fields) {
            throw CopybookError(
                item.line,
                fmt::format("a record has {} bytes and {} fields at most, counting each element of a table",
                            limits::record_bytes, limits::record_fields));
        }
    }

    Extent place_elementary(Item& item, std::size_t offset) const {
        item.size = stored_size(item);
        std::size_t boundary = 1;
        if (item.synchronized && item.storage == Storage::Binary) {
            boundary =
                alignment_ == Alignment::Natural ? item.size : (alignment_ == Alignment::Word16 ? 2 : 4);
        }
        item.offset = rounded_up(offset, boundary);
        if (item.redefines && item.offset != offset) {
            throw CopybookError(item.line, "SYNC would move this item off the one that it redefines");
        }
        return {item.offset + item.size, boundary};
    }

    Extent place_group(Item& group, std::size_t offset, Around around) {
        group.offset = offset;
        Extent all{offset, 1, 0};
        std::size_t original = offset;
        for (Item& member : group.members) {
            const Extent extent = place(member, member.redefines ? original : all.end, around);
            if (member.redefines && extent.end > all.end) {
                throw CopybookError(member.line,
                                    fmt::format("this has {} bytes, more than the {} that it redefines",
                                                extent.end - original, all.end - original));
            }
            original = member.offset;
            all = {std::max(all.end, extent.end), std::max(all.boundary, extent.boundary),
                   all.fields + extent.fields};
            check_limits(member, all);
        }
        group.size = all.end - offset;
        return all;
    }

    Alignment alignment_;
    const Item* tail_ = nullptr;
};

void search_for(const std::vector<std::string>& names, const Item& item, std::vector<const Item*>& above,
                std::vector<Found>& found) {
    above.push_back(&item);
    auto wanted = names.begin();
    for (auto each = above.rbegin();
         item.name == names.front() && each != above.rend() && wanted != names.end(); ++each) {
        if ((*each)->name == *wanted) ++wanted;
    }
    if (wanted == names.end()) {
        found.push_back({&item, std::any_of(above.begin(), above.end(),
                                            [](const Item* each) { return each->occurs.has_value(); })});
    }
    for (const Item& member : item.members) search_for(names, member, above, found);
    above.pop_back();
}

Layout::Tail tail_of(const Item& record, const Item& table) {
    const Occurs& occurs = *table.occurs;
    const std::vector<Found> found = find_items(record, occurs.depending_on);
    const auto fail = [&](std::string_view why) {
        throw CopybookError(table.line, fmt::format("DEPENDING ON {}: {}", occurs.depending_on.front(), why));
    };
    if (found.empty()) fail("the count is not in this record, so it does not cross the wire");
    if (found.size() > 1) fail("several items have that name. Qualify it with OF");
    const Item& counter = *found.front().item;
    if (found.front().repeats || !counter.picture.numeric || counter.picture.scale != 0) {
        fail("the count must be a whole number outside any table");
    }
    return {counter, occurs, table.offset, table.size};
}

}  // namespace

Layout lay_out(Item record, Alignment alignment) {
    Placer placer(alignment);
    placer.place(record, 0, {});
    Layout layout;
    if (placer.tail() != nullptr) layout.tail = tail_of(record, *placer.tail());
    layout.root = std::move(record);
    return layout;
}

std::vector<Found> find_items(const Item& record, const std::vector<std::string>& names) {
    std::vector<const Item*> above;
    std::vector<Found> found;
    search_for(names, record, above, found);
    return found;
}

}  // namespace nsscope::records
