#include "dissectors/model/port_map.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <tuple>

#include "decoder/core/text.hpp"
#include "dissectors/model/well_known_ports.hpp"

namespace nsscope {
namespace {

/// Today's systems take client ports from here up, and none listens there by default.
constexpr std::uint16_t first_client_port = 32768;

std::uint16_t parse_port(std::string_view text) {
    const auto number = parse_number(text);
    if (!number || *number > UINT16_MAX) {
        throw std::invalid_argument(quoted(bytes_of(text), 20) + " is not a port number from 0 to 65535");
    }
    return static_cast<std::uint16_t>(*number);
}

const ServiceInfo* parse_service(std::string_view name, ServiceList known) {
    if (name == services::unknown.name) return &services::unknown;
    std::string choices(services::unknown.name);
    for (const ServiceInfo* service : known) {
        if (service->tcp_ports.empty()) continue;
        if (service->name == name) return service;
        add_part(choices, ", ", service->name);
    }
    throw std::invalid_argument(
        fmt::format("unknown protocol {}; choose from {}", quoted(bytes_of(name), 20), choices));
}

}  // namespace

PortRule parse_port_rule(std::string_view text, ServiceList known) {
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
    return {{first, last}, parse_service(rule.substr(comma + 1), known)};
}

PortMap::PortMap(ServiceList known, std::span<const PortRule> rules)
    : rules_(rules.rbegin(), rules.rend()), users_rules_(rules.size()) {
    for (const ServiceInfo* service : known) {
        for (const PortRange ports : service->tcp_ports) rules_.push_back({ports, service});
    }
}

const ServiceInfo& PortMap::service_at(std::uint16_t called_port) const {
    for (const PortRule& rule : rules_) {
        if (rule.ports.covers(called_port)) return *rule.service;
    }
    return services::unknown;
}

bool PortMap::is_forced(std::uint16_t port) const {
    const auto users = std::span(rules_).first(users_rules_);
    return std::any_of(users.begin(), users.end(),
                       [&](const PortRule& rule) { return rule.ports.covers(port); });
}

bool PortMap::looks_called(Candidate end, Candidate other) const {
    const auto rank = [this](Candidate each) {
        const ServiceInfo& service = service_at(each.port);
        return std::tuple(!is_forced(each.port), !each.listens,
                          names::well_known_ports.find(each.port) == nullptr, &service == &services::unknown,
                          !service.traits.has_signature, each.port);
    };
    return rank(end) <= rank(other);
}

bool PortMap::is_surely_called(Candidate end, std::uint16_t other) const {
    // A service that its data can confirm is left to that.
    return is_forced(end.port) || end.listens || other >= first_client_port ||
           !service_at(end.port).traits.has_signature;
}

}  // namespace nsscope
