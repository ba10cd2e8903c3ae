#include "dissectors/filter/member_index.hpp"

#include "dissectors/filter/filter_terms.hpp"

namespace nsscope {

std::optional<MemberIndex::Key> MemberIndex::key_of(const FieldValue& value) {
    // Numbers are compared with their sign.
    if (const auto* number = value.as<std::uint64_t>()) return Key{0, *number ^ std::uint64_t{1} << 63U, 0};
    if (const auto* address = value.as<IpAddress>(); address != nullptr && !address->is_v6())
        return Key{IpAddress::v4_size + 1, Reader(address->bytes()).u32(), 0};
    const auto bytes = bytes_in(value);
    if (!bytes || bytes->size() > IpAddress::v6_size) return std::nullopt;
    Key key{bytes->size() + 1, 0, 0};
    for (std::size_t i = 0; i < bytes->size(); ++i) key[1 + i / 8] = key[1 + i / 8] << 8U | (*bytes)[i];
    return key;
}

bool MemberIndex::add_keys(const std::optional<Key>& low, const std::optional<Key>& high) {
    if (!low || !high) return false;
    if (*low <= *high) ranges_.emplace_back(*low, *high);
    return true;
}

bool MemberIndex::add_range(const FieldValue& low, const FieldValue& high) {
    // Bytes are in the order of a dictionary, whatever their lengths.
    return low.as<std::uint64_t>() != nullptr && high.as<std::uint64_t>() != nullptr &&
           add_keys(key_of(low), key_of(high));
}

bool MemberIndex::add_network(IpAddress network, unsigned prefix) {
    IpAddress last = network;
    for (unsigned bit = prefix; bit < network.size * 8U; ++bit) {
        const auto mask = static_cast<std::uint8_t>(0x80U >> bit % 8);
        network.octets.at(bit / 8) &= static_cast<std::uint8_t>(~mask);
        last.octets.at(bit / 8) |= mask;
    }
    return add_keys(key_of(network), key_of(last));
}

void MemberIndex::sort() {
    std::sort(ranges_.begin(), ranges_.end());
    std::vector<std::pair<Key, Key>> joined;
    for (const auto& range : ranges_) {
        if (joined.empty() || range.first > joined.back().second) joined.push_back(range);
        joined.back().second = std::max(joined.back().second, range.second);
    }
    ranges_ = std::move(joined);
}

bool MemberIndex::contains(const FieldValue& value) const {
    const auto key = key_of(value);
    if (!key) return false;
    const auto is_less = [](const Key& left, const Key& right) {
        return std::tie(left[0], left[1], left[2]) < std::tie(right[0], right[1], right[2]);
    };
    const auto range = std::partition_point(ranges_.begin(), ranges_.end(),
                                            [&](const auto& each) { return is_less(each.second, *key); });
    return range != ranges_.end() && !is_less(*key, range->first);
}

}  // namespace nsscope
