#include "decoder/core/address.hpp"

#include <arpa/inet.h>

#include <charconv>

#include "decoder/core/text.hpp"

namespace nsscope {

std::optional<MacAddress> MacAddress::parse(std::string_view text) {
    const auto octets = parse_hex(text);
    if (!octets || octets->size() != size) return std::nullopt;
    Reader reader(*octets);
    return read(reader);
}

std::optional<IpAddress> IpAddress::parse(std::string_view text) {
    const std::string terminated(text);
    IpAddress address;
    if (inet_pton(AF_INET, terminated.c_str(), address.octets.data()) == 1) return address;
    address.size = v6_size;
    if (inet_pton(AF_INET6, terminated.c_str(), address.octets.data()) == 1) return address;
    return std::nullopt;
}

bool IpAddress::in_prefix(const IpAddress& network, unsigned length) const {
    if (size != network.size) return false;
    for (std::size_t i = 0; i < size && length > 0; ++i) {
        const unsigned compared = std::min(length, 8U);
        if ((octets.at(i) ^ network.octets.at(i)) >> (8 - compared) != 0) return false;
        length -= compared;
    }
    return true;
}

std::string to_string(const MacAddress& address) { return to_hex(address.octets, ":"); }

std::string to_string(const IpAddress& address) {
    const auto& octets = address.octets;
    if (!address.is_v6()) {
        std::array<char, INET_ADDRSTRLEN> text{};
        char* end = text.data();
        for (std::size_t i = 0; i < IpAddress::v4_size; ++i) {
            end = std::to_chars(end, end + 3, octets[i]).ptr;
            *end++ = '.';
        }
        return {text.data(), end - 1};
    }
    std::array<char, INET6_ADDRSTRLEN> text{};
    inet_ntop(AF_INET6, octets.data(), text.data(), text.size());
    return text.data();
}

std::string to_string(const SocketAddress& address) {
    const std::string host = to_string(address.address);
    return (address.address.is_v6() ? "[" + host + "]:" : host + ":") + std::to_string(address.port);
}

}  // namespace nsscope
