// The network file: what the user knows about nodes and lines that the wire does not say.
// docs/network-file.md has the format.
#pragma once

#include <functional>
#include <iosfwd>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "decoder/ns/hp_sap.hpp"
#include "decoder/settings/settings_file.hpp"
#include "decoder/x25/x25_settings.hpp"

namespace nsscope {

struct NetworkFile {
    enum class System : std::uint8_t { Unknown, MpeV, Other };

    struct Node {
        std::string name;
        /// IP addresses in their usual spelling, X.121 addresses, and the ends of serial lines such as "DTE".
        std::vector<std::string> addresses;
        System system = System::Unknown;
        /// Where nsnode speaks Probe and PXP, when it runs as this node.
        std::string interface;
        /// It is an nsnode that has no raw sockets.
        bool pxp_in_udp = false;
        /// Where it takes X.25 calls, if not at its IP address and the usual port.
        std::optional<SocketAddress> xot;
        /// How it carries IP on a LAN, and its address there. They are for `nsnode gateway`.
        LanFraming framing = LanFraming::EthernetII;
        std::optional<MacAddress> station;

        /// The first in IPv4.
        [[nodiscard]] std::optional<IpAddress> ip_address() const;
        /// The first that begins so.
        [[nodiscard]] std::string x121_address(std::string_view prefix) const;
    };

    struct Line {
        /// Indexes of `nodes`.
        std::size_t from = 0;
        std::size_t to = 0;
        /// The seconds that the line needs for 224,000 bits.
        unsigned time_factor = 1;
    };

    std::vector<Node> nodes;
    std::vector<Line> lines;
    std::vector<x25::FacilitySet> facility_sets;
    std::vector<x25::Network> x25_networks;
    std::vector<x25::Pvc> pvcs;

    /// By its name in either case, by the leading parts of its name, or by one of its addresses.
    [[nodiscard]] const Node* find(std::string_view node) const;
};

/// Reads TOML in UTF-8 or, after a byte order mark, UTF-16. Throws `SettingsError`.
NetworkFile parse_network_file(std::string_view text);

/// Throws as `read_settings` does.
NetworkFile read_network_file(std::istream& file, const std::string& path);

/// For a speed in bit/s.
unsigned time_factor_of(std::uint64_t speed);

bool is_x121_address(std::string_view text);

/// The entry with that name in either case, or null.
template <typename Entry>
const Entry* find_named(const std::vector<Entry>& entries, std::string_view name) {
    const std::string wanted = upper_case(name);
    for (const Entry& entry : entries) {
        if (upper_case(entry.name) == wanted) return &entry;
    }
    return nullptr;
}

}  // namespace nsscope
