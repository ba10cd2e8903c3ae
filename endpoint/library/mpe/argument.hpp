// One argument of a program that was written for the HP 3000, and the numbers in it.
#pragma once

#include "decoder/core/bytes.hpp"

namespace nsscope::endpoint::mpe {

struct Argument {
    enum class Form : std::uint8_t {
        Omitted,
        Value,
        /// Bytes of no known meaning. Where a number is due, it is in the order that `is_big_endian` gives.
        Bytes,
        /// A variable, or the first of an array of them.
        Number,
    };

    Form form = Form::Omitted;
    std::int64_t value = 0;
    std::uint8_t* address = nullptr;
    /// Of one number, in bytes.
    std::size_t size = 0;
    bool is_signed = true;
    /// As COBOL's COMP items are.
    bool is_big_endian = false;
    /// It is gone when the call returns, so no later output may go there.
    bool is_temporary = false;

    /// The same as a number, of `width` bytes if it has no size of its own.
    [[nodiscard]] Argument as_number(std::size_t width) const;
    [[nodiscard]] std::int64_t load(std::size_t index = 0) const;
    void store(std::int64_t number, std::size_t index = 0) const;

    /// The first `length` bytes of its numbers as they lay in the HP 3000's memory.
    [[nodiscard]] Buffer image(std::size_t length) const;
    /// The reverse.
    void take_image(Bytes image) const;
    /// A C `long` had 4 bytes there, so a length that `sizeof` gave is twice what is meant.
    [[nodiscard]] std::size_t length_on_mpe(std::size_t length) const {
        return is_long() && length % size == 0 ? length / 2 : length;
    }
    /// Whether its first number would fit in 16 bits.
    [[nodiscard]] bool is_small() const { return load() >= INT16_MIN && load() <= UINT16_MAX; }

private:
    [[nodiscard]] bool is_long() const { return size == sizeof(std::int64_t) && !is_big_endian; }
    [[nodiscard]] std::size_t size_on_mpe() const { return is_long() ? sizeof(std::int32_t) : size; }
    [[nodiscard]] std::uint8_t& byte_of(std::size_t index, std::size_t significance) const;
};

}  // namespace nsscope::endpoint::mpe
