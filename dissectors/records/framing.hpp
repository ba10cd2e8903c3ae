// How an application marks the ends of its messages on TCP, which does not.
#pragma once

#include <optional>
#include <string>

#include "decoder/core/bytes.hpp"

namespace nsscope::records {

/// A length that stands before each message.
struct LengthPrefix {
    std::uint8_t size = 0;
    /// It counts its own bytes.
    bool inclusive = false;
    /// It is in display digits, and not big-endian.
    bool decimal = false;

    /// `value` with one more of its bytes. Nothing if that is no digit.
    [[nodiscard]] constexpr std::optional<std::uint32_t> with(std::uint32_t value, std::uint8_t byte) const {
        if (!decimal) return value << 8U | byte;
        const bool is_digit = (byte >> 4U == 0x3 || byte >> 4U == 0xF) && (byte & 0xFU) < 10;
        return is_digit ? std::optional(value * 10 + (byte & 0xFU)) : std::nullopt;
    }
    bool operator==(const LengthPrefix&) const = default;
};

struct Framing {
    enum class Kind : std::uint8_t {
        Size,
        Length,
        Delimiter,
        Push,
        Turn,  ///< a message ends when the other side begins to send
    };

    Kind kind = Kind::Size;
    /// For `Size`, of each message, where 0 means its record's.
    std::size_t size = 0;
    LengthPrefix length;
    Buffer delimiter;

    /// Throws `std::invalid_argument`.
    static Framing parse(std::string_view text);
    /// As `parse` takes it.
    [[nodiscard]] std::string text() const;
    [[nodiscard]] bool needs_layout() const { return kind == Kind::Size && size == 0; }
    /// For `Length`: the size of the length and its message, if `start` holds all of the length. It is 0 for
    /// one that is no number.
    [[nodiscard]] std::optional<std::uint64_t> total_size(Bytes start) const;
    bool operator==(const Framing&) const = default;
};

}  // namespace nsscope::records
