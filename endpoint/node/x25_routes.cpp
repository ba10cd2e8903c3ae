#include "endpoint/node/x25_routes.hpp"

#include <bit>

#include "endpoint/common/locations.hpp"

namespace nsscope::endpoint {

const x25::Pvc* pvc_at(const NodeSettings& settings, const std::string& location) {
    for (const x25::Pvc& pvc : settings.network.pvcs) {
        for (const x25::Pvc::End* end : {&pvc.from, &pvc.to}) {
            if (end->node == settings.own.name && location == wire::pvc_location(end->channel)) return &pvc;
        }
    }
    return find_named(settings.network.pvcs, location);
}

void check_x25_location(const NodeSettings& settings, const std::string& location) {
    if (means_here(location, settings.own.name) || is_x121_address(location) ||
        settings.network.find(location) != nullptr || pvc_at(settings, location) != nullptr) {
        return;
    }
    if (location.starts_with(wire::by_channel)) {
        fail(Sockerr::NoSuchPvc, "the node's network file has no PVC " + location, Pmerr::NoSuchPvc);
    }
    const bool is_ip = IpAddress::parse(location).has_value();
    insist(is_ip || netipc::is_node_name(location), Sockerr::BadNodeName);
    fail(Sockerr::NodeUnresolved, "the node's network file has no node or PVC " + location);
}

X25Route route_to(const NodeSettings& settings, const x25::Network& network, const std::string& location,
                  const SocketAddress& own_xot) {
    check_x25_location(settings, location);
    const bool here = means_here(location, settings.own.name);
    const NetworkFile::Node* node = here ? &settings.own : settings.network.find(location);
    X25Route route{
        {node == nullptr || is_x121_address(location) ? location : node->x121_address(network.prefix),
         settings.own.x121_address(network.prefix)}};
    if (here || (node != nullptr && node->name == settings.own.name)) {
        route.gateway = {own_xot.address == IpAddress{} ? inet::loopback : own_xot.address, own_xot.port};
        return route;
    }
    if (node != nullptr && route.addresses.called.empty() && !node->x121_address("").empty()) {
        fail(Sockerr::BadPathReport, location + " has no X.121 address on " + network.name,
             Pmerr::OtherNetwork);
    }
    if (node != nullptr && route.addresses.called.empty() && !node->xot) {
        fail(Sockerr::BadPathReport, location + " has no X.121 address in the network file",
             Pmerr::NoAddressKey);
    }
    std::optional<SocketAddress> gateway = node != nullptr ? node->xot : std::nullopt;
    if (!gateway) gateway = network.gateway;
    if (!gateway && node != nullptr) gateway = xot_address_of(*node);
    if (!gateway) {
        fail(Sockerr::NoRoute, "nothing leads to " + location + ". Give its node an xot address, or " +
                                   network.name + " a gateway.");
    }
    route.gateway = *gateway;
    return route;
}

PvcEnds ends_of(const NodeSettings& settings, const x25::Pvc& pvc) {
    const bool is_from = pvc.from.node == settings.own.name;
    if (!is_from && pvc.to.node != settings.own.name) {
        fail(Sockerr::NoSuchPvc, pvc.name + " does not end at this node", Pmerr::NoSuchPvc);
    }
    const x25::Pvc::End& own = is_from ? pvc.from : pvc.to;
    const x25::Pvc::End& far = is_from ? pvc.to : pvc.from;
    const auto gateway = xot_address_of(*settings.network.find(far.node));
    if (!gateway) {
        fail(Sockerr::NoRoute, far.node + " has neither an xot nor an IP address in the network file");
    }
    const auto size = static_cast<std::uint8_t>(std::countr_zero(pvc.facilities.packet_size));
    return {own,
            far,
            *gateway,
            {.channel = own.channel,
             .initiator_channel = own.channel,
             .responder_channel = far.channel,
             .incoming_window = pvc.facilities.window,
             .outgoing_window = pvc.facilities.window,
             .incoming_size_log2 = size,
             .outgoing_size_log2 = size,
             .initiator_interface = bytes_of(own.interface),
             .responder_interface = bytes_of(far.interface)}};
}

}  // namespace nsscope::endpoint
