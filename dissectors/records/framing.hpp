// How an application marks the ends of its records on TCP, which does not.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "decoder/core/bytes.hpp"

namespace nsscope::records {

struct Framing {
    enum class Kind : std::uint8_t { Size, Length, Delimiter, Push };

    Kind kind = Kind::Size;
    /// Of the length. For `Size`, of each record, where 0 means its own.
    std::size_t size = 0;
    /// The length counts its own bytes.
    bool inclusive = false;
    Buffer delimiter;

    /// Throws `std::invalid_argument`.
    static Framing parse(std::string_view text);
    /// For `Length`: the size of the length and its record, if `start` holds all of the length.
    [[nodiscard]] std::optional<std::uint64_t> total_size(Bytes start) const;
    bool operator==(const Framing&) const = default;
};

/// Works out a framing from the first segments of one direction.
class FramingHint {
public:
    void add(Bytes segment, bool push);
    void gap() { seen_ = enough; }
    [[nodiscard]] bool wants_more() const { return seen_ < enough; }
    /// As `Framing::parse` takes it. Empty unless the traffic makes it plain.
    [[nodiscard]] std::string suggestion() const;

private:
    static constexpr std::uint8_t enough = 32;

    /// Follows the lengths from one to the next.
    struct Chain {
        /// Bytes to the next length, or of that length so far.
        std::uint32_t value = 0;
        std::uint8_t length_bytes = 0;
        std::uint8_t records = 0;
        /// Segments that ended where a record did.
        std::uint8_t ends = 0;
        bool broken = false;

        void add(Bytes segment, std::size_t size, bool inclusive);
    };

    std::array<Chain, 4> chains_;
    /// Of the runs of segments that end with PSH.
    std::uint32_t run_ = 0;
    std::uint32_t common_size_ = 0;
    std::uint8_t runs_ = 0;
    std::uint8_t seen_ = 0;
    bool same_size_ = true;
    bool ends_with_lf_ = true;
    bool ends_with_cr_ = true;
    bool ends_with_crlf_ = true;
};

}  // namespace nsscope::records
