// Probe on one interface: finds nodes by name, and answers for this one. It speaks both Ethernet II and
// 802.3.
#pragma once

#include "endpoint/machines/lan/lan_frames.hpp"
#include "endpoint/node/lan_port.hpp"
#include "endpoint/node/retries.hpp"
#include "endpoint/node/settings.hpp"

namespace nsscope::endpoint {

class ProbeAgent {
public:
    /// Announces the node. Throws `Failure`: `ProtocolDown` if raw sockets are not allowed.
    ProbeAgent(Loop& loop, const NodeSettings& settings);

    void locate(const std::string& name, OnLocated on_located);

private:
    struct Known {
        IpAddress address;
        Time expires;
    };

    void take(Bytes frame);
    void take_reply(const probe::Message& reply);
    Duration try_name(std::uint16_t sequence, const std::string& name, unsigned count);
    void send_to_all(const probe::Message& message, MacAddress to) const;

    const NodeSettings& settings_;
    LanPort ethernet_;
    LanPort ieee_;
    lan::Identity own_;
    Retries<std::uint16_t, std::string> questions_;
    std::map<std::string, Known> known_;
};

}  // namespace nsscope::endpoint
