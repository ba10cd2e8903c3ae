// A filter's set of numbers or addresses in order, so that one of thousands costs little more than one of
// two.
#pragma once

#include <array>
#include <vector>

#include "decoder/fields/field.hpp"

namespace nsscope {

class MemberIndex {
public:
    /// Each of these returns false for what the index cannot hold: anything but a number, or up to 16 bytes.
    bool add(const FieldValue& value) { return add_keys(key_of(value), key_of(value)); }
    bool add_range(const FieldValue& low, const FieldValue& high);
    bool add_network(IpAddress network, unsigned prefix);
    /// Call after the last has been added.
    void sort();

    [[nodiscard]] bool contains(const FieldValue& value) const;

private:
    /// The kind and length of a value, and then its bits.
    using Key = std::array<std::uint64_t, 3>;

    static std::optional<Key> key_of(const FieldValue& value);
    bool add_keys(const std::optional<Key>& low, const std::optional<Key>& high);

    /// Once sorted, none overlaps another.
    std::vector<std::pair<Key, Key>> ranges_;
};

}  // namespace nsscope
