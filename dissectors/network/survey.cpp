#include "dissectors/network/survey.hpp"

#include <fmt/format.h>

#include <cmath>
#include <queue>

namespace nsscope {
namespace {

/// The lines' speeds add up, so their time factors add as reciprocals.
unsigned combined_factor(const std::vector<unsigned>& factors) {
    double sum = 0;
    for (const unsigned factor : factors) sum += 1.0 / factor;
    return std::max(static_cast<unsigned>(std::lround(1 / sum)), 1U);
}

Route route_of(const Topology& network, Topology::LineDirection direction) {
    const Route& route = network.lines()[code_of(direction.line)].route;
    return direction.from == End::A ? route : route.reversed();
}

}  // namespace

std::optional<unsigned> Survey::Path::time_factor() const {
    return line_factors.empty() || down ? std::nullopt : std::optional(combined_factor(line_factors));
}

Survey::Survey(const Topology& network, const Directory& directory, const NetworkFile& file,
               std::string_view viewpoint)
    : network_(network), file_(file) {
    gather_nodes(directory);
    choose_viewpoint(viewpoint);
    for (const Topology::Flow& flow : network.flows()) {
        if (flow.traffic.packets == 0 && flow.traffic.directions.empty() && flow.traffic.bytes == 0) continue;
        if (node_of(flow.from) == viewpoint_) peers_[node_of(flow.to)].sent.merge(flow.traffic);
        if (node_of(flow.to) == viewpoint_) peers_[node_of(flow.from)].received.merge(flow.traffic);
    }
    gather_paths();
    add_configured_paths();
}

void Survey::gather_nodes(const Directory& directory) {
    std::map<std::string, NodeId> by_name;
    for (const NetworkFile::Node& node : file_.nodes) {
        by_name[upper_case(node.name)] = nodes_.size();
        for (const std::string& address : node.addresses) by_address_[address] = nodes_.size();
        nodes_.push_back({node.name, node.addresses});
    }
    for (const Topology::System& system : network_.systems()) {
        std::string name(directory.name_of(system.address));
        if (name.empty()) name = system.id;
        const NodeId id =
            name.empty() ? nodes_.size() : by_name.try_emplace(upper_case(name), nodes_.size()).first->second;
        if (id == nodes_.size()) nodes_.push_back({.name = name, .group = system.group});
        if (by_address_.emplace(system.address, id).second) nodes_[id].addresses.push_back(system.address);
        node_ids_.push_back(id);
    }
    for (const Topology::Flow& flow : network_.flows()) {
        nodes_[node_of(flow.from)].packets_sent += flow.traffic.packets;
        nodes_[node_of(flow.to)].packets_received += flow.traffic.packets;
    }
}

void Survey::choose_viewpoint(std::string_view wanted) {
    if (wanted.empty()) {
        const auto load = [](const Node& node) {
            return node.group ? 0 : node.packets_sent + node.packets_received;
        };
        const auto busiest =
            std::max_element(nodes_.begin(), nodes_.end(),
                             [&](const Node& left, const Node& right) { return load(left) < load(right); });
        viewpoint_ = static_cast<NodeId>(busiest - nodes_.begin());
        return;
    }
    viewpoint_ = node_named(wanted);
}

Survey::NodeId Survey::node_named(std::string_view wanted) const {
    if (wanted.starts_with('\\')) wanted.remove_prefix(1);
    const auto ip = IpAddress::parse(wanted);
    const std::string key = upper_case(ip ? to_string(*ip) : wanted);
    const auto is_it = [&](const std::string& text) { return upper_case(text) == key; };
    const std::array<std::function<bool(NodeId)>, 3> tests{
        [&](NodeId id) {
            return is_it(nodes_[id].name) ||
                   std::any_of(nodes_[id].addresses.begin(), nodes_[id].addresses.end(), is_it);
        },
        [&](NodeId id) { return upper_case(nodes_[id].name).starts_with(key + "."); },
        [&](NodeId id) {
            return key.substr(std::min(key.find_first_not_of('0'), key.size())) == std::to_string(id + 1);
        }};
    for (const auto& test : tests) {
        for (NodeId id = 0; id < nodes_.size(); ++id) {
            if (test(id)) return id;
        }
    }
    constexpr std::size_t listed = 8;
    std::string known;
    for (std::size_t i = 0; i < std::min(nodes_.size(), listed); ++i) {
        known.append(i == 0 ? "" : ", ").append(nodes_[i].title());
    }
    throw UnknownSystem(
        fmt::format("there is no system {}. {}", quoted(bytes_of(wanted), 60),
                    nodes_.empty() ? "The capture shows none."
                                   : "Known are " + known + (nodes_.size() > listed ? " and more." : ".")));
}

void Survey::gather_paths() {
    // Lines to one far end make one path.
    std::map<Topology::LineDirection, std::map<NodeId, FrameNumber>> used;
    for (const auto& [id, peer] : peers_) {
        for (const auto& [direction, frame] : peer.sent.directions) used[direction][id] = frame;
        for (const auto& [direction, frame] : peer.received.directions) {
            used[direction.reversed()].try_emplace(id, peer.sent.directions.empty() ? frame : 0);
        }
    }
    // A line that never came up has carried nothing, but may still start at the viewpoint.
    for (std::size_t i = 0; i < network_.lines().size(); ++i) {
        const Topology::LineDirection direction{static_cast<Topology::LineId>(i)};
        if (used.contains(direction) || used.contains(direction.reversed())) continue;
        for (const Topology::LineDirection each : {direction, direction.reversed()}) {
            const auto owner = by_address_.find(source_name(route_of(network_, each)));
            if (owner != by_address_.end() && owner->second == viewpoint_) used[each];
        }
    }
    std::map<std::pair<Medium, std::string>, std::size_t> indexes;
    for (const auto& [direction, carried] : used) {
        const Route route = route_of(network_, direction);
        if (route.medium == Medium::Lan && route.source == route.destination && direction.from == End::B &&
            used.contains(direction.reversed())) {
            continue;
        }
        const auto [entry, added] =
            indexes.try_emplace({route.medium, source_name(route.reversed())}, paths_.size());
        if (added) paths_.push_back({.medium = route.medium, .far_end = entry->first.second, .down = true});
        Path& path = paths_[entry->second];
        path.directions.push_back(direction);
        path.down &= network_.lines()[code_of(direction.line)].up == false;
        for (const auto& [id, frame] : carried) path.carried[id] = std::max(path.carried[id], frame);
    }
    Stations stations;
    for (std::size_t i = 0; i < network_.systems().size(); ++i) {
        if (const auto& station = network_.systems()[i].station) stations.try_emplace(*station, node_ids_[i]);
    }
    for (Path& path : paths_) find_neighbor(path, stations);
}

void Survey::find_neighbor(Path& path, const Stations& stations) const {
    if (const auto found = by_address_.find(path.far_end); found != by_address_.end()) {
        path.neighbor = found->second;
    } else if (path.medium == Medium::Bisync && path.carried.size() == 1) {
        path.neighbor = path.carried.begin()->first;
    }
    if (path.medium != Medium::Lan) return;
    const auto mac = MacAddress::parse(path.far_end);
    if (const auto owner = mac ? stations.find(*mac) : stations.end(); owner != stations.end()) {
        path.neighbor = owner->second;
        return;
    }
    // A next hop that has only one system behind it, and takes nothing off its time to live, is no router.
    if (path.carried.size() == 1 && distance_to(path.carried.begin()->first, path) == 1U) {
        path.neighbor = path.carried.begin()->first;
        path.neighbor_estimated = true;
    }
}

void Survey::add_configured_paths() {
    for (const NetworkFile::Line& line : file_.lines) {
        if (line.from != viewpoint_ && line.to != viewpoint_) continue;
        const NodeId neighbor = line.from == viewpoint_ ? line.to : line.from;
        auto path = std::find_if(paths_.begin(), paths_.end(),
                                 [&](const Path& each) { return each.neighbor == neighbor; });
        // The file's word for a path whose far end the wire does not name.
        if (path == paths_.end()) {
            path = std::find_if(paths_.begin(), paths_.end(), [&](const Path& each) {
                return !each.neighbor && each.carried.contains(neighbor);
            });
        }
        Path& found = path != paths_.end() ? *path : paths_.emplace_back();
        found.neighbor = neighbor;
        found.line_factors.push_back(line.time_factor);
    }
}

std::map<Survey::NodeId, Survey::Cost> Survey::costs_by(const Path& path) const {
    std::map<NodeId, Cost> costs;
    const auto first = path.time_factor();
    if (!first || !path.neighbor) return costs;
    std::map<NodeId, std::map<NodeId, std::vector<unsigned>>> factors;
    for (const NetworkFile::Line& line : file_.lines) {
        factors[line.from][line.to].push_back(line.time_factor);
        factors[line.to][line.from].push_back(line.time_factor);
    }
    for (const Path& each : paths_) {
        if (!each.down || !each.neighbor) continue;
        factors[viewpoint_].erase(*each.neighbor);
        factors[*each.neighbor].erase(viewpoint_);
    }
    // Dijkstra's algorithm. As in NETMON, a route may come straight back through the viewpoint.
    using Step = std::pair<Cost, NodeId>;
    std::priority_queue<Step, std::vector<Step>, std::greater<>> steps;
    steps.emplace(Cost{*first, 1}, *path.neighbor);
    while (!steps.empty()) {
        const auto [cost, node] = steps.top();
        steps.pop();
        if (!costs.emplace(node, cost).second) continue;
        for (const auto& [next, lines] : factors[node]) {
            steps.emplace(Cost{cost.time + combined_factor(lines), cost.hops + 1}, next);
        }
    }
    return costs;
}

std::optional<unsigned> Survey::distance_to(NodeId node, const Path& path) const {
    const auto peer = peers_.find(node);
    if (peer == peers_.end() || !path.carried.contains(node)) return std::nullopt;
    if (path.medium == Medium::Bisync) return 1;
    const unsigned left = peer->second.received.time_to_live;
    if (path.medium != Medium::Lan || left == 0) return std::nullopt;
    // Senders start from one of these: HP-UX from 30, old BSD from 60.
    constexpr std::array<unsigned, 6> usual{30, 32, 60, 64, 128, 255};
    return *std::lower_bound(usual.begin(), usual.end(), left) - left + 1;
}

}  // namespace nsscope
