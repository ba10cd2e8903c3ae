#include "dissectors/carriers/tcp/tcp_table.hpp"

#include <cstring>

namespace nsscope {
namespace {

constexpr std::chrono::seconds sweep_interval(10);

/// An address as two words and a port, in an order that is consistent but has no meaning.
struct PackedEnd {
    std::array<std::uint64_t, 2> address{};
    std::uint64_t port = 0;

    PackedEnd(const IpAddress& ip, std::uint16_t tcp_port) : port(tcp_port) {
        std::memcpy(address.data(), ip.octets.data(), sizeof address);
    }
    bool operator<(const PackedEnd& right) const {
        return std::tie(port, address[0], address[1]) <
               std::tie(right.port, right.address[0], right.address[1]);
    }
};

}  // namespace

Took TcpTable::segment(Context& context, const Path& path, const tcp::Segment& segment) {
    const ip::Packet& packet = *path.ip;
    const PackedEnd source(packet.source, segment.source_port);
    const PackedEnd destination(packet.destination, segment.destination_port);
    const End from = destination < source ? End::B : End::A;
    const PackedEnd& a = from == End::A ? source : destination;
    const PackedEnd& b = from == End::A ? destination : source;
    const Key key{{a.address[0], a.address[1], b.address[0], b.address[1],
                   a.port << 48U | b.port << 32U | path.scope.vlans,
                   std::uint64_t{path.scope.depth} << 8U | packet.source.size}};

    auto found = connections_.find(key);
    if (found != connections_.end() && found->second.is_superseded_by(from, segment)) {
        found->second.finish(context);
        connections_.erase(key);
        found = connections_.end();
    }
    if (found == connections_.end()) {
        Both<End, SocketAddress> ends;
        ends[from] = {packet.source, segment.source_port};
        ends[other(from)] = {packet.destination, segment.destination_port};
        found = connections_.try_emplace(key, context, path, ends, from, segment).first;
    }
    TcpConnection& connection = found->second;
    const bool was_closed = connection.circuit().is_closed();
    const std::size_t held = context.counters.held.total();
    connection.segment(context, from, segment);
    connection.note_held(static_cast<std::ptrdiff_t>(context.counters.held.total() - held));
    if (!was_closed && connection.circuit().is_closed()) ++closed_since_sweep_;
    return connection.circuit().info().traits().is_carrier ? Took::Tunnel : Took::Packet;
}

template <typename Predicate>
std::vector<TcpTable::Entry> TcpTable::select(Predicate wanted, Order order) {
    std::vector<Entry> entries;
    for (auto& [key, connection] : connections_) {
        const CircuitInfo& info = connection.circuit().info();
        if (wanted(connection)) {
            entries.push_back({&key, &connection, order == Order::ByCircuit ? info.id : info.last.frame});
        }
    }
    std::sort(entries.begin(), entries.end(), [](const Entry& left, const Entry& right) {
        return left.rank != right.rank
                   ? left.rank < right.rank
                   : left.connection->circuit().info().id < right.connection->circuit().info().id;
    });
    return entries;
}

template <typename Condition>
void TcpTable::drop_while(Context& context, const std::vector<Entry>& entries, Condition condition) {
    // A tunnel's last data can replace a connection inside it, so each is looked up afresh.
    std::vector<Key> keys;
    keys.reserve(entries.size());
    for (const Entry& entry : entries) keys.push_back(*entry.key);
    for (std::size_t i = 0; i < keys.size() && condition(keys.size() - i); ++i) {
        if (const auto found = connections_.find(keys[i]); found != connections_.end()) {
            found->second.finish(context);
        }
        connections_.erase(keys[i]);
    }
}

void TcpTable::consider_sweep(Context& context) {
    if (load(context) > limits::tcp_connections || closed_since_sweep_ > limits::ended_tcp_connections / 2 ||
        abs(context.now.time - last_sweep_) > sweep_interval) {
        sweep(context);
    }
}

void TcpTable::sweep(Context& context) {
    frames_since_sweep_ = closed_since_sweep_ = 0;
    last_sweep_ = context.now.time;
    const auto quiet = [&](const TcpConnection& each) {
        return context.now.time - each.circuit().info().last.time;
    };

    const auto closed = [](const TcpConnection& each) { return each.circuit().is_closed(); };
    const auto over = [&](const TcpConnection& each) {
        return closed(each) && !each.circuit().is_finished() && quiet(each) > limits::time_wait;
    };
    for (const Entry& entry : select(over)) entry.connection->finish(context);
    const auto expired = [&](const TcpConnection& each) {
        return quiet(each) > (each.is_calling() ? limits::unanswered_call : limits::idle_connection);
    };
    drop_while(context, select(expired), [](std::size_t /*left*/) { return true; });
    drop_while(context, select(closed, Order::LongestSilentFirst),
               [](std::size_t left) { return left > limits::ended_tcp_connections / 2; });
    if (load(context) <= limits::tcp_connections * 15 / 16) return;
    context.note(Weird::ConnectionLimit);
    drop_while(context, select([](const TcpConnection& /*each*/) { return true; }, Order::LongestSilentFirst),
               [&](std::size_t /*left*/) { return load(context) > limits::tcp_connections * 7 / 8; });
}

void TcpTable::shed(Context& context) {
    const auto holders =
        select([](const TcpConnection& each) { return each.holds_bytes(); }, Order::LongestSilentFirst);
    if (!holders.empty()) context.note(Weird::HeldLimit);
    drop_while(context, holders, [&](std::size_t /*left*/) {
        return context.counters.held.total() > limits::held_bytes * 5 / 8;
    });
    // What is left is held on serial lines, so looking again at once would find nothing.
    shedding_at_ = std::max(limits::held_bytes * 7 / 8, context.counters.held.total() + limits::megabyte);
}

void TcpTable::for_each_multiplexer(Context& context, const std::function<void(Multiplexer&)>& visit) {
    std::vector<Key> keys;
    for (const Entry& entry : select([](TcpConnection& each) { return each.multiplexer() != nullptr; }))
        keys.push_back(*entry.key);
    for (const Key& key : keys) {
        const auto found = connections_.find(key);
        if (found == connections_.end() || found->second.multiplexer() == nullptr) continue;
        TcpConnection& connection = found->second;
        const std::size_t held = context.counters.held.total();
        visit(*connection.multiplexer());
        connection.note_held(static_cast<std::ptrdiff_t>(context.counters.held.total() - held));
    }
}

void TcpTable::settle(Context& context) {
    const auto over = [](const TcpConnection& each) {
        return each.circuit().is_closed() && !each.circuit().is_finished();
    };
    for (const Entry& entry : select(over)) entry.connection->finish(context);
}

void TcpTable::finish_some(Context& context, unsigned depth, std::size_t most) {
    const auto entries =
        select([&](const TcpConnection& each) { return each.circuit().info().scope.depth == depth; });
    drop_while(context, entries, [&](std::size_t left) { return entries.size() - left < most; });
}

void TcpTable::finish(Context& context) {
    // A tunnel's last data may still reach the connections inside it.
    for (unsigned depth = 0; depth <= limits::tunnel_depth; ++depth) finish_some(context, depth, SIZE_MAX);
}

}  // namespace nsscope
