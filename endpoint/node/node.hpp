// A node: what programs on one machine share. It holds the socket registry, passes sockets between processes,
// finds other nodes, and runs X.25.
#pragma once

#include "endpoint/node/dns_agent.hpp"
#include "endpoint/node/name_table.hpp"
#include "endpoint/node/probe_agent.hpp"
#include "endpoint/node/pxp_agent.hpp"
#include "endpoint/node/x25_switch.hpp"

namespace nsscope::endpoint {

class Node {
public:
    /// Opens its network sockets. Throws `Failure`.
    Node(Loop& loop, NodeSettings settings);

    /// Serves a program on this channel.
    void take_channel(Handle channel);
    /// For its own services, which use it as a program would.
    Handle open_channel();
    /// Clears its circuits.
    void stop() { x25_.stop(); }

    /// What it is and where it listens, in lines for people.
    [[nodiscard]] std::string summary() const;
    [[nodiscard]] SocketAddress xot_address() const { return x25_.address(); }
    [[nodiscard]] const NodeSettings& settings() const { return settings_; }

    /// Is asked first about each channel, and gives true if it takes it over.
    std::function<bool(const std::shared_ptr<Program>&, const wire::Message&)> take_for_services;
    std::function<std::string()> summary_of_services;

private:
    struct Offered {
        Buffer state;
        std::vector<Handle> handles;
    };
    using ProgramPointer = std::shared_ptr<Program>;

    std::unique_ptr<ProbeAgent> start_probe();
    void answer(const ProgramPointer& program, ChannelMessage& received);
    void locate(const ProgramPointer& program, const wire::Locate& question);
    wire::Message locate_here(const wire::Locate& question);
    /// For a name that has no address in the network file.
    void search_for(const std::string& location, const OnLocated& on_located);
    void erase_name(const Program& program, const std::string& name);
    void hand_over(Program& program, const wire::Get& request);
    std::optional<SocketAddress> registered(const std::string& name, bool privileged);
    void forget(const Program& program);
    [[nodiscard]] std::string status() const;

    Loop& loop_;
    NodeSettings settings_;
    std::map<const Program*, ProgramPointer> programs_;
    NameTable<SocketAddress> registry_;
    NameTable<Offered> gifts_;
    X25Switch x25_;
    /// Null without an interface, or the permission to use it.
    std::unique_ptr<ProbeAgent> probe_;
    PxpAgent pxp_;
    DnsAgent dns_{loop_};
};

}  // namespace nsscope::endpoint
