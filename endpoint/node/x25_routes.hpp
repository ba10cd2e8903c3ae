// Where an outgoing X.25 call or a PVC leads, by the network file. Each function throws `Failure`.
#pragma once

#include "decoder/x25/x25.hpp"
#include "decoder/x25/xot.hpp"
#include "endpoint/node/settings.hpp"

namespace nsscope::endpoint {

struct X25Route {
    x25::Addresses addresses;
    SocketAddress gateway;
};

/// `location` is a node's name or its X.121 address. `own_xot` is where this node really listens.
X25Route route_to(const NodeSettings& settings, const x25::Network& network, const std::string& location,
                  const SocketAddress& own_xot);
/// Whether some network might have a route.
void check_x25_location(const NodeSettings& settings, const std::string& location);

/// By its name, or by `wire::pvc_location`. Null if there is none.
const x25::Pvc* pvc_at(const NodeSettings& settings, const std::string& location);

/// A PVC as one of its nodes sees it.
struct PvcEnds {
    const x25::Pvc::End& own;
    const x25::Pvc::End& far;
    SocketAddress gateway;
    /// As this end would start it.
    xot::PvcSetup setup;
};
PvcEnds ends_of(const NodeSettings& settings, const x25::Pvc& pvc);

}  // namespace nsscope::endpoint
