#include "endpoint/node/settings.hpp"

#include "decoder/x25/xot.hpp"
#include "endpoint/common/locations.hpp"

namespace nsscope::endpoint {

NodeSettings NodeSettings::for_node(NetworkFile network, const std::string& name) {
    NodeSettings settings{std::move(network), {std::string(default_node)}};
    if (const NetworkFile::Node* own = settings.network.find(name.empty() ? default_node : name)) {
        settings.own = *own;
    } else if (!name.empty() && upper_case(name) != default_node) {
        std::string known;
        for (const NetworkFile::Node& node : settings.network.nodes) known += ' ' + node.name;
        throw std::invalid_argument("--node " + name +
                                    (known.empty() ? " needs --network, with a file that has that node"
                                                   : " is not in the network file, which has:" + known));
    }
    settings.address = settings.own.ip_address().value_or(inet::loopback);
    settings.xot = settings.own.xot.value_or(SocketAddress{settings.address, xot::port});
    if (settings.network.x25_networks.empty()) settings.network.x25_networks.emplace_back();
    return settings;
}

std::optional<SocketAddress> xot_address_of(const NetworkFile::Node& node) {
    const auto address = node.ip_address();
    return node.xot || !address ? node.xot : SocketAddress{*address, xot::port};
}

}  // namespace nsscope::endpoint
