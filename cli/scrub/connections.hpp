// The TCP connections of whose data something stays.
#pragma once

#include "cli/scrub/services.hpp"
#include "decoder/ip/tcp.hpp"
#include "dissectors/protocols.hpp"
#include "dissectors/results/report.hpp"

namespace nsscope::scrub {

class Connections {
public:
    /// `scrub_ip(sheet, tunnels)` is for the datagrams inside so many streams.
    Connections(Policy& policy, std::function<void(Sheet&, unsigned)> scrub_ip)
        : policy_(policy),
          ports_(all_services(), policy.settings.port_rules),
          scrub_ip_(std::move(scrub_ip)) {}

    /// The analysis says what runs on each, and which side called. Call these before and after each frame.
    void begin(const Report& report);
    void end(const Report& report);
    /// `tunnels` is how many streams it lies in.
    void segment(Sheet& sheet, const ip::Packet& packet, const tcp::Segment& segment, unsigned tunnels);

private:
    struct Flow {
        std::shared_ptr<Stream> stream;
        /// The sequence number of its first byte.
        std::optional<std::uint32_t> first;
    };
    struct Connection {
        CircuitInfo info;
        Both<Side, Flow> flows;
        /// Those at which it was first seen. One that claims to lie inside itself is not read.
        std::optional<unsigned> tunnels;
    };

    void open(Connection& connection, Bytes first_payload);
    [[nodiscard]] Connection* find(const SocketAddress& source, const SocketAddress& destination, Side& side);

    Policy& policy_;
    PortMap ports_;
    std::function<void(Sheet&, unsigned)> scrub_ip_;
    std::map<CircuitId, Connection> connections_;
    /// By caller and called: the latest, and any others that other VLANs or tunnels have.
    std::multimap<std::pair<SocketAddress, SocketAddress>, CircuitId> by_ends_;
    std::vector<CircuitId> touched_;
};

}  // namespace nsscope::scrub
