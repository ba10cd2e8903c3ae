// What a node's services share.
#pragma once

#include "endpoint/node/settings.hpp"
#include "endpoint/services/dexec/rte.hpp"
#include "endpoint/services/ptop/ptop_service.hpp"
#include "endpoint/services/rfa/rfa_service.hpp"
#include "endpoint/services/rpm/rpm_service.hpp"

namespace nsscope::endpoint {

/// Its members are in the order in which they depend on each other.
struct Host {
    /// `open_channel` gives a channel to this node, as a program would get one.
    Host(Loop& own_loop, const NodeSettings& own_node, ServiceSettings own_settings,
         std::function<Handle()> open_channel);

    /// It is kept until it has ended.
    std::shared_ptr<Conversation> converse(const std::string& peer);
    /// The same for a caller. Null if the node has as many as it may, and all are in use.
    std::shared_ptr<Conversation> admit(const std::string& peer);
    /// Finds the node, and gives the conversation a TCP carrier to that port.
    void call(const std::shared_ptr<Conversation>& conversation, const std::string& location,
              std::uint16_t port);
    /// Throws `Refusal` if a connection might harm the peer.
    std::unique_ptr<Stream> connect(const SocketAddress& peer, NetworkFile::System system);
    [[nodiscard]] Message greeting(std::string_view offers) const;

    Loop& loop;
    const NodeSettings& node;
    const ServiceSettings settings;
    const std::function<Handle()> channel;
    const Handle directory;
    Children children;
    Logons logons;
    Rte rte;
    RfaService rfa;
    PtopService ptop;
    RpmService rpm;
    std::map<Program*, std::shared_ptr<Program>> inquiries;
    /// Oldest first.
    std::vector<std::shared_ptr<Conversation>> conversations;
};

}  // namespace nsscope::endpoint
