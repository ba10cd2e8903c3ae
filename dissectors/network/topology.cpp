#include "dissectors/network/topology.hpp"

#include <bit>
#include <cstring>

#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

constexpr std::size_t most_kept_delays = 128;
constexpr std::size_t most_directions = 16;
constexpr std::uint8_t cause_not_obtainable = 13;

void note_direction(Topology::Traffic& traffic, Topology::LineDirection direction, FrameNumber frame) {
    for (auto& [known, last] : traffic.directions) {
        if (known != direction) continue;
        last = std::max(last, frame);
        return;
    }
    if (traffic.directions.size() < most_directions) traffic.directions.emplace_back(direction, frame);
}

/// The first `Size` bytes of each address.
template <typename Key, std::size_t Size>
Key ip_key(const IpMeasure& measure) {
    std::array<std::uint8_t, 2 * Size> both{};
    std::memcpy(both.data(), measure.source.octets.data(), Size);
    std::memcpy(&both[Size], measure.destination.octets.data(), Size);
    return std::bit_cast<Key>(both);
}

bool is_group(const IpMeasure& measure) {
    const auto* mac = std::get_if<MacAddress>(&measure.route.destination);
    return (mac != nullptr && mac->is_multicast()) ||
           measure.destination.octets[0] >= (measure.destination.is_v6() ? 0xFF : 0xE0);
}

}  // namespace

void Delays::add(Duration delay) {
    least_ = std::min(delay, least_.value_or(delay));
    if (count_++ % stride_ == 0) kept_.push_back(delay);
    if (kept_.size() <= most_kept_delays) return;
    for (std::size_t i = 0; i * 2 < kept_.size(); ++i) kept_[i] = kept_[i * 2];
    kept_.resize((kept_.size() + 1) / 2);
    stride_ *= 2;
}

void Delays::merge(const Delays& more) {
    kept_.insert(kept_.end(), more.kept_.begin(), more.kept_.end());
    count_ += more.count_;
    if (more.least_) least_ = std::min(*more.least_, least_.value_or(*more.least_));
}

