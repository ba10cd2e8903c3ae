#include "dissectors/service.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <tuple>

#include "decoder/bisync.hpp"
#include "decoder/netipc.hpp"
#include "decoder/text.hpp"
#include "decoder/vt.hpp"
#include "decoder/xot.hpp"

namespace nsscope {
namespace {

/// In the order of the enumeration.
constexpr auto services = std::to_array<ServiceInfo>({
    {.service = Service::Unknown, .name = "data"},
    {.service = Service::NetIpc, .name = "netipc"},
    {.service = Service::Xot,
     .name = "xot",
     .is_carrier = true,
     .has_signature = true,
     .may_use_netipc = false},
    {.service = Service::X29, .name = "x29", .runs_on_tcp = false, .may_use_netipc = false},
    {.service = Service::Ip, .name = "ip", .is_carrier = true, .runs_on_tcp = false, .may_use_netipc = false},
    {.service = Service::Vt, .name = "nsvt", .has_signature = true},
    {.service = Service::Bisync,
     .name = "bisync",
     .is_carrier = true,
     .has_signature = true,
     .may_use_netipc = false},
    {.service = Service::Ds, .name = "ds", .runs_on_tcp = false, .may_use_netipc = false},
    {.service = Service::Nft, .name = "nft"},
    {.service = Service::ReverseVt, .name = "reverse-vt"},
    {.service = Service::Ptop, .name = "ptop"},
    {.service = Service::Rpm, .name = "rpm"},
});

constexpr auto well_known_ports = std::to_array<PortRule>({
    {xot::port, xot::port, Service::Xot},
    {vt::message_port, vt::message_port, Service::Vt},
    {vt::stream_port, vt::stream_port, Service::Vt},
    {bisync::port, bisync::port, Service::Bisync},
    // From a SOCKINFO listing of an HP 3000. These services' messages are not public.
    {1536, 1536, Service::Nft},
    {1538, 1538, Service::ReverseVt},
    {1540, 1540, Service::Ptop},
    {1542, 1542, Service::Rpm},
    {netipc::first_user_address, netipc::last_user_address, Service::NetIpc},
});

/// Today's systems take client ports from here up, and none listens there by default.
constexpr std::uint16_t first_client_port = 32768;
constexpr std::uint16_t last_system_port = 1023;

std::uint16_t parse_port(std::string_view text) {
    const auto number = parse_number(text);
    if (!number || *number > UINT16_MAX) {
        throw std::invalid_argument(quoted(bytes_of(text), 20) + " is not a port number from 0 to 65535");
    }
    return static_cast<std::uint16_t>(*number);
}

Service parse_service(std::string_view name) {
    std::string known;
    for (const ServiceInfo& info : services) {
        if (!info.runs_on_tcp) continue;
        if (info.name == name) return info.service;
        add_part(known, ", ", info.name);
    }
    throw std::invalid_argument(
        fmt::format("unknown protocol {}; choose from {}", quoted(bytes_of(name), 20), known));
}

}  // namespace

const ServiceInfo& info_of(Service service) { return services.at(code_of(service)); }

PortRule parse_port_rule(std::string_view text) {
    constexpr std::string_view prefix = "tcp.port==";
    std::string rule = lower_case(text);
    std::erase(rule, ' ');
    const std::size_t comma = rule.find(',');
    if (!rule.starts_with(prefix) || comma == std::string::npos) {
        throw std::invalid_argument("write it as tcp.port==N,PROTOCOL, for example tcp.port==2000,xot");
    }
    const std::string ports = rule.substr(prefix.size(), comma - prefix.size());
    const std::size_t dash = ports.find('-');
    const std::uint16_t first = parse_port(ports.substr(0, dash));
    const std::uint16_t last = dash == std::string::npos ? first : parse_port(ports.substr(dash + 1));
    if (last < first) throw std::invalid_argument("a range of ports starts with the lower one");
    return {first, last, parse_service(rule.substr(comma + 1))};
}

Service PortMap::service_at(std::uint16_t called_port) const {
    const auto covers = [&](const PortRule& rule) { return rule.covers(called_port); };
    if (const auto rule = std::find_if(rules_.rbegin(), rules_.rend(), covers); rule != rules_.rend()) {
        return rule->service;
    }
    const auto* const rule = std::find_if(well_known_ports.begin(), well_known_ports.end(), covers);
    return rule != well_known_ports.end() ? rule->service : Service::Unknown;
}

bool PortMap::is_forced(std::uint16_t port) const {
    return std::any_of(rules_.begin(), rules_.end(), [&](const PortRule& rule) { return rule.covers(port); });
}

bool PortMap::looks_called(std::uint16_t port, std::uint16_t other) const {
    const auto rank = [this](std::uint16_t each) {
        return std::tuple(!is_forced(each), each > last_system_port, !info_of(service_at(each)).has_signature,
                          each);
    };
    return rank(port) <= rank(other);
}

bool PortMap::is_surely_called(std::uint16_t port, std::uint16_t other) const {
    return is_forced(port) || other >= first_client_port;
}

}  // namespace nsscope
