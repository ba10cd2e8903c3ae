#pragma once

#include "decoder/link/ethernet.hpp"

namespace nsscope {

struct Labelled {
    /// `Ipv4` for either version of IP, or `Bridged`.
    EtherType type = EtherType::Ipv4;
    Bytes bytes;
};

/// What follows the last label, which the stack does not name.
std::optional<Labelled> guess_labelled(Bytes payload, std::size_t uncaptured);

/// RFC 7510.
inline constexpr std::uint16_t mpls_udp_port = 6635;

}  // namespace nsscope
