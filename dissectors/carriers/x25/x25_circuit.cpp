#include "dissectors/carriers/x25/x25_circuit.hpp"

#include <fmt/format.h>

#include "decoder/x25/x25_facilities.hpp"
#include "dissectors/services/ds_guess.hpp"

namespace nsscope {
namespace {

using x25::Type;

/// Within this the caller expects the answer to its call.
constexpr auto call_timeout = netipc::default_timeout;

}  // namespace

X25Circuit::X25Circuit(Context& context, CircuitInfo info, End caller)
    : circuit_(context, std::move(info)), caller_(caller) {
    ++context.counters.open_x25_circuits;
    circuit_.try_service(services::ds);
    if (circuit_.info().start == Start::Call) senders_[Side::Caller].next = senders_[Side::Called].next = 0;
}

void X25Circuit::packet(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    const Side side = side_of(arrival.from);
    circuit_.touch(context, arrival.origin);
    if (packet.type == Type::Call)
        circuit_.identify(context.dissectors.service_called(packet.user_data), Evidence::Decoded);
    circuit_.measure(context, Metric::Packet, side);
    senders_[side].heard = true;
    if (context.settings.findings) check_modulo(context, packet, arrival);
    if (packet.has_receive_number()) check_acknowledgment(context, packet, arrival);
    if (packet.type == Type::Call || packet.type == Type::CallAccepted) negotiate(packet);
    if (packet.type == Type::CallAccepted && calling_) {
        circuit_.measure(context, Metric::RoundTrip, Side::Caller,
                         amount_of(context.timebase.waited(info().first, arrival.origin)));
    }
    if (packet.type == Type::Call) return handle_call(context, packet, arrival);
    pass_early_accept(context);
    if (packet.type == Type::Clear) return handle_clear(context, packet, arrival);
    // Anything else shows that the call was accepted, even if the capture missed that.
    calling_ = false;
    switch (packet.type) {
        case Type::Data: handle_data(context, packet, arrival); break;
        case Type::CallAccepted: handle_accept(context, packet, arrival); break;
        case Type::Interrupt:
            circuit_.signal(context, {Signal::Kind::Interrupt, side, arrival.origin, packet.user_data});
            break;
        case Type::Reject: senders_[other(side)].resending = packet.receive_number; break;
        case Type::Reset:
        case Type::ResetConfirmation: handle_reset(context, packet, arrival); break;
        case Type::ClearConfirmation:
            // Without the clear itself, all that is known is that the other side sent one.
            close(context, Closing::Kind::Cleared, {other(arrival.from), arrival.origin});
            over_ = true;
            break;
        default: break;
    }
}

void X25Circuit::handle_call(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    called_ = true;
    calling_ = !accepted_;
    fast_select_ =
        x25::parse_facilities(packet.facilities.value_or(Bytes{})).fast_select != x25::FastSelect::No;
    circuit_.signal(context, {Signal::Kind::Call, Side::Caller, arrival.origin, packet.user_data});
    pass_early_accept(context);
}

void X25Circuit::handle_accept(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    if (circuit_.is_closed()) return;
    const Signal accept{Signal::Kind::Accept, side_of(arrival.from), arrival.origin, packet.user_data};
    if (std::exchange(accepted_, true) || called_) return circuit_.signal(context, accept);
    last_loss_ = context.now;
    early_accept_.use() = {arrival.origin, {packet.user_data.begin(), packet.user_data.end()}};
    circuit_.announce(context, accept);
}

void X25Circuit::pass_early_accept(Context& context) {
    if (!early_accept_) return;
    circuit_.signal(context,
                    {Signal::Kind::Accept, Side::Called, early_accept_->origin, early_accept_->user_data});
    early_accept_.reset();
}

void X25Circuit::handle_clear(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    const Side side = side_of(arrival.from);
    // Clears that cross confirm each other.
    over_ = cleared_by_ == other(side);
    cleared_by_ = side;
    cleared_at_ = arrival.origin;
    Closing closing{.kind = Closing::Kind::Cleared,
                    .side = side,
                    .origin = arrival.origin,
                    .reason = packet.reason,
                    .user_data = packet.user_data};
    // X.25 section 6.16: the program may answer a fast select call in the clear, and must if it is
    // restricted.
    closing.answers_call =
        calling_ && fast_select_ && side == Side::Called && !packet.reason.is_from_network() &&
        (!packet.user_data.empty() || (info().restricted && packet.reason.diagnostic.value_or(0) == 0));
    // What the capture lacks of the called side can only be its answer.
    if (calling_ && !closing.answers_call && !senders_[Side::Called].may_have_lost) {
        closing.kind = side == Side::Called ? Closing::Kind::Refused : Closing::Kind::Withdrawn;
    }
    close(context, closing);
}

void X25Circuit::handle_reset(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    const Side side = side_of(arrival.from);
    Sender& sender = senders_[side];
    Sender& peer = senders_[other(side)];
    // Each side numbers afresh from its own reset or confirmation, and resets that cross confirm each other.
    settle_acknowledgments(context);
    deliver(context, side, nullptr);
    sender.next = sender.acknowledged = 0;
    sender.resending.reset();
    sender.resetting = packet.type == Type::Reset && !peer.resetting;
    peer.resetting = false;
    if (packet.type != Type::Reset) return;
    if (info().start != Start::Permanent || info().first_to_speak) blame_modulo(context);
    deliver(context, other(side), nullptr);
    // In a one-way capture, or if the confirmation is missed, the peer's numbering restarts unannounced.
    peer.next.reset();
    peer.acknowledged.reset();
    circuit_.signal(context, {Signal::Kind::Reset, side, arrival.origin, {}, packet.reason});
}

bool X25Circuit::check_sequence(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    const Side side = side_of(arrival.from);
    Sender& sender = senders_[side];
    const std::uint8_t due = sender.next.value_or(packet.send_number);
    if (sender.resending == packet.send_number && packet.send_number != due) {
        sender.resending = successor(packet.send_number, packet.modulo);
        circuit_.resend(context, side);
        return false;
    }
    if (sender.resending == packet.send_number) sender.resending.reset();
    if (packet.send_number != due) {
        deliver(context, side, nullptr);
        // The line or tunnel has reported any loss of the capture's.
        circuit_.gap(context, {side, std::nullopt, arrival.origin, Gap::Cause::Other});
        sender.overacknowledged.reset();
        // Where the directions are also out of step, a loss may have been put down to the wrong packet.
        if (!sender.may_have_lost && (mixed_modulo_ || is_in_step(context))) {
            blame_modulo(context);
            circuit_.find(
                context,
                {.fault = &faults::sequence_error, .at = arrival.origin, .subject = info().ends[side].node()},
                side, [&](const std::string& node, const std::string& /*peer*/) {
                    return fmt::format("{} sent data with P(S) {} when {} was due.", node, packet.send_number,
                                       due);
                });
        }
    } else if (context.settings.findings) {
        check_limits(context, packet, arrival);
    }
    sender.may_have_lost = false;
    sender.next = successor(packet.send_number, packet.modulo);
    if (sender.overacknowledged && sender.next == sender.claimed) {
        // The acknowledgment was captured before its packet.
        sender.overacknowledged.reset();
        last_loss_ = context.now;
    }
    return true;
}

void X25Circuit::handle_data(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    if (!check_sequence(context, packet, arrival)) return;
    const Side side = side_of(arrival.from);
    Message& message = senders_[side].message;
    if (message.packets == 0 && !packet.more && arrival.missing == 0) [[likely]] {
        const auto length = static_cast<std::uint32_t>(packet.user_data.size());
        return circuit_.data(context, {.side = side,
                                       .bytes = packet.user_data,
                                       .origin = arrival.origin,
                                       .send_length = length,
                                       .qualified = packet.qualified,
                                       .confirmed = packet.delivery_confirmation});
    }
    append(message.bytes, packet.user_data);
    context.counters.held.add(packet.user_data.size());
    message.length += packet.user_data.size() + arrival.missing;
    message.missing += arrival.missing;
    message.qualified = packet.qualified;
    message.last = arrival.origin;
    ++message.packets;
    if (!packet.more) {
        deliver(context, side, &packet);
    } else if (message.length > limits::message_bytes || context.counters.held.is_over_limit()) {
        context.note(Weird::MessageLimit);
        deliver(context, side, nullptr);
    }
}

void X25Circuit::deliver(Context& context, Side side, const x25::Packet* last) {
    if (senders_[side].message.packets == 0) return;
    const Message message = std::exchange(senders_[side].message, {});
    context.counters.held.release(message.bytes.size());
    if (last != nullptr && message.packets > 1 && context.standard_fields != nullptr) {
        x25::describe({message.packets, message.length}, message.bytes, *context.standard_fields);
    }
    circuit_.data(context, {.side = side,
                            .bytes = message.bytes,
                            .origin = message.last,
                            .send_length = last != nullptr ? static_cast<std::uint32_t>(message.length) : 0,
                            .qualified = message.qualified,
                            .confirmed = last != nullptr && last->delivery_confirmation,
                            .captured = captured_but_for(message.missing)});
    if (message.missing > 0) {
        circuit_.gap(context, {side, message.missing, message.last,
                               info().carrier ? Gap::Cause::Other : Gap::Cause::SnapLength});
    }
}

void X25Circuit::drop_messages(Context& context) {
    deliver(context, Side::Caller, nullptr);
    deliver(context, Side::Called, nullptr);
}

void X25Circuit::close(Context& context, Closing::Kind kind, const X25Arrival& arrival,
                       const x25::Reason& reason) {
    carrier_lost_ |= kind == Closing::Kind::CarrierLost;
    if (calling_ && kind == Closing::Kind::CarrierLost) {
        kind = side_of(arrival.from) == Side::Called ? Closing::Kind::Unanswered : Closing::Kind::Withdrawn;
    }
    close(context, {kind, kind == Closing::Kind::Unanswered ? Side::Caller : side_of(arrival.from),
                    arrival.origin, reason});
}

void X25Circuit::close(Context& context, Closing closing) {
    using enum Closing::Kind;
    pass_early_accept(context);
    drop_messages(context);
    settle_acknowledgments(context);
    calling_ = false;
    // The diagnostics below 128 are X.25's own, and all but 0 tell of a fault.
    const std::uint8_t diagnostic = closing.reason.diagnostic.value_or(0);
    const bool faulty = closing.reason.is_from_network() || (diagnostic > 0 && diagnostic < 0x80);
    if (!circuit_.is_closed() && closing.kind != Unseen && closing.kind != Released &&
        closing.kind != Pending && (closing.kind != Cleared || faulty)) {
        blame_modulo(context);
    }
    circuit_.close(context, closing);
}

void X25Circuit::finish(Context& context) {
    Closing::Kind kind = Closing::Kind::Unseen;
    if (calling_ && !senders_[Side::Called].may_have_lost) {
        const Duration waited = context.age(info().first);
        kind = waited >= call_timeout ? Closing::Kind::Unanswered : Closing::Kind::Pending;
    }
    close(context, kind, {caller_, info().last});
    // RFC 1613 section 6.1 lets a tunnel close in place of the confirmation.
    if (const Side side = cleared_by_.value_or(Side::Caller);
        cleared_by_ && !over_ && senders_[other(side)].heard && !senders_[other(side)].may_have_lost &&
        ((carrier_lost_ && !info().carrier) || context.age(cleared_at_) >= call_timeout)) {
        circuit_.find(context, {&faults::clear_unconfirmed, cleared_at_}, side,
                      [&](const std::string& node, const std::string& peer) {
                          return fmt::format("{} never confirmed the clear from {}{}.", peer, node,
                                             carrier_lost_ ? " before the line or tunnel closed" : "");
                      });
    }
    circuit_.finish(context);
    --context.counters.open_x25_circuits;
}

}  // namespace nsscope
