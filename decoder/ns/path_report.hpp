// Path reports, by which a node or a socket says how it can be reached. The layout is as HP-UX 9.10
// implements it; MPE may send more, so everything is walked by its length.
#pragma once

#include "decoder/core/address.hpp"
#include "decoder/ns/hp_sap.hpp"

namespace nsscope {

class Layer;

namespace path_report {

inline constexpr std::uint16_t registry_service = 0x2000;

/// One way in, and what its elements say.
struct Path {
    IpAddress address;
    /// In a connect-site report.
    std::optional<std::uint16_t> tcp_port;
    /// In a nodal report. A proxy may leave the MAC address out.
    std::optional<LanFraming> framing;
    std::optional<MacAddress> mac;
    /// What `encode` says that a node offers. This is what HP-UX says: NFT, the registry and loopback.
    std::uint16_t services = 0xA080;
};

struct Report {
    /// A domain report with no paths gives one that has only its address.
    std::vector<Path> paths;
    Bytes whole;
};

/// Reads the report at the start of `bytes`.
Parsed<Report> parse(Bytes bytes);
/// Writes a domain report for each path.
Buffer encode(const Report& report);
void describe(const Report& report, const Layer& layer);
/// "192.0.2.2:31000".
std::string summary(const Report& report);

}  // namespace path_report
}  // namespace nsscope
