// The kernel's routes, as far as the gateway goes. It marks the routes that it makes, so any process can ask
// the kernel whether a packet would really pass it.
#pragma once

#include "decoder/core/address.hpp"

namespace nsscope::endpoint::routes {

/// The gateway's device is named so, with a number after it.
inline constexpr std::string_view device_prefix = "nsgate";

/// The numbers are the routes' protocols, which `ip route` shows as `proto`.
enum class Passage : std::uint8_t {
    Direct = 0,
    Gateway = 203,
    /// Through a gateway that takes the peer for MPE V.
    GatewayForMpeV = 204,
};

/// `from` is the socket's own address, if it has one.
Passage passage(const IpAddress& to, const IpAddress& from = {});
bool gateway_runs();

// These give 0, or an `errno`. What they add goes when the device goes.
int add_route(const IpAddress& to, const IpAddress& from, unsigned device, Passage passage);
int add_address(const IpAddress& address, unsigned device);

}  // namespace nsscope::endpoint::routes
