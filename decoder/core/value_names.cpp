#include "decoder/core/value_names.hpp"

#include <fmt/format.h>

namespace nsscope {

const ValueName* ValueNames::find(std::uint64_t value) const {
    for (const ValueName& entry : entries) {
        if (entry.value == value) return &entry;
    }
    return nullptr;
}

std::string_view ValueNames::name(std::uint64_t value) const {
    if (const ValueName* entry = find(value)) return entry->name;
    return otherwise != nullptr ? otherwise(static_cast<std::uint32_t>(value)) : std::string_view();
}

std::string ValueNames::name_or(std::string_view noun, std::uint64_t value) const {
    const std::string_view known = name(value);
    return known.empty() ? fmt::format("{} {:#04x}", noun, value) : std::string(known);
}

std::string ValueNames::flag_names(std::uint64_t value, std::string_view separator) const {
    std::string text;
    const auto add = [&](std::string_view part) {
        if (!text.empty()) text += separator;
        text += part;
    };
    for (const ValueName& entry : entries) {
        if ((value & entry.value) == 0) continue;
        add(entry.name);
        value &= ~std::uint64_t{entry.value};
    }
    if (value != 0) add(fmt::format("{:#x}", value));
    return text;
}

}  // namespace nsscope
