// What traffic passed over, as far as a tap can tell.
#pragma once

#include <variant>

#include "decoder/core/address.hpp"

namespace nsscope {

/// An end of the thing that carries circuits. On a serial line A is the DTE; in a tunnel, its caller.
enum class End : std::uint8_t { A, B };

constexpr End other(End end) { return end == End::A ? End::B : End::A; }

enum class Medium : std::uint8_t { Lan, Lapb, Xot, Bisync };

/// A LAN station, a tunnel's gateway, or nothing on a serial line.
using Station = std::variant<std::monostate, MacAddress, IpAddress>;

/// Where a packet was found. The same addresses in another place may be other machines.
struct Scope {
    /// Its VLAN numbers, MPLS label and mirror session, folded. They can change on a packet's way.
    std::uint32_t labels = 0;
    /// The overlay networks that it lies in, such as VXLAN's, folded. Two different ones never meet.
    std::uint32_t tenant = 0;
    /// How many circuits deep.
    std::uint8_t depth = 0;

    void add_label(std::uint32_t label) { labels = labels * 0x01000193U + label + 1; }
    void add_tenant(std::uint32_t network) { tenant = tenant * 0x01000193U + network + 1; }
    auto operator<=>(const Scope&) const = default;
};

/// One direction of a line.
struct Route {
    Medium medium = Medium::Lan;
    std::uint32_t interface = 0;
    /// Tells the directions apart where the stations do not.
    End from = End::A;
    Station source;
    Station destination;

    [[nodiscard]] Route reversed() const { return {medium, interface, other(from), destination, source}; }
    bool operator==(const Route&) const = default;

    template <typename Hash>
    friend Hash AbslHashValue(Hash hash, const Route& route) {
        return Hash::combine(std::move(hash), route.interface, folded(route.source),
                             folded(route.destination));
    }

private:
    static std::uint64_t folded(const Station& station) {
        std::array<std::uint64_t, 2> words{};
        if (const auto* mac = std::get_if<MacAddress>(&station)) {
            std::memcpy(words.data(), mac->octets.data(), MacAddress::size);
        }
        if (const auto* ip = std::get_if<IpAddress>(&station)) {
            std::memcpy(words.data(), ip->octets.data(), IpAddress::v6_size);
        }
        return words[0] ^ words[1];
    }
};

std::string_view to_string(Medium medium);
/// The sender's address, or else "DTE", "DCE", "local" or "remote", with the interface's number unless that
/// is 0.
std::string source_name(const Route& route);

}  // namespace nsscope
