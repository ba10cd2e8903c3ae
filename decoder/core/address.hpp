// MAC and IP addresses, and their text forms.
#pragma once

#include <array>
#include <compare>
#include <optional>
#include <string>
#include <string_view>

#include "decoder/core/bytes.hpp"

namespace nsscope {

struct MacAddress {
    static constexpr std::size_t size = 6;
    std::array<std::uint8_t, size> octets{};

    static MacAddress read(Reader& reader) {
        MacAddress address;
        reader.copy_to<size>(address.octets);
        return address;
    }
    /// Accepts colons or dashes between the octets.
    static std::optional<MacAddress> parse(std::string_view text);

    [[nodiscard]] bool is_multicast() const { return (octets[0] & 1U) != 0; }
    auto operator<=>(const MacAddress&) const = default;
    // The default is a call of memcmp.
    bool operator==(const MacAddress& right) const {
        return std::memcmp(octets.data(), right.octets.data(), size) == 0;
    }
};

struct IpAddress {
    static constexpr std::uint8_t v4_size = 4;
    static constexpr std::uint8_t v6_size = 16;
    std::uint8_t size = v4_size;
    std::array<std::uint8_t, v6_size> octets{};

    static IpAddress read_v4(Reader& reader) { return read<v4_size>(reader); }
    static IpAddress read_v6(Reader& reader) { return read<v6_size>(reader); }
    static std::optional<IpAddress> parse(std::string_view text);

    [[nodiscard]] bool is_v6() const { return size == v6_size; }
    [[nodiscard]] Bytes bytes() const { return {octets.data(), size}; }
    /// Whether the first `length` bits equal those of `network`.
    [[nodiscard]] bool in_prefix(const IpAddress& network, unsigned length) const;
    auto operator<=>(const IpAddress&) const = default;
    bool operator==(const IpAddress& right) const {
        return size == right.size && std::memcmp(octets.data(), right.octets.data(), v6_size) == 0;
    }

private:
    template <std::uint8_t Size>
    static IpAddress read(Reader& reader) {
        IpAddress address{.size = Size};
        reader.copy_to<Size>(address.octets);
        return address;
    }
};

struct SocketAddress {
    IpAddress address;
    std::uint16_t port = 0;

    auto operator<=>(const SocketAddress&) const = default;
};

std::string to_string(const MacAddress& address);
std::string to_string(const IpAddress& address);
/// `192.0.2.1:80` or `[2001:db8::1]:80`.
std::string to_string(const SocketAddress& address);

}  // namespace nsscope
