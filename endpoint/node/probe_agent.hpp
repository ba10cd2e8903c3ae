// Probe on one interface: finds nodes by name, and answers for this one. It speaks both Ethernet II and
// 802.3.
#pragma once

#include "decoder/ns/probe.hpp"
#include "endpoint/node/retries.hpp"
#include "endpoint/node/settings.hpp"

namespace nsscope::endpoint {

class ProbeAgent {
public:
    /// Announces the node. Throws `Failure`: `ProtocolDown` if raw sockets are not allowed.
    ProbeAgent(Loop& loop, const NodeSettings& settings);

    void locate(const std::string& name, OnLocated on_located);

private:
    struct Port {
        Port(Loop& loop, Handle opened, const Callback& on_readable)
            : socket(std::move(opened)), watch(loop, socket, on_readable) {}
        Handle socket;
        Watch watch;
    };
    struct Known {
        IpAddress address;
        Time expires;
    };

    [[nodiscard]] Handle open_port(std::uint16_t protocol) const;
    void read(const Handle& socket);
    void take(const probe::Message& message, MacAddress source, LanFraming framing);
    void take_reply(const probe::Message& reply);
    Duration try_name(std::uint16_t sequence, const std::string& name, unsigned count);
    void send(const probe::Message& message, MacAddress to, LanFraming framing) const;
    void send_to_all(const probe::Message& message, MacAddress to) const;
    [[nodiscard]] path_report::Report own_report() const;

    const NodeSettings& settings_;
    std::string own_name_;
    int interface_;
    Port ethernet_;
    Port ieee_;
    MacAddress mac_;
    Retries<std::uint16_t, std::string> questions_;
    std::map<std::string, Known> known_;
};

}  // namespace nsscope::endpoint
