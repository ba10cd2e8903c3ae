// The USAGE clause, and how each machine stores an item that has it.
#pragma once

#include <string_view>

#include "dissectors/copybook/layout.hpp"

namespace nsscope::records {

/// The boundary on which SYNC puts a binary item.
enum class Alignment : std::uint8_t {
    Natural,  ///< its own size, as in GnuCOBOL
    Word16,   ///< MPE V
    Word32,   ///< MPE XL and MPE/iX
};

/// For the usages that are stored as the processor likes.
enum class Machine : std::uint8_t {
    Hp,        ///< big-endian, with 32-bit addresses
    GnuCobol,  ///< on a little-endian processor with 64-bit addresses
};

enum class Usage : std::uint8_t {
    Display,
    National,
    Binary,
    Packed,
    Nibbles,  ///< COMP-6
    Compact,  ///< COMP-X
    Native,   ///< COMP-5
    // These have no picture.
    Byte,
    Short,
    Long,
    Quad,
    Index,
    Pointer,
    Single,
    Double,
};

std::optional<Usage> usage_named(std::string_view word);

struct Declaration {
    Usage usage = Usage::Display;
    std::optional<Picture> picture;
    bool is_unsigned = false;
};

/// Sets an elementary item's storage, picture and size, but for any separate sign. Returns whether the
/// machine matters. Throws `CopybookError`.
bool choose_storage(Item& item, const Declaration& declared, Machine machine);

/// "TOTAL has no PIC".
[[noreturn]] void refuse_item(const Item& item, std::string_view why);

}  // namespace nsscope::records
