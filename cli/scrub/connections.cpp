#include "cli/scrub/connections.hpp"

#include "cli/scrub/bisync.hpp"
#include "cli/scrub/records.hpp"
#include "cli/scrub/x25.hpp"
#include "decoder/ds/reference.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::scrub {
namespace {

std::pair<SocketAddress, SocketAddress> sockets_of(const CircuitInfo& circuit) {
    return {circuit.ends[Side::Caller].socket.value_or(SocketAddress{}),
            circuit.ends[Side::Called].socket.value_or(SocketAddress{})};
}

/// The place that lies nearest to the stream's end, since sequence numbers wrap. Nothing if it is before its
/// start.
std::optional<std::uint64_t> offset_in(const Stream& stream, std::uint32_t first, std::uint32_t sequence) {
    const auto ahead = static_cast<std::int32_t>(sequence - first - static_cast<std::uint32_t>(stream.end()));
    const std::int64_t offset = static_cast<std::int64_t>(stream.end()) + ahead;
    return offset >= 0 ? std::optional(static_cast<std::uint64_t>(offset)) : std::nullopt;
}

}  // namespace

void Connections::begin(const Report& report) {
    touched_ = report.circuits;
    for (const CircuitInfo& circuit : report.begun) {
        if (circuit.transport != Transport::Tcp || circuit.traced) continue;
        const auto [entry, is_new] = connections_.try_emplace(circuit.id, Connection{circuit});
        if (is_new) by_ends_.emplace(sockets_of(circuit), circuit.id);
        entry->second.info.service = circuit.service;
    }
}

void Connections::end(const Report& report) {
    for (const CircuitInfo& circuit : report.finished) {
        const auto found = connections_.find(circuit.id);
        if (found == connections_.end()) continue;
        const auto [first, last] = by_ends_.equal_range(sockets_of(found->second.info));
        by_ends_.erase(
            std::find_if(first, last, [&](const auto& each) { return each.second == circuit.id; }));
        for (const Side side : {Side::Caller, Side::Called}) {
            if (const auto& stream = found->second.flows[side].stream) stream->end_message();
        }
        connections_.erase(found);
    }
}

Connections::Connection* Connections::find(const SocketAddress& source, const SocketAddress& destination,
                                           Side& side) {
    Connection* latest = nullptr;
    for (const Side sender : {Side::Caller, Side::Called}) {
        const auto [first, last] = by_ends_.equal_range(
            sender == Side::Caller ? std::pair(source, destination) : std::pair(destination, source));
        for (auto each = first; each != last; ++each) {
            latest = &connections_.at(each->second);
            side = sender;
            if (std::find(touched_.begin(), touched_.end(), each->second) != touched_.end()) return latest;
        }
    }
    return latest;
}

void Connections::open(Connection& connection, Bytes first_payload) {
    const CircuitInfo& circuit = connection.info;
    const ServiceInfo& service =
        circuit.has_service() ? *circuit.service : ports_.service_at(circuit.called_port());
    const unsigned inside = connection.tunnels.value_or(0) + 1;
    const auto x25 =
        std::make_shared<X25Line>(policy_, [this, inside](Sheet& sheet) { scrub_ip_(sheet, inside); });
    const auto line = std::make_shared<BisyncLine>(policy_);
    for (const Side side : {Side::Caller, Side::Called}) {
        std::unique_ptr<Syntax> syntax;
        if (service.traits.reads_calls || reference::could_start_frame(first_payload)) {
            syntax = reference_syntax(policy_, circuit.start);
        } else if (service.traits.is_carrier) {
            syntax = service.traits.line == Medium::Bisync ? bisync_syntax(line, tunnel_end(side))
                                                           : xot_syntax(x25, tunnel_end(side), circuit.start);
        } else if (service.traits.is_terminal) {
            syntax = service.protocol == &protocols::vt ? vt_syntax(policy_, circuit.start)
                                                        : telnet_syntax(policy_);
        } else if (service.protocol == &protocols::ftp) {
            syntax = ftp_syntax(policy_, side);
        } else {
            syntax = record_syntax(policy_, circuit, side);
        }
        if (syntax) connection.flows[side].stream = policy_.stream(std::move(syntax));
    }
}

void Connections::segment(Sheet& sheet, const ip::Packet& packet, const tcp::Segment& segment,
                          unsigned tunnels) {
    Side side = Side::Caller;
    Connection* connection =
        find({packet.source, segment.source_port}, {packet.destination, segment.destination_port}, side);
    if (connection == nullptr || connection->tunnels.value_or(tunnels) != tunnels) return;
    Flow& own = connection->flows[side];
    const Flow& peer = connection->flows[other(side)];
    const std::uint32_t sequence = segment.sequence + (segment.has(tcp::Flags::Syn) ? 1 : 0);
    if (!own.first && (segment.has(tcp::Flags::Syn) || segment.length > 0)) own.first = sequence;
    if (segment.payload.empty() || !own.first) return;
    if (!std::exchange(connection->tunnels, tunnels)) open(*connection, segment.payload);
    if (peer.stream) peer.stream->end_message();
    const auto offset = own.stream ? offset_in(*own.stream, *own.first, sequence) : std::nullopt;
    if (!offset || *offset > own.stream->end() + limits::out_of_order_bytes) return;
    const bool is_next = *offset <= own.stream->end();
    sheet.take_from(own.stream, *offset, segment.payload);
    own.stream->add(*offset, segment.payload,
                    segment.has(tcp::Flags::Push) && segment.payload.size() == segment.length
                        ? Edge::Push
                        : Edge::Segment);
    if (is_next && segment.payload.size() < segment.length) own.stream->skip_to(*offset + segment.length);
}

}  // namespace nsscope::scrub
