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

bool is_foreign(const TcpConnection& connection) {
    return !connection.is_opening() && !connection.circuit().info().has_service();
}

}  // namespace

template <typename Work>
void TcpTable::work_on(Context& context, TcpConnection& connection, Work work) {
    const bool was_closed = connection.circuit().is_closed();
    const bool was_opening = connection.is_opening();
    const std::size_t held = context.counters.held.total();
    work();
    connection.note_held(static_cast<std::ptrdiff_t>(context.counters.held.total() - held));
    if (!was_closed && connection.circuit().is_closed()) ++closed_;
    if (was_opening != connection.is_opening()) was_opening ? --opening_ : ++opening_;
}

Took TcpTable::segment(Context& context, const Path& path, const tcp::Segment& segment) {
    const ip::Packet& packet = *path.ip;
    const PackedEnd source(packet.source, segment.source_port);
    const PackedEnd destination(packet.destination, segment.destination_port);
    const End from = destination < source ? End::B : End::A;
    const PackedEnd& a = from == End::A ? source : destination;
    const PackedEnd& b = from == End::A ? destination : source;
    Key key{{a.address[0], a.address[1], b.address[0], b.address[1], a.port << 48U | b.port << 32U,
             std::uint64_t{path.scope.depth} << 8U | packet.source.size}};
    const TcpArrival arrival{from, path, path.vantage()};

    auto found = connections_.find(key);
    if (found == connections_.end() ||
        found->second.fit(context, arrival, segment) != TcpConnection::Fit::Exact) {
        if (found != connections_.end() || !tenants_.empty())
            key = key_among_tenants(context, key, arrival, segment);
        found = connections_.find(key);
    }
    const bool reused =
        found != connections_.end() && found->second.is_superseded_by(context, arrival, segment);
    if (reused) drop(context, key);
    if (reused || found == connections_.end()) {
        Both<End, SocketAddress> ends;
        ends[from] = {packet.source, segment.source_port};
        ends[other(from)] = {packet.destination, segment.destination_port};
        found = connections_.try_emplace(key, context, arrival, ends, segment).first;
        if (key.serial() != 0) tenants_[key.with_serial(0)].push_back(key.serial());
        if (reused) found->second.note_reuse(context);
        if (found->second.is_opening()) ++opening_;
    }
    TcpConnection& connection = found->second;
    bool is_own = true;
    work_on(context, connection, [&] { is_own = connection.segment(context, arrival, segment); });
    if (!is_own) context.note(Weird::Copy);
    if (!is_own) return Took::Copy;
    return connection.circuit().info().traits().is_carrier ? Took::Tunnel : Took::Packet;
}

TcpTable::Key TcpTable::key_among_tenants(Context& context, const Key& first, const TcpArrival& arrival,
                                          const tcp::Segment& segment) {
    std::vector<std::uint32_t> serials;
    if (const auto others = tenants_.find(first); others != tenants_.end()) serials = others->second;
    const std::uint32_t unused = serials.empty() ? 1 : serials.back() + 1;
    if (connections_.contains(first)) serials.insert(serials.begin(), 0);
    std::optional<std::uint32_t> possible;
    for (const std::uint32_t serial : serials) {
        const auto fit = connections_.at(first.with_serial(serial)).fit(context, arrival, segment);
        if (fit == TcpConnection::Fit::Exact) return first.with_serial(serial);
        // The latest is the likeliest to be waiting for its other direction.
        if (fit == TcpConnection::Fit::Possible) possible = serial;
    }
    if (possible || serials.empty()) return first.with_serial(possible.value_or(0));
    if (serials.size() >= limits::tenants) {
        if (!connections_.at(first.with_serial(serials.front())).circuit().is_closed())
            context.note(Weird::TenantLimit);
        drop(context, first.with_serial(serials.front()));
    }
    return first.with_serial(unused);
}

