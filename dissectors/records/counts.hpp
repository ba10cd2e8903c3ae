// Where the items of one record lie, once the counts of its tables with DEPENDING ON are known.
#pragma once

#include "decoder/core/text.hpp"
#include "dissectors/copybook/layout.hpp"

namespace nsscope::records {

/// The size that a record's own counts give it.
struct Extent {
    enum class Status : std::uint8_t { Known, NeedsMore, BadCount };
    Status status = Status::Known;
    std::size_t size = 0;
    /// The name of the count that is bad.
    std::string_view counter;
};

/// What the bytes in hand are.
enum class Held : std::uint8_t {
    Start,    ///< the front of a stream
    Message,  ///< all that its framing marks off
    Nothing,  ///< no record at all: every table is at its largest
};

/// Follows a record from front to back.
class Counts {
public:
    Counts(const Layout& layout, Bytes bytes, Charset charset, Held held)
        : layout_(layout), bytes_(bytes), charset_(charset), held_(held), places_(layout.counters.size()) {}

    /// Call for each elementary item in turn.
    void pass(const Item& item, std::size_t offset) {
        if (item.counter) places_[*item.counter] = {&item, offset};
    }
    /// How often the item occurs: never, if its count is bad or has not come.
    std::size_t of(const Item& item, std::size_t offset);
    /// Without its size.
    [[nodiscard]] Extent verdict() const { return verdict_; }

private:
    struct Place {
        const Item* item = nullptr;
        std::size_t offset = 0;
    };

    const Layout& layout_;
    Bytes bytes_;
    Charset charset_;
    Held held_;
    /// Of each counter, where it was last passed.
    std::vector<Place> places_;
    Extent verdict_;
};

/// Calls `visit(member, offset)`, which returns the bytes that all of the member's occurrences take. Returns
/// those that the group takes.
template <typename Visit>
std::size_t for_each_member(const Item& group, std::size_t offset, Visit visit) {
    std::size_t saved = 0;
    for (const Item& member : group.members) {
        const std::size_t taken =
            visit(member, offset + member.offset - group.offset - (member.renames.empty() ? saved : 0));
        if (member.varies) saved += member.largest_size() - taken;
    }
    return group.size - saved;
}

Extent extent_of(const Layout& layout, Bytes bytes, Charset charset, Held held);

}  // namespace nsscope::records
