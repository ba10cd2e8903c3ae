// RPM and the DS services of one node: what it serves, if anything, and its programs' calls to other nodes.
#pragma once

#include "endpoint/services/ds_line.hpp"
#include "endpoint/services/rpm_call.hpp"

namespace nsscope::endpoint {

class Services {
public:
    /// Opens its ports and lines. Throws `Failure` or `Refusal`.
    Services(Loop& loop, const NodeSettings& node, ServiceSettings settings,
             std::function<Handle()> open_channel);

    /// Takes over a program's channel whose first received is for the services. False for any other.
    bool take(const std::shared_ptr<Program>& program, const wire::Message& received);
    /// In lines for people.
    [[nodiscard]] std::string summary() const;

private:
    void serve_rpm(std::unique_ptr<Stream> stream, const std::string& peer, bool local);
    void serve_line(std::unique_ptr<Carrier> carrier, const std::string& peer, bool on_x25);
    void listen_on(const std::string& x25_network);
    void call_rpm(const std::shared_ptr<Program>& program, const wire::OpenRpm& request);
    DsLine& line_for(const std::string& device);

    Host host_;
    std::optional<Acceptor> rpm_port_;
    std::optional<Acceptor> line_port_;
    std::vector<std::shared_ptr<Program>> x25_sockets_;
    /// By name in upper case. A node's name that no line has makes a TCP line to it.
    std::map<std::string, DsLine> lines_;
    std::map<Program*, std::shared_ptr<RpmCall>> rpm_calls_;
};

}  // namespace nsscope::endpoint
