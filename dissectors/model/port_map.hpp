// Which service listens on which TCP port.
#pragma once

#include <vector>

#include "dissectors/model/service.hpp"

namespace nsscope {

/// One `--decode-as` rule.
struct PortRule {
    PortRange ports;
    const ServiceInfo* service = &services::unknown;
};

/// Reads `tcp.port==N,NAME` or `tcp.port==N-M,NAME`. Throws `std::invalid_argument` with a message for the
/// user.
PortRule parse_port_rule(std::string_view text, ServiceList known);

class PortMap {
public:
    /// The user's rules come before the services' own ports, and a later rule before an earlier one.
    PortMap(ServiceList known, std::span<const PortRule> rules);

    [[nodiscard]] const ServiceInfo& service_at(std::uint16_t called_port) const;
    [[nodiscard]] bool is_forced(std::uint16_t port) const;

    /// An end of a connection whose handshake was missed.
    struct Candidate {
        std::uint16_t port = 0;
        /// It has been seen to accept another call.
        bool listens = false;
    };
    /// Whether `end` rather than `other` is the called one.
    [[nodiscard]] bool looks_called(Candidate end, Candidate other) const;
    /// Whether that guess is safe enough to name the service by it.
    [[nodiscard]] bool is_surely_called(Candidate end, std::uint16_t other) const;

private:
    /// The first that covers a port counts.
    std::vector<PortRule> rules_;
    std::size_t users_rules_;
};

}  // namespace nsscope
