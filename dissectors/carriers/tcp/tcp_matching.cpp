// Which segments belong to a connection, which end called, and what runs on it.
#include "dissectors/carriers/tcp/listeners.hpp"
#include "dissectors/carriers/tcp/socket_names.hpp"
#include "dissectors/carriers/tcp/tcp_connection.hpp"
#include "dissectors/services/program_data.hpp"

namespace nsscope {
namespace {

using tcp::Flags;

/// A switch passes a frame from one VLAN or tunnel to the next within this.
constexpr std::chrono::milliseconds switching_delay(5);
/// The directions of a capture are out of step by less than this.
constexpr std::chrono::seconds late_syn_delay(10);
/// Two connections that chose their numbers at random seldom come this close.
constexpr TcpStream::Offset near_in_sequence = TcpStream::Offset{1} << 20U;

/// RFC 9293 section 3.5.2: only a segment with no ACK gets this reset.
bool refuses_call(const tcp::Segment& segment) {
    return segment.has(Flags::Reset) && segment.has(Flags::Ack) && segment.sequence == 0;
}

/// A copy keeps its packet's identification, which most stacks count up.
bool may_repeat(const ip::Packet& packet, std::uint16_t last_id) {
    constexpr std::uint16_t most_between = 1024;
    return static_cast<std::uint16_t>(last_id - packet.fragment.id) < most_between;
}

PortMap::Candidate candidate(const Context& context, const SocketAddress& socket) {
    return {socket.port, context.tables.get<Listeners>().listens(socket) ||
                             context.tables.get<SocketNames>().name_at(socket) != nullptr};
}

End caller_of(const Context& context, const Both<End, SocketAddress>& ends, End from,
              const tcp::Segment& segment) {
    if (segment.has(Flags::Syn) || refuses_call(segment)) return segment.has(Flags::Ack) ? other(from) : from;
    return context.ports.looks_called(candidate(context, ends[other(from)]), candidate(context, ends[from]))
               ? from
               : other(from);
}

CircuitInfo new_circuit(const Context& context, const TcpArrival& arrival,
                        const Both<End, SocketAddress>& ends, End caller, Start start) {
    const Path& path = arrival.path;
    CircuitInfo info{.transport = Transport::Tcp,
                     .start = start,
                     .scope = path.scope,
                     .carrier = path.carrier,
                     .first = context.now};
    info.ends[Side::Caller].socket = ends[caller];
    info.ends[Side::Called].socket = ends[other(caller)];
    info.route = arrival.from == caller ? path.route : path.route.reversed();
    return info;
}

}  // namespace

TcpConnection::TcpConnection(Context& context, const TcpArrival& arrival,
                             const Both<End, SocketAddress>& ends, const tcp::Segment& first)
    : TcpConnection(context, arrival, ends, caller_of(context, ends, arrival.from, first),
                    first.has(Flags::Syn) || refuses_call(first) ? Start::Call : Start::Midway) {
    calling_ = refuses_call(first);
}

TcpConnection::TcpConnection(Context& context, const TcpArrival& arrival,
                             const Both<End, SocketAddress>& ends, End caller, Start start)
    : circuit_(context, new_circuit(context, arrival, ends, caller, start)),
      stream_index_(context.counters.tcp_streams++),
      caller_(caller),
      established_(start == Start::Midway) {
    choose_service(context);
}

void TcpConnection::choose_service(const Context& context) {
    const CircuitInfo& info = circuit_.info();
    const PortMap& ports = context.ports;
    const SocketAddress called = socket_of(other(caller_));
    const ServiceInfo& service = ports.service_at(called.port);
    const std::string* name = context.tables.get<SocketNames>().name_at(called);
    if (name != nullptr) circuit_.name_socket(*name);
    if (name != nullptr && (!ports.is_forced(called.port) || service.traits.is_netipc)) {
        circuit_.identify(services::netipc, Evidence::Decoded);
    } else if (info.start == Start::Call ||
               ports.is_surely_called(candidate(context, called), socket_of(caller_).port)) {
        if (&service == &services::unknown) circuit_.try_service(service);
        if (&service != info.service) circuit_.identify(service, Evidence::Inferred);
    } else {
        circuit_.try_service(service);
    }
}

void TcpConnection::report_call(Context& context) {
    // After its answer, the SYN may be the first frame to follow the question for its socket.
    if (senders_[other(caller_)].heard &&
        context.tables.get<SocketNames>().name_at(socket_of(other(caller_))) != nullptr)
        choose_service(context);
    const Signal call{Signal::Kind::Call, Side::Caller, context.now};
    call_held_ = calling_ &&
                 context.tables.get<SocketNames>().is_being_asked(context, socket_of(other(caller_)).address);
    call_held_ ? circuit_.announce(context, call) : circuit_.signal(context, call);
}

void TcpConnection::report_held_call(Context& context) {
    call_held_ = false;
    choose_service(context);
    circuit_.signal(context, {Signal::Kind::Call, Side::Caller, circuit_.info().first});
}

void TcpConnection::reconsider_caller(Context& context) {
    const CircuitInfo& info = circuit_.info();
    if (info.start != Start::Midway || info.evidence != Evidence::Inferred ||
        !context.tables.get<Listeners>().listens(socket_of(caller_)) ||
        context.ports.looks_called(candidate(context, socket_of(other(caller_))),
                                   candidate(context, socket_of(caller_)))) {
        return;
    }
    caller_ = other(caller_);
    circuit_.swap_sides(context);
    choose_service(context);
}

bool TcpConnection::fits_from_elsewhere(const Context& context, const TcpArrival& arrival,
                                        const tcp::Segment& segment) const {
    const Sender& own = senders_[arrival.from];
    const std::uint32_t tenant = arrival.path.scope.tenant;
    if (own.heard && own.tenant != tenant && own.tenant != 0 && tenant != 0) return false;
    if (segment.has(Flags::Syn) && !segment.has(Flags::Ack)) {
        if (!own.stream.is_started() || own.stream.first_sequence() != segment.sequence + 1) return false;
        if (!own.sent_syn) return true;
        // Cloned machines can choose the same numbers, so a second SYN must be the very same packet.
        const ip::Packet& packet = *arrival.path.ip;
        const Duration age = context.age(own.syn_sent);
        return packet.time_to_live != own.time_to_live ||
               (may_repeat(packet, own.last_id) && age <= switching_delay) || (calling_ && age > copy_delay);
    }
    const auto is_near = [](const Sender& sender, std::uint32_t sequence) {
        const Offset offset = sender.stream.offset_of(sequence);
        return !sender.stream.is_started() ||
               (offset > sender.stream.next() - near_in_sequence && offset < sender.sent + near_in_sequence);
    };
    return is_near(own, segment.sequence) &&
           (!segment.has(Flags::Ack) || is_near(senders_[other(arrival.from)], segment.acknowledgment));
}

bool TcpConnection::is_superseded_by(const Context& context, const TcpArrival& arrival,
                                     const tcp::Segment& segment) const {
    if (!segment.has(Flags::Syn)) return false;
    const End from = arrival.from;
    const Sender& sender = senders_[from];
    if (circuit_.is_finished()) return true;
    const bool same_start = !sender.stream.is_started() ||
                            sender.stream.first_sequence() == segment.sequence + 1 ||
                            sender.initial_sequence == segment.sequence;
    if (same_start && (sender.sent_syn ? is_copy(context, arrival, segment)
                                       : context.age(circuit_.info().first) < late_syn_delay)) {
        return false;
    }
    const auto is_reset = [](const std::vector<Early>& early) {
        return !early.empty() && early.back().segment.has(Flags::Reset);
    };
    // Some stacks repeat a refused SYN, and that is still the same call.
    const bool over = (circuit_.is_closed() && circuit_.info().ending != Ending::Refused) ||
                      (waiting_ && (is_reset(waiting_->first) || is_reset(waiting_->second)));
    if (!segment.has(Flags::Ack)) return !same_start || over;
    // A listener that keeps no state may answer a repeated SYN with another number.
    return !same_start && (sender.stream.next() > 0 || over ||
                           senders_[other(from)].stream.first_sequence() != segment.acknowledgment);
}

bool TcpConnection::is_copy(const Context& context, const TcpArrival& arrival,
                            const tcp::Segment& segment) const {
    const Sender& sender = senders_[arrival.from];
    if (!sender.heard || sender.vantage == arrival.vantage || context.age(circuit_.info().last) > copy_delay)
        return false;
    if (segment.has(Flags::Reset)) return circuit_.is_closed();
    if (segment.has(Flags::Syn))
        return sender.sent_syn && sender.stream.first_sequence() == segment.sequence + 1;
    // A firewall may send ACKs of its own.
    if (segment.length == 0 && !segment.has(Flags::Fin) && !may_repeat(*arrival.path.ip, sender.last_id))
        return false;
    const Offset end =
        sender.stream.offset_of(segment.sequence) + segment.length + (segment.has(Flags::Fin) ? 1 : 0);
    return end <= sender.reach && (established_ || arrival.from != caller_) &&
           !acknowledges_beyond(arrival.from, segment, senders_[other(arrival.from)].acknowledged);
}

void TcpConnection::hear_first(Context& context, const TcpArrival& arrival) {
    Sender& sender = senders_[arrival.from];
    const ip::Packet& packet = *arrival.path.ip;
    sender.heard = true;
    sender.labels = arrival.path.scope.labels;
    sender.tenant = arrival.path.scope.tenant;
    sender.time_to_live = packet.time_to_live;
    context.tables.get<Listeners>().note_heard(packet.source);
}

}  // namespace nsscope
