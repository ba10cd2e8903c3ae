#include "dissectors/carriers/tcp/tcp_connection.hpp"

#include <fmt/format.h>

#include "dissectors/carriers/tcp/socket_names.hpp"
#include "dissectors/services/program_data.hpp"

namespace nsscope {
namespace {

using namespace std::chrono_literals;
using tcp::Flags;

// A capture that merges two taps can show an acknowledgment before its data, so an acknowledged hole gets
// a short grace. With no acknowledgments to go by, a hole is kept for as long as a resend may take.
constexpr std::uint8_t acknowledged_hole_segments = 8;
constexpr Duration acknowledged_hole_time = 1s;
constexpr Duration one_way_hole_time = 120s;

/// No stack gives up on fewer resends.
constexpr std::uint8_t exhausting_resends = 3;
/// Stacks repeat an unanswered SYN within this time.
constexpr Duration answer_time = 3s;

End caller_of(const Context& context, const Both<End, SocketAddress>& ends, End from,
              const tcp::Segment& segment) {
    if (segment.has(Flags::Syn)) return segment.has(Flags::Ack) ? other(from) : from;
    return context.ports.looks_called(ends[other(from)].port, ends[from].port) ? from : other(from);
}

CircuitInfo new_circuit(const Context& context, const Path& path, const Both<End, SocketAddress>& ends,
                        End caller, bool from_caller, bool has_syn) {
    CircuitInfo info{.transport = Transport::Tcp,
                     .start = has_syn ? Start::Call : Start::Midway,
                     .scope = path.scope,
                     .carrier = path.carrier,
                     .first = context.now};
    info.ends[Side::Caller].socket = ends[caller];
    info.ends[Side::Called].socket = ends[other(caller)];
    info.route = from_caller ? path.route : path.route.reversed();
    return info;
}

}  // namespace

TcpConnection::TcpConnection(Context& context, const Path& path, const Both<End, SocketAddress>& ends,
                             End from, const tcp::Segment& first)
    : circuit_(context, new_circuit(context, path, ends, caller_of(context, ends, from, first),
                                    caller_of(context, ends, from, first) == from, first.has(Flags::Syn))),
      stream_index_(context.counters.tcp_streams++),
      caller_(caller_of(context, ends, from, first)) {
    choose_service(context);
}

void TcpConnection::choose_service(const Context& context) {
    const CircuitInfo& info = circuit_.info();
    const PortMap& ports = context.ports;
    const std::uint16_t called = info.called_port();
    const std::uint16_t calling = info.ends[Side::Caller].socket.value_or(SocketAddress{}).port;
    const ServiceInfo& service = ports.service_at(called);
    const std::string* name =
        context.tables.get<SocketNames>().name_at(info.ends[Side::Called].socket.value_or(SocketAddress{}));
    if (name != nullptr) circuit_.name_socket(*name);
    if (name != nullptr && (!ports.is_forced(called) || service.traits.is_netipc)) {
        circuit_.identify(services::netipc, Evidence::Decoded);
    } else if (info.start == Start::Call || ports.is_surely_called(called, calling)) {
        if (&service == &services::unknown) circuit_.try_service(service);
        if (&service != info.service) circuit_.identify(service, Evidence::Inferred);
    } else if (service.traits.has_signature) {
        circuit_.try_service(service);
    }
}

bool TcpConnection::is_superseded_by(End from, const tcp::Segment& segment) const {
    if (!segment.has(Flags::Syn)) return false;
    const Sender& sender = senders_[from];
    if (circuit_.is_finished()) return true;
    const bool same_start = !sender.stream.is_started() ||
                            sender.stream.first_sequence() == segment.sequence + 1 ||
                            sender.initial_sequence == segment.sequence;
    // Some stacks repeat a refused SYN, and that is still the same call.
    const bool over = circuit_.is_closed() && circuit_.info().ending != Ending::Refused;
    if (!segment.has(Flags::Ack)) return !same_start || over;
    // A listener that keeps no state may answer a repeated SYN with another number.
    return !same_start && (sender.stream.next() > 0 || over ||
                           senders_[other(from)].stream.first_sequence() != segment.acknowledgment);
}

void TcpConnection::describe(const Context& context, End from, const tcp::Segment& segment) {
    auto& own = senders_[from].initial_sequence;
    auto& peers = senders_[other(from)].initial_sequence;
    if (!own || segment.has(Flags::Syn)) own = segment.sequence - (segment.has(Flags::Syn) ? 0 : 1);
    if (!peers && segment.has(Flags::Ack)) peers = segment.acknowledgment - 1;
    if (context.standard_fields == nullptr) return;
    const std::uint32_t acknowledgment =
        segment.acknowledgment - (segment.has(Flags::Ack) ? peers.value_or(0) : 0);
    tcp::describe(segment, {stream_index_, segment.sequence - own.value_or(0), acknowledgment},
                  *context.standard_fields);
}

void TcpConnection::segment(Context& context, End from, const tcp::Segment& segment) {
    describe(context, from, segment);
    circuit_.touch(context, context.now);
    if (circuit_.is_finished()) {
        context.report.already_reported = circuit_.info().id;
        return;
    }
    if (segment.has(Flags::Reset)) return handle_reset(context, from, segment);

    senders_[from].seen = true;
    senders_[from].window_closed = segment.window == 0;
    senders_[other(from)].resends = 0;
    if (const auto sent = std::exchange(senders_[other(from)].syn_time, std::nullopt);
        sent && segment.has(Flags::Ack)) {
        circuit_.measure(context, Metric::RoundTrip, side_of(other(from)),
                         amount_of(context.now.time - *sent));
    }
    // After its FIN, a window says nothing about a program.
    if (!segment.has(Flags::Syn) && !segment.has(Flags::Fin) && !senders_[from].fin) {
        circuit_.flow(context, side_of(from), segment.window != 0);
    }
    if (segment.has(Flags::Syn)) {
        handle_syn(context, from, segment);
    } else {
        calling_ = false;
        if (from == caller_) syns_ = 0;
    }
    if (segment.has(Flags::Ack)) handle_ack(context, from, segment);
    advance(context, other(from), segment.length > 0);
    handle_payload(context, from, segment);
    advance(context, from, false);
}

void TcpConnection::handle_syn(Context& context, End from, const tcp::Segment& segment) {
    const bool answer = segment.has(Flags::Ack);
    if (circuit_.info().start == Start::Midway) {
        const End caller = answer ? other(from) : from;
        circuit_.correct_start(context, std::exchange(caller_, caller) != caller);
        // A port says less than data that was understood.
        if (circuit_.info().evidence == Evidence::Inferred) choose_service(context);
    }
    const auto start_if_unused = [](Sender& sender, std::uint32_t sequence) {
        if (sender.stream.next() == 0 && !sender.stream.first_held()) sender.stream.start(sequence, true);
    };
    start_if_unused(senders_[from], segment.sequence + 1);
    if (answer && !senders_[other(from)].sent_syn) {
        start_if_unused(senders_[other(from)], segment.acknowledgment);
    }

    const bool repeated = std::exchange(senders_[from].sent_syn, true);
    senders_[from].syn_time =
        repeated || (!answer && answered_) ? std::nullopt : std::optional(context.now.time);
    if (!answer && syns_ < UINT8_MAX) ++syns_;
    if (repeated) circuit_.measure(context, Metric::Retry, side_of(from));
    if (answer) {
        calling_ = false;
        if (circuit_.info().ending == Ending::Refused) circuit_.reopen();
        if (!std::exchange(answered_, true)) {
            circuit_.signal(context, {Signal::Kind::Accept, side_of(from), context.now});
        }
    } else if (!repeated) {
        calling_ = !senders_[other(from)].seen && senders_[from].stream.next() == 0;
        circuit_.signal(context, {Signal::Kind::Call, side_of(from), context.now});
    }
}

void TcpConnection::handle_ack(Context& context, End from, const tcp::Segment& segment) {
    Sender& peer = senders_[other(from)];
    if (!peer.stream.is_started()) return;
    const Offset offset = peer.stream.offset_of(segment.acknowledgment);
    if (offset <= peer.acknowledged || offset - peer.stream.next() > TcpStream::largest_window) return;
    peer.acknowledged = offset;
    if (offset > peer.sent) std::tie(peer.sent, peer.sent_witness) = std::pair(offset, context.now);
}

void TcpConnection::handle_payload(Context& context, End from, const tcp::Segment& segment) {
    Sender& sender = senders_[from];
    const std::uint32_t sequence = segment.sequence + (segment.has(Flags::Syn) ? 1 : 0);
    // If the capture began with a keep-alive, the stream really starts one byte later.
    const bool unused =
        circuit_.info().start == Start::Midway && sender.stream.next() == 0 && !sender.stream.first_held();
    if (!sender.stream.is_started() || (unused && !sender.fin && sender.stream.offset_of(sequence) == 1)) {
        sender.stream.start(sequence, false);
        sender.sent = sender.acknowledged = 0;
    }
    const Offset offset = sender.stream.offset_of(sequence);
    const Offset end = offset + segment.length;
    if (end - sender.stream.next() > TcpStream::largest_window) return;
    if (end > sender.sent) std::tie(sender.sent, sender.sent_witness) = std::pair(end, context.now);

    if (segment.length > 0 && !(sender.fin && end > sender.fin->offset)) {
        const bool urgent = segment.has(Flags::Urgent) && segment.urgent_pointer > 0;
        const std::uint32_t added =
            sender.stream.add(outlet(context, from),
                              {offset, segment.length, segment.payload, urgent, segment.has(Flags::Push)});
        if (added == 0) handle_repeat(context, from, offset, segment.length);
        sender.data_end = std::max(sender.data_end, end);
        sender.last_offset = offset;
        sender.last_time = context.now.time;
    }
    if (segment.has(Flags::Fin) && !sender.fin) {
        sender.fin = Fin{std::max(end, sender.stream.next()), context.now};
        if (end > sender.stream.next()) {
            circuit_.announce(context, Signal{Signal::Kind::Release, side_of(from), context.now});
        }
    }
}

void TcpConnection::handle_repeat(Context& context, End from, Offset offset, std::uint32_t length) {
    Sender& sender = senders_[from];
    // A frame that was captured twice is no resend, and comes at once.
    if (offset == sender.last_offset && abs(context.now.time - sender.last_time) < same_instant) {
        return circuit_.find(context,
                             {.fault = &faults::retransmissions,
                              .at = context.now,
                              .own_severity = Severity::Note,
                              .own_advice = "The capture probably sees each frame twice, as a mirror port "
                                            "can; the packet counts include both."},
                             side_of(from), [](const std::string& node, const std::string& peer) {
                                 return fmt::format("Data from {} to {} appears twice in the same instant.",
                                                    node, peer);
                             });
    }
    // Nor is a keep-alive, or the probe of a closed window.
    if (length == 1 && (offset < sender.acknowledged || senders_[other(from)].window_closed)) return;
    circuit_.resend(context, side_of(from));
    const bool oldest = offset <= sender.acknowledged && offset + length > sender.acknowledged;
    if (oldest && (sender.resends == 0 || context.now.time - sender.last_resend.time > 10ms)) {
        sender.resends = static_cast<std::uint8_t>(std::min(sender.resends + 1, 0xFF));
        sender.last_resend = context.now;
    }
}

void TcpConnection::check_unacknowledged(Context& context, End from, bool acknowledges) const {
    for (const End end : {from, other(from)}) {
        const Sender& sender = senders_[end];
        if (sender.data_end <= sender.acknowledged || !senders_[other(end)].seen) continue;
        const auto lost = static_cast<std::uint64_t>(sender.data_end - sender.acknowledged);
        const CircuitInfo& info = circuit_.info();
        const auto result = info.traits().may_use_netipc ? std::optional(Sockerr::PeerAborted) : std::nullopt;
        circuit_.find(context,
                      {.fault = &faults::data_lost_on_abort,
                       .at = context.now,
                       .sockerr = result,
                       // A reset without ACK does not say what its sender had received.
                       .own_severity = end == from || acknowledges ? Severity::Warning : Severity::Note,
                       .subject = info.ends[side_of(end)].node() + " " + info.ends[Side::Called].text()},
                      side_of(from), [&](const std::string& node, const std::string& peer) {
                          return fmt::format("{} reset the connection with {} from {} still unacknowledged.",
                                             node, counted(lost, "byte"), end == from ? "itself" : peer);
                      });
    }
}

void TcpConnection::pass_holes(Context& context, End from, bool peer_replied) {
    Sender& sender = senders_[from];
    while (true) {
        const Offset next = sender.stream.next();
        const Offset hole_end = sender.stream.first_held().value_or(sender.fin ? sender.fin->offset : next);
        if (hole_end <= next) break;
        if (!sender.hole_since) sender.hole_since = context.now.time;
        const Duration waited = context.now.time - sender.hole_since.value_or(Duration{});
        const bool acknowledged = sender.acknowledged >= hole_end;
        if (acknowledged && sender.hole_patience < acknowledged_hole_segments) ++sender.hole_patience;
        const bool lost = acknowledged ? peer_replied || sender.hole_patience == acknowledged_hole_segments ||
                                             waited > acknowledged_hole_time
                                       : !senders_[other(from)].seen && waited > one_way_hole_time;
        if (!lost) return;
        sender.stream.skip_hole(outlet(context, from), hole_end,
                                sender.fin ? sender.fin->origin : context.now);
        sender.hole_since.reset();
    }
    sender.hole_since.reset();
    sender.hole_patience = 0;
    if (sender.fin) release(context, from);
}

void TcpConnection::release(Context& context, End from) {
    Sender& sender = senders_[from];
    if (!sender.fin || std::exchange(sender.released, true) || circuit_.is_closed()) return;
    const Stamp origin = sender.fin.value_or(Fin{}).origin;
    circuit_.signal(context, {Signal::Kind::Release, side_of(from), origin});
    if (senders_[other(from)].released) {
        circuit_.close(context, {Closing::Kind::Released, side_of(from), origin});
    }
}

void TcpConnection::flush(Context& context, End from) {
    Sender& sender = senders_[from];
    while (const auto held = sender.stream.first_held()) {
        sender.stream.skip_hole(outlet(context, from), *held, context.now);
    }
    if (sender.fin) sender.stream.skip_hole(outlet(context, from), sender.fin->offset, sender.fin->origin);
    release(context, from);
}

void TcpConnection::handle_reset(Context& context, End from, const tcp::Segment& segment) {
    if (circuit_.is_closed()) return;
    Closing closing{Closing::Kind::Aborted, side_of(from), context.now};
    Sender& sender = senders_[from];
    if (calling_) {
        closing.kind = from == caller_ ? Closing::Kind::Withdrawn : Closing::Kind::Refused;
    } else if (sender.stream.is_started()) {
        // A reset that answers a stray segment takes its number from that, so only a near one is believed.
        const Offset offset = sender.stream.offset_of(segment.sequence);
        if (offset > sender.sent && offset - sender.sent <= UINT16_MAX) {
            std::tie(sender.sent, sender.sent_witness) = std::pair(offset, context.now);
        }
        closing.retries_exhausted = sender.resends >= exhausting_resends && senders_[other(from)].seen;
    }
    if (segment.has(Flags::Ack) && !calling_) handle_ack(context, from, segment);
    calling_ = false;
    if (context.settings.findings && !closing.retries_exhausted) {
        check_unacknowledged(context, from, segment.has(Flags::Ack));
    }
    flush(context, other(from));
    flush(context, from);
    circuit_.close(context, closing);
}

Closing TcpConnection::closing_without_packet(const Context& context) const {
    const CircuitInfo& info = circuit_.info();
    if (calling_) {
        const bool waited = syns_ >= exhausting_resends || info.last.time - info.first.time > 100ms ||
                            context.now.time - info.first.time >= answer_time;
        return {waited ? Closing::Kind::Unanswered : Closing::Kind::Pending, Side::Caller, info.last};
    }
    for (const End end : {End::A, End::B}) {
        if (senders_[end].resends >= exhausting_resends && senders_[other(end)].seen) {
            return {.side = side_of(end), .origin = senders_[end].last_resend, .retries_exhausted = true};
        }
    }
    return {.origin = info.last};
}

void TcpConnection::finish(Context& context) {
    if (circuit_.is_finished()) return;
    for (const End end : {caller_, other(caller_)}) {
        flush(context, end);
        Sender& sender = senders_[end];
        // One number beyond the data is a FIN that was not captured. A side that was never seen has no gaps:
        // the capture is one-way.
        if (sender.seen && !sender.fin && sender.sent > sender.stream.next() + 1) {
            sender.stream.skip_hole(outlet(context, end), sender.sent, sender.sent_witness);
        }
    }
    if (answered_ && syns_ >= exhausting_resends) {
        circuit_.find(
            context,
            {&faults::call_unanswered,
             circuit_.info().first,
             {},
             Sockerr::ConnectFailed,
             {},
             "Check the way back: the called node's route to the caller, any firewall, and the framing."},
            Side::Caller, [](const std::string& caller, const std::string& called) {
                return fmt::format("{} answers, but {} keeps calling as if it heard nothing.", called,
                                   caller);
            });
    }
    circuit_.close(context, closing_without_packet(context));
    circuit_.finish(context);
}

}  // namespace nsscope
