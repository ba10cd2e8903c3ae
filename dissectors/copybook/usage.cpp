#include "dissectors/copybook/usage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace nsscope::records {
namespace {

constexpr std::size_t most_binary_digits = 18;

std::size_t binary_size(std::size_t digits, bool has_single_bytes) {
    if (digits <= 2 && has_single_bytes) return 1;
    return digits <= 4 ? 2 : (digits <= 9 ? 4 : 8);
}

/// The digits of the largest number in so many bytes.
std::size_t digits_in(std::size_t bytes) {
    return static_cast<std::size_t>(std::ceil(static_cast<double>(bytes) * 8 * std::log10(2.0)));
}

void store_without_picture(Item& item, const Declaration& declared, Machine machine) {
    using enum Usage;
    const Usage usage = declared.usage;
    const bool is_wide =
        usage == Quad || usage == Double || (usage == Pointer && machine == Machine::GnuCobol);
    item.size = is_wide ? 8 : (usage == Byte ? 1 : (usage == Short ? 2 : 4));
    item.storage = usage >= Single ? Storage::Float : Storage::Binary;
    item.picture = {.length = digits_in(item.size),
                    .numeric = true,
                    .has_sign = usage != Pointer && !declared.is_unsigned,
                    .floating = usage >= Single};
}

/// It takes as few bytes as hold its digits, and PIC X counts the bytes themselves.
void store_compactly(Item& item) {
    Picture& picture = item.picture;
    item.storage = Storage::Binary;
    item.size = picture.numeric ? 1 : picture.length;
    while (picture.numeric && digits_in(item.size) <= picture.length) ++item.size;
    if (item.size > sizeof(std::uint64_t)) refuse_item(item, "is binary with more than 8 bytes");
    if (!picture.numeric) picture = {.length = digits_in(item.size), .numeric = true};
}

void store_by_picture(Item& item, Usage usage, Machine machine) {
    using enum Usage;
    const Picture& picture = item.picture;
    if (picture.national || usage == National) {
        if (picture.numeric) refuse_item(item, "is a NATIONAL number. Describe it as PIC N");
        item.storage = Storage::National;
        item.size = 2 * picture.length;
    } else if (usage == Display) {
        item.storage = picture.numeric ? Storage::Zoned : Storage::Text;
        item.size = picture.length;
    } else if (usage == Compact || (usage == Native && !picture.numeric)) {
        store_compactly(item);
    } else if (!picture.numeric) {
        refuse_item(item, "is COMP or COMP-3, but its PIC is not a number");
    } else if (usage == Packed || usage == Nibbles) {
        item.storage = usage == Packed || picture.has_sign ? Storage::Packed : Storage::Nibbles;
        item.size = (picture.length + (item.storage == Storage::Packed ? 2 : 1)) / 2;
    } else {
        if (picture.length > most_binary_digits) refuse_item(item, "is COMP with more than 18 digits");
        item.storage = Storage::Binary;
        item.size = binary_size(picture.length, usage == Native && machine == Machine::GnuCobol);
    }
}

}  // namespace

std::optional<Usage> usage_named(std::string_view word) {
    using enum Usage;
    static constexpr auto words =
        std::to_array<std::pair<std::string_view, Usage>>({{"DISPLAY", Display},
                                                           {"NATIONAL", National},
                                                           {"DISPLAY-1", National},
                                                           {"BINARY", Binary},
                                                           {"COMP", Binary},
                                                           {"COMP-4", Binary},
                                                           {"COMP-3", Packed},
                                                           {"PACKED-DECIMAL", Packed},
                                                           {"COMP-6", Nibbles},
                                                           {"COMP-X", Compact},
                                                           {"COMP-N", Compact},
                                                           {"COMP-5", Native},
                                                           {"BINARY-CHAR", Byte},
                                                           {"BINARY-SHORT", Short},
                                                           {"BINARY-LONG", Long},
                                                           {"BINARY-DOUBLE", Quad},
                                                           {"INDEX", Index},
                                                           {"POINTER", Pointer},
                                                           {"PROGRAM-POINTER", Pointer},
                                                           {"PROCEDURE-POINTER", Pointer},
                                                           {"COMP-1", Single},
                                                           {"FLOAT-SHORT", Single},
                                                           {"COMP-2", Double},
                                                           {"FLOAT-LONG", Double}});
    constexpr std::string_view in_full = "COMPUTATIONAL";
    const std::string name =
        word.starts_with(in_full) ? fmt::format("COMP{}", word.substr(in_full.size())) : std::string(word);
    const auto* found =
        std::find_if(words.begin(), words.end(), [&](const auto& each) { return each.first == name; });
    return found != words.end() ? std::optional(found->second) : std::nullopt;
}

bool choose_storage(Item& item, const Declaration& declared, Machine machine) {
    if (declared.usage >= Usage::Byte) {
        if (declared.picture) refuse_item(item, "has a usage that takes no PIC");
        store_without_picture(item, declared, machine);
    } else {
        if (!declared.picture) refuse_item(item, "has no PIC and no items under it");
        item.picture = *declared.picture;
        store_by_picture(item, declared.usage, machine);
    }
    item.little_endian = declared.usage >= Usage::Native && machine == Machine::GnuCobol;
    return (declared.usage >= Usage::Native && declared.usage != Usage::Byte) ||
           item.storage == Storage::National;
}

void refuse_item(const Item& item, std::string_view why) {
    throw CopybookError(item.line, fmt::format("{} {}", item.name.empty() ? "FILLER" : item.name, why));
}

}  // namespace nsscope::records
