#include "endpoint/common/locations.hpp"

#include "endpoint/common/inet.hpp"

namespace nsscope::endpoint {

namespace {

/// Digits and dots alone are no name: the resolver would read 31102 as an address.
bool is_host_name(std::string_view location) {
    const std::string name = lower_case(location);
    return name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") == std::string::npos &&
           name.find_first_not_of("0123456789.") != std::string::npos && !name.starts_with("0x") &&
           name.find("..") == std::string::npos;
}

}  // namespace

bool means_here(std::string_view location, std::string_view own_name) {
    const std::string name = lower_case(location);
    return name.empty() || name == "localhost" || (lower_case(own_name) + '.').starts_with(name + '.');
}

Sockerr unresolved(std::string_view location) {
    return netipc::is_node_name(location) ? Sockerr::NodeUnresolved : Sockerr::BadNodeName;
}

std::optional<wire::Peer> locate_in(const NetworkFile& network, const wire::Description& own,
                                    std::string_view location) {
    if (means_here(location, own.name)) {
        return wire::Peer{{own.address == IpAddress{} ? inet::loopback : own.address},
                          NetworkFile::System::Other};
    }
    const NetworkFile::Node* node = network.find(location);
    auto address = IpAddress::parse(location);
    if (address && address->is_v6()) fail(Sockerr::BadNodeName, "NetIPC has no IPv6");
    if (!address && node != nullptr) address = node->ip_address();
    if (address) return wire::Peer{{*address}, node != nullptr ? node->system : NetworkFile::System::Unknown};
    insist(node != nullptr || is_host_name(location), Sockerr::BadNodeName);
    return std::nullopt;
}

}  // namespace nsscope::endpoint