void TcpTable::drop(Context& context, const Key& key, Closing::Doubt doubt) {
    const auto found = connections_.find(key);
    if (found == connections_.end()) return;
    // A tunnel's last data can add connections, which moves no entry but does end the iterator.
    TcpConnection& connection = found->second;
    work_on(context, connection, [&] { connection.finish(context, doubt); });
    if (connection.circuit().is_closed()) --closed_;
    connections_.erase(key);
    if (const auto others = tenants_.find(key.with_serial(0));
        key.serial() != 0 && others != tenants_.end()) {
        std::erase(others->second, key.serial());
        if (others->second.empty()) tenants_.erase(others);
    }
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
std::size_t TcpTable::drop_while(Context& context, const std::vector<Entry>& entries, Condition condition,
                                 Closing::Doubt doubt) {
    // A tunnel's last data can replace a connection inside it, so each is looked up afresh.
    const std::vector<Key> keys = keys_of(entries);
    std::size_t dropped = 0;
    while (dropped < keys.size() && condition(keys.size() - dropped)) drop(context, keys[dropped++], doubt);
    return dropped;
}

std::vector<TcpTable::Key> TcpTable::keys_of(const std::vector<Entry>& entries) {
    std::vector<Key> keys;
    keys.reserve(entries.size());
    for (const Entry& entry : entries) keys.push_back(*entry.key);
    return keys;
}

template <typename Predicate, typename Work>
void TcpTable::for_each(Context& context, Predicate wanted, Work work) {
    for (const Key& key : keys_of(select(wanted))) {
        const auto found = connections_.find(key);
        if (found == connections_.end() || !wanted(found->second)) continue;
        TcpConnection& connection = found->second;
        work_on(context, connection, [&] { work(connection); });
    }
}

void TcpTable::consider_sweep(Context& context) {
    if (is_crowded(context) || closed_ > limits::ended_tcp_connections ||
        abs(context.now.time - last_sweep_) > sweep_interval) {
        sweep(context);
    }
}

void TcpTable::sweep(Context& context) {
    const auto quiet = [&](const TcpConnection& each) { return context.age(each.circuit().info().last); };
    const auto closed = [](const TcpConnection& each) { return each.circuit().is_closed(); };
    for_each(
        context,
        [&](const TcpConnection& each) {
            return each.is_waiting() ||
                   (closed(each) && !each.circuit().is_finished() && quiet(each) > limits::time_wait);
        },
        [&](TcpConnection& each) { each.is_waiting() ? each.limit_waiting(context) : each.finish(context); });
    const auto expired = [&](const TcpConnection& each) {
        return each.is_opening() && quiet(each) > limits::unanswered_call;
    };
    if (opening_ > 0) drop_while(context, select(expired), [](std::size_t /*left*/) { return true; });
    // Choosing among them takes a sort, so it waits until there are several to drop.
    if (closed_ > limits::ended_tcp_connections * 9 / 16) {
        drop_while(context, select(closed, Order::LongestSilentFirst),
                   [](std::size_t left) { return left > limits::ended_tcp_connections / 2; });
    }
    make_room(context);
    frames_since_sweep_ = 0;
    last_sweep_ = context.now.time;
}

void TcpTable::make_room(Context& context) {
    constexpr std::size_t most = limits::tcp_connections * 15 / 16;
    const auto evict = [&](Weird weird, auto wanted, auto condition) {
        context.note_dropped(weird,
                             drop_while(context, select(wanted, Order::LongestSilentFirst), condition,
                                        Closing::Doubt::Dropped),
                             static_cast<std::uint32_t>(most / weight_of_one(context)));
    };
    const auto opening = [](const TcpConnection& each) { return each.is_opening(); };
    if (opening_ > limits::tcp_calls) {
        evict(Weird::CallingLimit, opening,
              [](std::size_t left) { return left > limits::tcp_calls * 3 / 4; });
    }
    if (load(context) <= most) return;
    const auto too_many = [&](std::size_t /*left*/) {
        return load(context) > limits::tcp_connections * 7 / 8;
    };
    drop_while(context,
               select([](const TcpConnection& each) { return each.circuit().is_closed(); },
                      Order::LongestSilentFirst),
               too_many);
    // The latest calls may yet be answered.
    evict(Weird::CallingLimit, opening,
          [&](std::size_t left) { return left > limits::tcp_calls / 16 && too_many(left); });
    evict(Weird::ForeignConnectionLimit, is_foreign, too_many);
    // A stray segment to a service's port has nothing to lose.
    evict(
        Weird::ConnectionLimit,
        [](const TcpConnection& each) { return !each.is_opening() && !each.circuit().info().first_to_speak; },
        too_many);
    evict(
        Weird::ConnectionLimit, [](const TcpConnection& /*each*/) { return true; }, too_many);
}

void TcpTable::shed(Context& context) {
    const auto too_much = [&](std::size_t /*left*/) {
        return context.counters.held.total() > limits::held_bytes * 5 / 8;
    };
    for_each(
        context, [](const TcpConnection& each) { return each.is_waiting(); },
        [&](TcpConnection& each) { each.stop_waiting(context); });
    for (const bool foreign : {true, false}) {
        const auto holds = [&](const TcpConnection& each) {
            return each.holds_bytes() && is_foreign(each) == foreign;
        };
        context.note_dropped(Weird::HeldLimit,
                             drop_while(context, select(holds, Order::LongestSilentFirst), too_much));
    }
    // What is left is held on serial lines, so looking again at once would find nothing.
    shedding_at_ = std::max(limits::held_bytes * 7 / 8, context.counters.held.total() + limits::megabyte);
}

void TcpTable::for_each_multiplexer(Context& context, const std::function<void(Multiplexer&)>& visit) {
    for_each(
        context, [](TcpConnection& each) { return each.multiplexer() != nullptr; },
        [&](TcpConnection& each) { visit(*each.multiplexer()); });
}

void TcpTable::settle(Context& context) {
    for_each(
        context, [](const TcpConnection& each) { return each.is_waiting(); },
        [&](TcpConnection& each) { each.stop_waiting(context); });
    for_each(
        context,
        [](const TcpConnection& each) { return each.circuit().is_closed() && !each.circuit().is_finished(); },
        [&](TcpConnection& each) { each.finish(context); });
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
