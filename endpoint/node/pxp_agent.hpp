// The socket registry on the network: asks other nodes' and answers for this one's, in PXP. That travels in
// IP, as on HP systems, if raw sockets are allowed, and in UDP between nsnodes otherwise.
#pragma once

#include "decoder/ns/pxp.hpp"
#include "endpoint/node/retries.hpp"
#include "endpoint/node/settings.hpp"

namespace nsscope::endpoint {

class PxpAgent {
public:
    using Registry = std::function<std::optional<SocketAddress>(const std::string& name)>;

    /// Throws `Failure`.
    PxpAgent(Loop& loop, const NodeSettings& settings, bool raw, Registry registry);

    void look_up(const wire::Peer& node, const std::string& name, OnLocated on_located);

private:
    enum class Carrier : std::uint8_t { Ip, Udp };
    struct Subject {
        wire::Peer node;
        std::string name;
        Carrier carrier = Carrier::Udp;
    };

    void read(Carrier carrier);
    void answer(const pxp::Packet& request, const SocketAddress& from, Carrier carrier);
    Duration try_name(std::uint32_t id, const Subject& subject, unsigned count);
    bool send(const pxp::Packet& packet, const SocketAddress& to, Carrier carrier);

    const NodeSettings& settings_;
    Registry registry_;
    Handle udp_;
    Handle raw_;
    Watch udp_watch_;
    std::optional<Watch> raw_watch_;
    Retries<std::uint32_t, Subject> questions_;
};

}  // namespace nsscope::endpoint
