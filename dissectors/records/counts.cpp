#include "dissectors/records/counts.hpp"

#include "dissectors/records/value.hpp"

namespace nsscope::records {
namespace {

std::size_t bytes_taken(const Item& item, std::size_t offset, Counts& counts) {
    if (!item.has_counts) return item.largest_size();
    counts.pass(item, offset);
    const std::size_t count = counts.of(item, offset);
    if (std::none_of(item.members.begin(), item.members.end(),
                     [](const Item& each) { return each.has_counts; })) {
        return count * item.size;
    }
    std::size_t taken = 0;
    for (std::size_t i = 0; i < count; ++i) {
        taken += for_each_member(item, offset + taken, [&](const Item& member, std::size_t at) {
            return bytes_taken(member, at, counts);
        });
    }
    return taken;
}

}  // namespace

std::size_t Counts::of(const Item& item, std::size_t offset) {
    if (!item.occurs) return 1;
    const Occurs& occurs = *item.occurs;
    if (!item.depends() || held_ == Held::Nothing) return occurs.most;
    if (!item.counted_by) {
        return held_ == Held::Start
                   ? occurs.most
                   : std::clamp(slice(bytes_, offset).size() / item.size, occurs.least, occurs.most);
    }
    const Place& place = places_[*item.counted_by];
    const Bytes bytes = place.item != nullptr ? slice(bytes_, place.offset, place.item->size) : Bytes{};
    const bool has_come = place.item == nullptr || bytes.size() == place.item->size;
    const auto number =
        has_come && place.item != nullptr ? number_in(*place.item, bytes, charset_) : std::nullopt;
    const auto count = number ? parse_number(number->text()) : std::nullopt;
    if (count && *count >= occurs.least && *count <= occurs.most) return *count;
    // Storage with several descriptions keeps its size, and most of them are wrong for any one record.
    if (verdict_.status == Extent::Status::Known && item.varies && layout_.root.varies) {
        verdict_ = {has_come ? Extent::Status::BadCount : Extent::Status::NeedsMore, 0,
                    layout_.counters[*item.counted_by]};
    }
    return 0;
}

Extent extent_of(const Layout& layout, Bytes bytes, Charset charset, Held held) {
    if (!layout.root.varies) return {.size = layout.largest_size()};
    Counts counts(layout, bytes, charset, held);
    const std::size_t size = bytes_taken(layout.root, 0, counts);
    return {counts.verdict().status, size, counts.verdict().counter};
}

}  // namespace nsscope::records
