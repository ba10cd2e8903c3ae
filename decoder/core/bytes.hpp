// Byte views, and the one reader and writer that every decoder and encoder goes through.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace nsscope {

using Bytes = std::span<const std::uint8_t>;
using Buffer = std::vector<std::uint8_t>;

/// The part of [offset, offset + length) that lies inside `bytes`.
[[gnu::always_inline]] inline Bytes slice(Bytes bytes, std::size_t offset, std::size_t length = SIZE_MAX) {
    offset = std::min(offset, bytes.size());
    return bytes.subspan(offset, std::min(length, bytes.size() - offset));
}

inline Bytes bytes_of(std::string_view text) {
    return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

/// The same bytes as characters. They are not safe to print: see `printable`.
inline std::string_view chars_of(Bytes bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline void append(Buffer& buffer, Bytes bytes) { buffer.insert(buffer.end(), bytes.begin(), bytes.end()); }

/// Reads big-endian values. A read past the end gives zero or nothing and makes `ok()` false for good,
/// so a parser reads a whole header and checks once. A parser of every packet checks the size first instead,
/// which lets the compiler drop the check in each read.
class Reader {
public:
    explicit Reader(Bytes bytes) : bytes_(bytes) {}

    [[gnu::always_inline]] Bytes take(std::size_t count) {
        if (count > remaining()) [[unlikely]] {
            ok_ = false;
            position_ = bytes_.size();
            return {};
        }
        position_ += count;
        return bytes_.subspan(position_ - count, count);
    }
    [[gnu::always_inline]] Bytes rest() { return take(remaining()); }
    [[gnu::always_inline]] void skip(std::size_t count) { take(count); }
    /// Into the first `Count` elements of `target`.
    template <std::size_t Count, std::size_t Size>
    [[gnu::always_inline]] void copy_to(std::array<std::uint8_t, Size>& target) {
        static_assert(Count <= Size);
        if (const Bytes taken = take(Count); taken.size() == Count) {
            std::memcpy(target.data(), taken.data(), Count);
        }
    }

    [[gnu::always_inline]] std::uint8_t u8() { return static_cast<std::uint8_t>(number<1>()); }
    [[gnu::always_inline]] std::uint16_t u16() { return static_cast<std::uint16_t>(number<2>()); }
    std::uint32_t u24() { return number<3>(); }
    [[gnu::always_inline]] std::uint32_t u32() { return number<4>(); }

    [[nodiscard]] bool ok() const { return ok_; }
    [[nodiscard]] bool at_end() const { return remaining() == 0; }
    [[nodiscard]] std::size_t position() const { return position_; }
    [[nodiscard]] std::size_t remaining() const { return bytes_.size() - position_; }
    /// What has been read since the reader stood at `start`.
    [[nodiscard, gnu::always_inline]] Bytes since(std::size_t start) const {
        return slice(bytes_, start, position_ - start);
    }

private:
    template <std::size_t Size>
    [[gnu::always_inline]] std::uint32_t number() {
        const Bytes taken = take(Size);
        if (taken.size() != Size) return 0;
        std::uint32_t value = 0;
#pragma GCC unroll 4
        for (std::size_t i = 0; i < Size; ++i) value = value << 8U | taken[i];
        return value;
    }

    Bytes bytes_;
    std::size_t position_ = 0;
    bool ok_ = true;
};

/// Builds a message from big-endian values, each cut to the width that its method names.
class Writer {
public:
    Writer& u8(std::uint64_t value) {
        buffer_.push_back(static_cast<std::uint8_t>(value));
        return *this;
    }
    Writer& u16(std::uint64_t value) { return u8(value >> 8U).u8(value); }
    Writer& u24(std::uint64_t value) { return u8(value >> 16U).u16(value); }
    Writer& u32(std::uint64_t value) { return u16(value >> 16U).u16(value); }
    Writer& bytes(Bytes value) {
        append(buffer_, value);
        return *this;
    }

    [[nodiscard]] std::size_t size() const { return buffer_.size(); }
    Buffer finish() { return std::move(buffer_); }

private:
    Buffer buffer_;
};

/// Why bytes are not the message that they should be. The reason is a string literal.
struct Malformed {
    std::string_view reason;
};

/// A message, or the reason why there is none.
template <typename Message>
class Parsed {
public:
    Parsed(Message message) : message_(std::move(message)) {}
    /// Has `read(Message&)` fill the message in place and give a `Malformed`, empty if all is well. Copying
    /// what has just been written byte by byte would stall the processor, which counts in the parsers of
    /// every packet. So would clearing all of it first, so the message's members need defaults of their own.
    template <typename Read>
    [[gnu::always_inline]] Parsed(std::in_place_t /*tag*/, Read read) : error_(read(message_)) {}
    Parsed(Malformed error) : message_{}, error_(error) {}

    explicit operator bool() const { return error_.reason.empty(); }
    const Message& operator*() const { return message_; }
    const Message* operator->() const { return &message_; }
    [[nodiscard]] Malformed error() const { return error_; }

private:
    Message message_;
    Malformed error_;
};

/// An enumerator's number on the wire.
template <typename Enum>
constexpr auto code_of(Enum value) {
    return static_cast<std::underlying_type_t<Enum>>(value);
}

/// The bits of `value` under `mask`, shifted down.
constexpr std::uint8_t bits(std::uint32_t value, std::uint32_t mask) {
    return static_cast<std::uint8_t>((value & mask) / (mask & (~mask + 1)));
}

/// `mask` if the flag is set, for encoders.
constexpr std::uint32_t bit_if(bool flag, std::uint32_t mask) { return flag ? mask : 0; }

}  // namespace nsscope