std::optional<Duration> Delays::median() const {
    if (kept_.empty()) return std::nullopt;
    std::vector<Duration> sorted = kept_;
    std::sort(sorted.begin(), sorted.end());
    return (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2;
}

void Topology::Traffic::merge(const Traffic& more) {
    for (const auto member :
         {&Traffic::packets, &Traffic::bytes, &Traffic::requests, &Traffic::turns, &Traffic::resends,
          &Traffic::calls, &Traffic::answered, &Traffic::refused, &Traffic::unanswered, &Traffic::closed}) {
        this->*member += more.*member;
    }
    opaque |= more.opaque;
    unreachable |= more.unreachable;
    time_to_live = std::max(time_to_live, more.time_to_live);
    round_trips.merge(more.round_trips);
    for (const auto& [direction, frame] : more.directions) note_direction(*this, direction, frame);
}

void Topology::add(const Report& report, const std::function<bool(FrameNumber)>& wanted) {
    last_ = {report.at.frame, std::max(last_.time, report.elapsed)};
    if (std::max({flows_.size(), lines_.size(), systems_.size() / 2}) * weight_ >= limits::flows)
        forget_oldest();
    const Measures& measures = report.measures;
    for (const CircuitInfo& circuit : measures.opened) {
        if (wanted && !circuits_.contains(circuit.id)) {
            unwanted_[circuit.id] = std::make_shared<const CircuitInfo>(circuit);
        } else {
            open(circuit);
        }
    }
    if (!wanted || wanted(report.at.frame)) {
        for (const LineMeasure& measure : measures.of_lines) add(measure, report.at);
        for (const IpMeasure& measure : measures.of_ip) add(measure);
    }
    for (const CircuitMeasure& measure : measures.of_circuits) {
        if (wanted) {
            if (!wanted(measure.at.frame)) continue;
            if (const auto entry = unwanted_.extract(measure.circuit)) open(*entry.mapped());
        }
        if (const auto found = circuits_.find(measure.circuit); found != circuits_.end())
            add(measure, found->second);
    }
    for (const CircuitInfo& circuit : report.finished) {
        if (unwanted_.erase(circuit.id) > 0) continue;
        circuits_.erase(circuit.id);
        if (circuit.missing_bytes > 0 || circuit.missing_unknown) ++circuits_with_gaps_;
    }
}

void Topology::count_packet(Flow& flow) {
    ++flow.traffic.packets;
    if (rates_ == Rates::Ignored) return;
    std::vector<Second>& sent = systems_[code_of(flow.from)].sent;
    const std::int64_t now = std::chrono::duration_cast<std::chrono::seconds>(last_.time).count();
    if (sent.empty() || sent.back().number != now) {
        if (sent.size() > limits::rate_samples / systems_.size()) {
            sent.erase(sent.begin(), sent.begin() + static_cast<std::ptrdiff_t>(sent.size() / 2));
        }
        sent.push_back({now});
    }
    ++sent.back().packets;
}

Topology::SystemId Topology::system_at(const std::string& address) {
    const auto [entry, added] = system_ids_.try_emplace(address, static_cast<SystemId>(systems_.size()));
    if (added) systems_.push_back({address});
    return entry->second;
}

std::size_t Topology::flow_between(SystemId from, SystemId to) {
    const auto [entry, added] = flow_indexes_.try_emplace({from, to}, flows_.size());
    if (added) flows_.push_back({from, to});
    flows_[entry->second].last = last_.frame;
    return entry->second;
}

Topology::LineDirection Topology::direction_of(const Route& route) {
    auto found = directions_.find(route);
    if (found == directions_.end()) {
        const bool backwards =
            route.source == route.destination ? route.from == End::B : route.destination < route.source;
        Route forwards = backwards ? route.reversed() : route;
        forwards.from = End::A;
        const auto [entry, added] =
            directions_.try_emplace(forwards, LineDirection{static_cast<LineId>(lines_.size())});
        if (added) lines_.push_back({forwards});
        const LineDirection direction{entry->second.line, backwards ? End::B : End::A};
        found = directions_.try_emplace(route, direction).first;
    }
    lines_[code_of(found->second.line)].last = last_.frame;
    return found->second;
}

Topology::Flow& Topology::flow_of(const IpMeasure& measure) {
    const auto find_in = [&](auto& indexes, const auto& key) {
        const auto [entry, added] = indexes.try_emplace(key);
        if (!added) return entry->second;
        const SystemId from = system_at(to_string(measure.source));
        return entry->second = flow_between(from, system_at(to_string(measure.destination)));
    };
    Flow& flow =
        flows_[measure.source.is_v6()
                   ? find_in(ipv6_flow_indexes_,
                             ip_key<std::array<std::uint64_t, 4>, IpAddress::v6_size>(measure))
                   : find_in(ipv4_flow_indexes_, ip_key<std::uint64_t, IpAddress::v4_size>(measure))];
    flow.last = last_.frame;
    return flow;
}

void Topology::open(const CircuitInfo& circuit) {
    const Both<Side, std::string> addresses{circuit.ends[Side::Caller].node(),
                                            circuit.ends[Side::Called].node()};
    OpenCircuit& entry = circuits_[circuit.id];
    entry = {.transport = circuit.transport,
             .counts_requests = circuit.traits().counts_requests,
             .called_address = circuit.called_address()};
    if (circuit.traits().is_carrier) {
        entry.direction = direction_of(circuit.tunnel_route(circuit.traits().line));
        return;
    }
    const SystemId caller = system_at(addresses.first);
    const SystemId called = system_at(addresses.second);
    entry.flows = {flow_between(caller, called), flow_between(called, caller)};
    entry.direction = direction_of(circuit.route);
    for (const auto& [system, side] : {std::pair(caller, Side::Caller), std::pair(called, Side::Called)}) {
        if (!circuit.ends[side].id.empty()) systems_[code_of(system)].id = circuit.ends[side].id;
    }
}

void Topology::add(const IpMeasure& measure) {
    if (measure.metric == Metric::Sighting) {
        systems_[code_of(system_at(to_string(measure.source)))].station =
            std::get<MacAddress>(measure.route.source);
        return;
    }
    Flow& flow = flow_of(measure);
    Traffic& traffic = flow.traffic;
    if (measure.metric == Metric::Payload) traffic.bytes += measure.amount;
    if (measure.metric == Metric::Request) ++traffic.requests;
    if (measure.metric == Metric::RoundTrip) traffic.round_trips.add(Duration(measure.amount));
    if (measure.metric == Metric::Unreachable) traffic.unreachable = true;
    if (measure.metric != Metric::Packet) return;
    count_packet(flow);
    traffic.time_to_live = measure.time_to_live;
    if (flow.route != measure.route) {
        systems_[code_of(flow.to)].group = is_group(measure);
        if (systems_[code_of(flow.to)].group) return;
        flow.route = measure.route;
        flow.direction = direction_of(measure.route);
    }
    note_direction(traffic, flow.direction, last_.frame);
    lines_[code_of(flow.direction.line)].last = last_.frame;
    if (measure.route.medium == Medium::Lan) {
        lines_[code_of(flow.direction.line)].add(flow.direction.from, Metric::Packet);
    }
}

void Topology::add(const CircuitMeasure& measure, const OpenCircuit& circuit) {
    const LineDirection direction =
        measure.side == Side::Caller ? circuit.direction : circuit.direction.reversed();
    Line& line = lines_[code_of(direction.line)];
    // On LAPB the line's counters are level 2's own.
    if (is_of_line(measure.metric) && line.route.medium != Medium::Lapb) {
        line.add(direction.from, measure.metric);
    }
    if (!circuit.flows) return add_of_tunnel(measure, circuit);
    Traffic& traffic = flows_[(*circuit.flows)[measure.side]].traffic;
    Traffic& reverse = flows_[(*circuit.flows)[other(measure.side)]].traffic;
    if (circuit.transport != Transport::Tcp) note_direction(traffic, direction, measure.at.frame);
    line.last = flows_[circuit.flows->first].last = flows_[circuit.flows->second].last = last_.frame;
    switch (measure.metric) {
        case Metric::Packet: count_packet(flows_[(*circuit.flows)[measure.side]]); break;
        case Metric::Payload:
            traffic.bytes += measure.amount;
            reverse.opaque = traffic.opaque |=
                circuit.transport == Transport::Tcp && !circuit.counts_requests && !measure.counts_requests;
            reverse.unreachable = false;
            break;
        case Metric::Request: ++traffic.requests; break;
        case Metric::Turn: ++traffic.turns; break;
        case Metric::Retry: ++traffic.resends; break;
        case Metric::Call: ++traffic.calls; break;
        case Metric::RoundTrip: traffic.round_trips.add(Duration(measure.amount)); break;
        case Metric::Answer:
            ++reverse.answered;
            reverse.unreachable = false;
            if (circuit.transport == Transport::Bisync)
                set_state(direction.line, true, "bid accepted", measure.at);
            // A bisync line is bid for again and again.
            if (measure.amount > 0) log(measure, circuit);
            break;
        case Metric::Closed: close(measure, circuit); break;
        default: break;
    }
}

void Topology::add_of_tunnel(const CircuitMeasure& measure, const OpenCircuit& tunnel) {
    if (measure.metric == Metric::Answer) {
        set_state(tunnel.direction.line, true, "TCP connection accepted", measure.at);
    }
    if (measure.closing == Closing::Kind::Refused) {
        set_state(tunnel.direction.line, false, "TCP connection refused", measure.at);
    }
    if (measure.closing == Closing::Kind::Unanswered) {
        set_state(tunnel.direction.line, false, "TCP connection unanswered", measure.at);
    }
}

void Topology::close(const CircuitMeasure& measure, const OpenCircuit& circuit) {
    using enum Closing::Kind;
    if (measure.closing == Unseen || measure.closing == Pending) return;
    Traffic& traffic = flows_[(*circuit.flows)[Side::Caller]].traffic;
    if (measure.closing == Refused) {
        ++traffic.refused;
        traffic.unreachable |= measure.reason.cause == cause_not_obtainable;
    } else {
        ++(measure.closing == Unanswered || measure.closing == Withdrawn ? traffic.unanswered
                                                                         : traffic.closed);
    }
    log(measure, circuit);
    if (circuit.transport == Transport::Bisync) {
        set_state(circuit.direction.line, false, "disconnected", measure.at);
    }
}

void Topology::add(const LineMeasure& measure, Stamp at) {
    const LineDirection direction = direction_of(measure.route);
    lines_[code_of(direction.line)].add(direction.from, measure.metric);
    if (measure.metric == Metric::Up || measure.metric == Metric::Down) {
        set_state(direction.line, measure.metric == Metric::Up, measure.reason, at);
    }
}

void Topology::set_state(LineId line, bool up, std::string_view why, Stamp at) {
    if (std::exchange(lines_[code_of(line)].up, up) == up) return;
    lines_[code_of(line)].reason = why;
    log({at, up, line, why});
}

void Topology::log(const CircuitMeasure& measure, const OpenCircuit& circuit) {
    const Flow& flow = flows_[(*circuit.flows)[Side::Caller]];
    log({measure.at,
         measure.metric == Metric::Answer,
         circuit.direction.line,
         {},
         measure.circuit,
         {flow.from, flow.to},
         circuit.transport,
         circuit.called_address,
         measure.closing,
         measure.side,
         measure.reason});
}

void Topology::log(const Event& event) {
    if (events_.size() * weight_ >= limits::log_entries) {
        events_.pop_front();
        ++dropped_events_;
    }
    events_.push_back(event);
}

}  // namespace nsscope
