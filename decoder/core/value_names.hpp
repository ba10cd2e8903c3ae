// Names for the numbers in fields. Each table is declared with its protocol's fields, and defined beside its
// decoder.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace nsscope {

struct ValueName {
    std::uint32_t value;
    std::string_view name;
    /// A sentence for `explain`, where the name alone does not say enough.
    std::string_view meaning = {};
};

struct ValueNames {
    std::span<const ValueName> entries;
    /// Names the values that have no entry, in tables where every value means something.
    std::string_view (*otherwise)(std::uint32_t) = nullptr;

    [[nodiscard]] const ValueName* find(std::uint64_t value) const;
    /// Empty if the value has no name.
    [[nodiscard]] std::string_view name(std::uint64_t value) const;
    /// The name, or `noun` and the number in hex.
    [[nodiscard]] std::string name_or(std::string_view noun, std::uint64_t value) const;
    /// For tables of bit masks: the names of the bits that are set, and any other bits in hex.
    [[nodiscard]] std::string flag_names(std::uint64_t value, std::string_view separator = ", ") const;
};

}  // namespace nsscope
