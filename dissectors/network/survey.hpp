// The network as seen from one node: systems joined into nodes by name, that node's paths, and what the
// network file's lines make each route cost.
#pragma once

#include <set>
#include <stdexcept>

#include "dissectors/network/topology.hpp"
#include "dissectors/results/directory.hpp"

namespace nsscope {

class UnknownSystem : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

class Survey {
public:
    /// An index of `nodes()`; its system number is one more.
    using NodeId = std::size_t;

    struct Node {
        std::string name;
        std::vector<std::string> addresses;
        std::uint64_t packets_sent = 0;
        std::uint64_t packets_received = 0;
        bool group = false;

        [[nodiscard]] const std::string& title() const { return name.empty() ? addresses.front() : name; }
    };

    /// What passed between the viewpoint and another node.
    struct Peer {
        Topology::Traffic sent;
        Topology::Traffic received;
    };

    struct Path {
        std::optional<Medium> medium;
        /// The far end's own address, where it is no node that we know.
        std::string far_end;
        std::optional<NodeId> neighbor;
        bool neighbor_estimated = false;
        /// From the viewpoint.
        std::vector<Topology::LineDirection> directions;
        /// Of the network file's lines.
        std::vector<unsigned> line_factors;
        /// The nodes that it carried traffic for, and the last frame of each.
        std::map<NodeId, FrameNumber> carried;
        /// The wire has shown all its lines going down.
        bool down = false;

        [[nodiscard]] std::optional<unsigned> time_factor() const;
    };

    struct Cost {
        unsigned time = 0;
        unsigned hops = 0;

        auto operator<=>(const Cost&) const = default;
    };

    /// With no `viewpoint` it is the busiest node. Throws `UnknownSystem`.
    Survey(const Topology& network, const Directory& directory, const NetworkFile& file,
           std::string_view viewpoint);

    [[nodiscard]] const Topology& network() const { return network_; }
    [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
    [[nodiscard]] NodeId node_of(Topology::SystemId system) const { return node_ids_[code_of(system)]; }
    /// By name, address or system number. Throws `UnknownSystem`.
    [[nodiscard]] NodeId node_named(std::string_view wanted) const;
    /// Meaningless if there are no nodes.
    [[nodiscard]] NodeId viewpoint() const { return viewpoint_; }
    [[nodiscard]] const std::map<NodeId, Peer>& peers() const { return peers_; }
    [[nodiscard]] const std::vector<Path>& paths() const { return paths_; }
    /// The network file's nodes come first, in its order.
    [[nodiscard]] const NetworkFile& file() const { return file_; }

    /// By node: the cheapest route that leaves by `path`, where the network file gives one.
    [[nodiscard]] std::map<NodeId, Cost> costs_by(const Path& path) const;
    /// The hops to a peer as its packets suggest them.
    [[nodiscard]] std::optional<unsigned> distance_to(NodeId node, const Path& path) const;

private:
    void gather_nodes(const Directory& directory);
    void choose_viewpoint(std::string_view wanted);
    void gather_paths();
    using Stations = std::map<MacAddress, NodeId>;
    void find_neighbor(Path& path, const Stations& stations) const;
    void add_configured_paths();

    const Topology& network_;
    const NetworkFile& file_;
    std::vector<Node> nodes_;
    std::vector<NodeId> node_ids_;
    std::map<std::string, NodeId> by_address_;
    NodeId viewpoint_ = 0;
    std::map<NodeId, Peer> peers_;
    std::vector<Path> paths_;
};

}  // namespace nsscope
