// One row of the field table, and the protocol that it belongs to.
#pragma once

#include <cstdint>
#include <string_view>

#include "decoder/core/evidence.hpp"
#include "decoder/core/value_names.hpp"

namespace nsscope {

/// A field's type, which also fixes how `tshark -T fields` spells its value.
enum class FieldType : std::uint8_t {
    Protocol,
    Group,
    Bool,
    Decimal,
    Signed,
    FrameLink,  ///< the number of another frame
    Hex8,
    Hex16,
    Hex24,
    Hex32,
    Flags16,  ///< as Hex16, with a name for each bit
    Seconds,
    DateTime,
    Mac,
    Ipv4,
    Ipv6,
    Text,
    Octets,
};

struct FieldInfo {
    std::string_view name;
    FieldType type = FieldType::Group;
    std::string_view label;
    const ValueNames* names = nullptr;
    Evidence evidence = Evidence::Decoded;
    /// Repeats another field, as `ip.addr` repeats `ip.src`: for filters, not for the tree.
    bool hidden = false;
    /// The plugin adds it to Wireshark. The table sets this from the protocol's owner.
    bool in_plugin = false;
};

/// Who shows a protocol in Wireshark.
enum class Owner : std::uint8_t {
    Wireshark,  ///< it has the protocol, and our fields have its names
    Shared,     ///< it names the protocol, but does not decode it everywhere, so the plugin adds the fields
    Nsscope,
};

struct ProtocolInfo {
    /// In the Protocol column.
    std::string_view column;
    Owner owner = Owner::Wireshark;
    /// The first stands for the protocol itself. Empty if its fields are among another protocol's.
    std::span<const FieldInfo> fields;
};

constexpr FieldInfo hidden_field(std::string_view name, FieldType type, std::string_view label) {
    return {.name = name, .type = type, .label = label, .hidden = true};
}

constexpr FieldInfo inferred_field(std::string_view name, FieldType type, std::string_view label,
                                   const ValueNames* names = nullptr) {
    return {.name = name, .type = type, .label = label, .names = names, .evidence = Evidence::Inferred};
}

constexpr FieldInfo reference_field(std::string_view name, FieldType type, std::string_view label,
                                    const ValueNames* names = nullptr) {
    return {.name = name, .type = type, .label = label, .names = names, .evidence = Evidence::Reference};
}

constexpr FieldInfo guessed_field(std::string_view name, FieldType type, std::string_view label,
                                  const ValueNames* names = nullptr) {
    return {.name = name, .type = type, .label = label, .names = names, .evidence = Evidence::Guess};
}

}  // namespace nsscope
