// How a TCP connection ends: by its FINs, by a reset, or with no packet to say so.
#include <fmt/format.h>

#include "dissectors/carriers/tcp/listeners.hpp"
#include "dissectors/carriers/tcp/tcp_connection.hpp"

namespace nsscope {
namespace {

/// No stack gives up on fewer resends.
constexpr std::uint8_t exhausting_resends = 3;
/// Stacks repeat an unanswered SYN, or unacknowledged data, within this time.
constexpr std::chrono::seconds answer_time(3);

}  // namespace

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
    const bool acknowledges = segment.has(tcp::Flags::Ack);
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
    if (acknowledges && !calling_) handle_ack(context, from, segment);
    calling_ = false;
    if (context.settings.findings && !closing.retries_exhausted) {
        reset_.use() = {context.now, from, acknowledges};
        // Out of step, the acknowledgment may be still to come.
        if (!out_of_step_) {
            check_unacknowledged(context);
            reset_.reset();
        }
    }
    for (const End end : {other(from), from}) {
        flush(context, end);
        if (senders_[end].sent > senders_[end].stream.next() + 1) circuit_.overtaken(context, side_of(end));
    }
    circuit_.close(context, closing);
}

void TcpConnection::check_unacknowledged(Context& context) const {
    const Reset& reset = *reset_;
    for (const End end : {reset.from, other(reset.from)}) {
        const Sender& sender = senders_[end];
        if (sender.data_end <= sender.acknowledged || !senders_[other(end)].seen) continue;
        const auto lost = static_cast<std::uint64_t>(sender.data_end - sender.acknowledged);
        const CircuitInfo& info = circuit_.info();
        const auto result = info.traits().may_use_netipc ? std::optional(Sockerr::PeerAborted) : std::nullopt;
        // Data that was not sent again for so long has had an acknowledgment that the capture lacks.
        const bool ack_missed =
            out_of_step_ || (sender.resends == 0 && !senders_[other(end)].window_closed &&
                             context.timebase.steady(reset.at) - sender.last_time > answer_time);
        // A reset without ACK does not say what its sender had received.
        const bool sure = end == reset.from ? !ack_missed : reset.acknowledges;
        circuit_.find(context,
                      {.fault = &faults::data_lost_on_abort,
                       .at = reset.at,
                       .sockerr = result,
                       .own_severity = sure ? Severity::Warning : Severity::Note,
                       .subject = info.ends[side_of(end)].node() + " " + info.ends[Side::Called].text()},
                      side_of(reset.from), [&](const std::string& node, const std::string& peer) {
                          return fmt::format("{} reset the connection with {} from {} still unacknowledged.",
                                             node, counted(lost, "byte"),
                                             end == reset.from ? "itself" : peer);
                      });
    }
}

void TcpConnection::count_missing_end(Context& context, End from) {
    Sender& sender = senders_[from];
    const Sender& peer = senders_[other(from)];
    const CircuitInfo& info = circuit_.info();
    if (sender.fin || !sender.stream.is_started()) return;
    // A FIN takes a number too. Alone, or beside the peer's FIN, the last number is taken for one.
    const Offset unseen = sender.sent - sender.stream.next();
    const bool lost_fin = unseen > 0 && (peer.fin || (unseen == 1 && sender.heard));
    const Offset missing = unseen - (lost_fin ? 1 : 0);
    if (sender.heard) {
        if (missing > 0)
            sender.stream.skip_hole(outlet(context, from), sender.stream.next() + missing,
                                    sender.sent_witness);
        if (lost_fin && peer.released)
            circuit_.close(context, {Closing::Kind::Released, side_of(from), sender.sent_witness});
    } else if (unseen > 0 || (established_ && info.start == Start::Call)) {
        context.report.notes.push_back({.weird = Weird::OneWay, .frame = info.first.frame});
        if (missing > 0) {
            circuit_.gap(context, {side_of(from), static_cast<std::uint64_t>(missing), sender.sent_witness,
                                   Gap::Cause::OneWay});
        }
    }
}

Closing TcpConnection::closing_without_packet(const Context& context, Closing::Doubt doubt) const {
    const CircuitInfo& info = circuit_.info();
    if (calling_) {
        const bool repeated = syns_ >= exhausting_resends ||
                              context.timebase.waited(info.first, info.last) > std::chrono::milliseconds(100);
        // A caller that does not repeat its SYN may have had an answer that is not seen.
        if (!repeated && context.tables.get<Listeners>().is_unheard(socket_of(other(caller_)).address)) {
            return {.kind = Closing::Kind::Pending, .origin = info.last, .doubt = Closing::Doubt::OneWay};
        }
        const bool waited = repeated || context.age(info.first) >= answer_time;
        return {.kind = waited ? Closing::Kind::Unanswered : Closing::Kind::Pending,
                .origin = info.last,
                .doubt = doubt};
    }
    for (const End end : {End::A, End::B}) {
        if (senders_[end].resends >= exhausting_resends && senders_[other(end)].seen) {
            return {.side = side_of(end), .origin = senders_[end].last_resend, .retries_exhausted = true};
        }
    }
    return {.origin = info.last};
}

void TcpConnection::finish(Context& context, Closing::Doubt doubt) {
    if (circuit_.is_finished()) return;
    stop_waiting(context);
    if (call_held_) report_held_call(context);
    for (const End end : {caller_, other(caller_)}) flush(context, end);
    for (const End end : {caller_, other(caller_)}) count_missing_end(context, end);
    if (reset_) check_unacknowledged(context);
    if (answered_ && syns_ >= exhausting_resends && !established_) {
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
    circuit_.close(context, closing_without_packet(context, doubt));
    reconsider_caller(context);
    circuit_.finish(context);
}

}  // namespace nsscope
