#include "dissectors/carriers/tcp/tcp_connection.hpp"

#include <fmt/format.h>

#include "dissectors/carriers/tcp/listeners.hpp"

namespace nsscope {
namespace {

using namespace std::chrono_literals;
using tcp::Flags;

// A capture that merges two taps can show an acknowledgment before its data, so an acknowledged hole gets
// a short grace. With no acknowledgments to go by, a hole is kept for as long as a resend may take.
constexpr std::uint8_t acknowledged_hole_segments = 8;
constexpr Duration acknowledged_hole_time = 1s;
constexpr Duration one_way_hole_time = 120s;

}  // namespace

void TcpConnection::describe(Context& context, End from, const tcp::Segment& segment) {
    auto& own = senders_[from].initial_sequence;
    auto& peers = senders_[other(from)].initial_sequence;
    if (!own || segment.has(Flags::Syn)) own = segment.sequence - (segment.has(Flags::Syn) ? 0 : 1);
    if (!peers && segment.has(Flags::Ack)) peers = segment.acknowledgment - 1;
    if (context.standard_fields == nullptr && !context.settings.replayed) return;
    tcp::StreamPosition position{stream_index_, segment.sequence - own.value_or(0),
                                 segment.acknowledgment - (segment.has(Flags::Ack) ? peers.value_or(0) : 0)};
    if (context.describes_tcp_history || context.settings.replayed)
        analysis_.use().add(from, segment, context.now.time, position);
    if (context.standard_fields == nullptr) return;
    tcp::describe(segment, position, *context.standard_fields);
    if (circuit_.info().traits().holds_program_data && !position.analysis.repeats_data())
        context.undecoded(segment.payload);
}

bool TcpConnection::segment(Context& context, const TcpArrival& arrival, const tcp::Segment& segment) {
    const End from = arrival.from;
    Sender& sender = senders_[from];
    describe(context, from, segment);
    const bool copy = sender.vantage != arrival.vantage && is_copy(context, arrival, segment);
    circuit_.touch(context, context.now);
    if (circuit_.is_finished()) {
        context.report.already_reported = circuit_.info().id;
        return !copy;
    }
    // A copy's data may still fill a hole.
    if (copy && segment.length == 0) return false;
    if (!sender.heard) hear_first(context, arrival);
    if (!copy) {
        sender.vantage = arrival.vantage;
        sender.last_id = static_cast<std::uint16_t>(arrival.path.ip->fragment.id);
    }
    senders_[other(from)].waited_in_vain = false;

    if (!sender.seen || sender.stream.next() == 0 || !senders_[other(from)].stream.is_started()) {
        start_streams(context, from, segment);
    }
    if (!copy && !segment.has(Flags::Reset)) handle_header(context, from, segment);
    if (waiting_ || acknowledges_beyond(from, segment, senders_[other(from)].reach)) [[unlikely]] {
        if (acknowledges_beyond(from, segment, senders_[other(from)].reach))
            circuit_.unseen(context, side_of(other(from)));
        put_in_turn(context, from, segment, copy);
    } else {
        note_reach(from, segment);
        handle_content(context, from, segment, copy);
    }
    return !copy;
}

void TcpConnection::start_stream(Sender& sender, std::uint32_t sequence, bool from_syn) {
    if (sender.stream.next() != 0 || sender.stream.first_held()) return;
    const Offset moved = sender.stream.is_started() ? sender.stream.offset_of(sequence) : 0;
    for (Offset* offset : {&sender.acknowledged, &sender.sent, &sender.reach}) {
        // Nothing is known of what lies before a new start, and so nothing is missing there.
        if (*offset > 0 || (moved < 0 && !from_syn)) *offset = std::max<Offset>(*offset - moved, 0);
    }
    if (!sender.seen) sender.reach = std::min<Offset>(sender.reach, 0);
    sender.stream.start(sequence, from_syn);
}

void TcpConnection::start_streams(Context& context, End from, const tcp::Segment& segment) {
    Sender& own = senders_[from];
    Sender& peer = senders_[other(from)];
    const bool syn = segment.has(Flags::Syn);
    const bool midway = circuit_.info().start == Start::Midway;
    const Offset offset = own.stream.offset_of(segment.sequence);
    if (syn) {
        start_stream(own, segment.sequence + 1, true);
    } else if (!segment.has(Flags::Reset)) {
        // Until it is seen, only acknowledgments have placed it. If the capture began with a keep-alive, the
        // stream really starts one byte later.
        const bool misplaced = own.seen ? midway && offset == 1 && own.reach <= 1 && !own.fin && !waiting_
                                        : midway || offset < 0;
        if (!own.stream.is_started() || misplaced) start_stream(own, segment.sequence, false);
    }
    if (!segment.has(Flags::Ack) || (peer.stream.is_started() && (!syn || peer.sent_syn))) return;
    start_stream(peer, segment.acknowledgment, syn);
    // A reset that comes first may be a refusal.
    if (!peer.seen && (!midway || syn || (segment.has(Flags::Reset) && !own.seen))) peer.reach = -1;
    if (calling_ && from == caller_ && !segment.has(Flags::Reset))
        context.tables.get<Listeners>().note_unheard(context, socket_of(other(from)).address);
}

void TcpConnection::handle_header(Context& context, End from, const tcp::Segment& segment) {
    Sender& sender = senders_[from];
    Sender& peer = senders_[other(from)];
    sender.seen = true;
    sender.window_closed = segment.window == 0;
    peer.resends = 0;
    if (std::exchange(peer.is_timed, false) && segment.has(Flags::Ack)) {
        circuit_.measure(context, Metric::RoundTrip, side_of(other(from)),
                         amount_of(context.age(peer.syn_sent)));
    }
    if (segment.has(Flags::Syn)) {
        handle_syn(context, from, segment);
    } else {
        // After its FIN, a window says nothing about a program.
        if (!segment.has(Flags::Fin) && !sender.fin)
            circuit_.flow(context, side_of(from), segment.window != 0);
        calling_ = false;
        established_ = true;
        if (from == caller_) syns_ = 0;
    }
    if (segment.has(Flags::Ack)) handle_ack(context, from, segment);
}

void TcpConnection::handle_content(Context& context, End from, const tcp::Segment& segment, bool is_copy) {
    if (call_held_ && (from != caller_ || !segment.has(Flags::Syn))) report_held_call(context);
    if (segment.has(Flags::Reset)) return handle_reset(context, from, segment);
    if (segment.has(Flags::Syn) && segment.has(Flags::Ack) && !std::exchange(answered_, true)) {
        circuit_.signal(context, {Signal::Kind::Accept, side_of(from), context.now});
    }
    advance(context, other(from), segment.length > 0);
    const Sender& peer = senders_[other(from)];
    if ((out_of_step_ || context.settings.events || context.settings.findings) &&
        acknowledges_beyond(from, segment, peer.stream.next() + (peer.fin ? 1 : 0))) {
        const Side lacking = side_of(other(from));
        out_of_step_ ? circuit_.overtaken(context, lacking) : circuit_.unseen(context, lacking);
        if (segment.length > 0) circuit_.answers_unseen();
    }
    handle_payload(context, from, segment, is_copy);
    advance(context, from, false);
}

void TcpConnection::handle_syn(Context& context, End from, const tcp::Segment& segment) {
    const bool answer = segment.has(Flags::Ack);
    if (circuit_.info().start == Start::Midway) {
        const End caller = answer ? other(from) : from;
        circuit_.note_call();
        if (std::exchange(caller_, caller) != caller) circuit_.swap_sides(context);
        // A port says less than data that was understood.
        if (circuit_.info().evidence == Evidence::Inferred) choose_service(context);
    }
    Sender& sender = senders_[from];
    const bool repeated = std::exchange(sender.sent_syn, true);
    // With the directions out of step, the time to the next frame is no round trip.
    sender.is_timed = !repeated && (answer ? !established_ : !senders_[other(from)].heard);
    sender.syn_sent = context.now;
    if (!answer && syns_ < UINT8_MAX) ++syns_;
    if (repeated) circuit_.measure(context, Metric::Retry, side_of(from));
    if (answer) {
        calling_ = false;
        if (circuit_.info().ending == Ending::Refused) circuit_.reopen();
        context.tables.get<Listeners>().note_answer(context, socket_of(from));
    } else if (!repeated) {
        calling_ = !senders_[other(from)].seen && sender.stream.next() == 0 && sender.reach <= 0 &&
                   !circuit_.is_closed();
        from == caller_ ? report_call(context)
                        : circuit_.signal(context, {Signal::Kind::Call, Side::Called, context.now});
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

void TcpConnection::handle_payload(Context& context, End from, const tcp::Segment& segment, bool is_copy) {
    Sender& sender = senders_[from];
    const Offset offset = sender.stream.offset_of(segment.sequence + (segment.has(Flags::Syn) ? 1 : 0));
    const Offset end = offset + segment.length;
    if (end - sender.stream.next() > TcpStream::largest_window) return;
    if (end > sender.sent) std::tie(sender.sent, sender.sent_witness) = std::pair(end, context.now);

    if (segment.length > 0 && !(sender.fin && end > sender.fin->offset)) {
        const bool urgent = segment.has(Flags::Urgent) && segment.urgent_pointer > 0;
        const std::uint32_t added =
            sender.stream.add(outlet(context, from),
                              {offset, segment.length, segment.payload, urgent, segment.has(Flags::Push)});
        if (added == 0 && is_copy) return;
        if (added == 0) handle_repeat(context, from, offset, segment.length);
        sender.data_end = std::max(sender.data_end, end);
        sender.last_offset = offset;
        sender.last_time = context.timebase.steady(context.now);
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
    if (offset == sender.last_offset &&
        abs(context.timebase.steady(context.now) - sender.last_time) < same_instant) {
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
    if (oldest && (sender.resends == 0 || context.timebase.between(sender.last_resend, context.now) > 10ms)) {
        sender.resends = static_cast<std::uint8_t>(std::min(sender.resends + 1, 0xFF));
        sender.last_resend = context.now;
    }
}

void TcpConnection::pass_holes(Context& context, End from, bool peer_replied) {
    Sender& sender = senders_[from];
    while (true) {
        const Offset next = sender.stream.next();
        const Offset hole_end = sender.stream.first_held().value_or(sender.fin ? sender.fin->offset : next);
        if (hole_end <= next) break;
        if (sender.hole_since.frame == 0) sender.hole_since = context.now;
        const Duration waited = context.age(sender.hole_since);
        const bool acknowledged = sender.acknowledged >= hole_end;
        if (acknowledged && sender.hole_patience < acknowledged_hole_segments) ++sender.hole_patience;
        const bool lost = acknowledged ? peer_replied || sender.hole_patience == acknowledged_hole_segments ||
                                             waited > acknowledged_hole_time
                                       : !senders_[other(from)].seen && waited > one_way_hole_time;
        if (!lost) return;
        sender.stream.skip_hole(outlet(context, from), hole_end,
                                sender.fin ? sender.fin->origin : context.now);
        sender.hole_since = {};
    }
    sender.hole_since = {};
    sender.hole_patience = 0;
    if (sender.fin) release(context, from);
}

}  // namespace nsscope
