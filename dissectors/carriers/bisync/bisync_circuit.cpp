#include "dissectors/carriers/bisync/bisync_circuit.hpp"

#include <fmt/format.h>

#include "dissectors/services/ds_guess.hpp"

namespace nsscope {
namespace {

using UnitKind = bisync::Kind;

/// A station that says EOT after this many tries has given up.
constexpr std::uint32_t tries_before_giving_up = 2;
/// Without an EOT, only DSN/DS's own limit shows that.
constexpr std::uint32_t most_tries = 15;

UnitKind opposite(UnitKind ack) { return ack == UnitKind::Ack0 ? UnitKind::Ack1 : UnitKind::Ack0; }

}  // namespace

BisyncCircuit::BisyncCircuit(Context& context, CircuitInfo info) : circuit_(context, std::move(info)) {
    circuit_.try_service(services::ds);
}

void BisyncCircuit::unit(Context& context, const bisync::Unit& unit, Side side, Stamp origin) {
    circuit_.touch(context, origin);
    // An ID of two characters may be a multipoint address, which names the other station.
    if (unit.id.size() > 2 && unit.kind != UnitKind::Poll && unit.kind != UnitKind::Select) {
        circuit_.name_end(side, printable(unit.id, circuit_.info().charset.value_or(Charset::Ascii)));
    }
    circuit_.measure(context, unit.kind == UnitKind::Block ? Metric::Information : Metric::Supervisory, side);
    heard_[side] = true;
    if (side != poller_ || unit.kind == UnitKind::Ack0 || unit.kind == UnitKind::Ack1) unanswered_polls_ = 0;
    switch (unit.kind) {
        case UnitKind::Block: return handle_block(context, unit, side, origin);
        case UnitKind::Enq:
        case UnitKind::Poll:
        case UnitKind::Select: return handle_enquiry(context, unit, side);
        case UnitKind::Ack0:
        case UnitKind::Ack1:
        case UnitKind::Wack:
        case UnitKind::Rvi: return handle_acceptance(context, unit.kind, side, origin);
        case UnitKind::Nak: return handle_nak(context, side);
        case UnitKind::Ttd:
        case UnitKind::Abort: stations_[side].delayed = true; break;
        case UnitKind::Eot:
        case UnitKind::Disc: return handle_end(context, side, origin);
        default: break;
    }
}

void BisyncCircuit::handle_enquiry(Context& context, const bisync::Unit& unit, Side side) {
    Party& station = stations_[side];
    if (unit.kind == UnitKind::Poll) {
        stations_[other(side)].due = UnitKind::Ack1;
        poller_ = side;
        if (++unanswered_polls_ != most_tries) return;
        circuit_.find(context, {&faults::retries_exhausted, circuit_.info().last}, side,
                      [](const std::string& node, const std::string& /*peer*/) {
                          return node + " keeps polling, and no station answers.";
                      });
    } else if (station.sending) {
        station.enquired = true;
        if (station.waiting || !station.offer) return;
        ++station.tries;
        circuit_.measure(context, Metric::Retry, side);
    } else {
        circuit_.measure(context, std::exchange(station.bidding, true) ? Metric::Retry : Metric::Call, side);
        called_ = true;
        station.due = UnitKind::Ack0;
        ++station.tries;
    }
}

void BisyncCircuit::handle_block(Context& context, const bisync::Unit& unit, Side side, Stamp origin) {
    Party& station = stations_[side];
    Party& peer = stations_[other(side)];
    const bool bad = unit.verdict == bisync::Verdict::Bad;
    circuit_.measure(context, Metric::Packet, side);
    if (unit.verdict != bisync::Verdict::Absent) {
        circuit_.measure(context, bad ? Metric::BadCheck : Metric::GoodCheck, side);
    }
    if (bad) {
        circuit_.find(context, {&faults::bad_block_check, origin}, side,
                      [&](const std::string& sender, const std::string& /*peer*/) {
                          return fmt::format("A block from {} has {}.", sender,
                                             unit.parity_error ? "a character with the wrong parity"
                                                               : "a wrong block check");
                      });
    }
    // In conversational mode a block answers a block, and which ACK is due next is anyone's guess.
    if (peer.offer && !peer.offer->refused) {
        accept(context, other(side));
        station.due = peer.due = std::nullopt;
    }
    if (std::exchange(station.bidding, false)) {
        // The answer to its bid was not captured.
        station.due = UnitKind::Ack1;
        station.tries = 0;
    }
    if (station.offer) {
        const bool same = station.offer->text == unit.text;
        if (station.offer->refused || station.offer->bad || (same && heard_[other(side)])) {
            circuit_.resend(context, side);
        } else {
            accept(context, side);
            station.due.reset();
        }
    }
    if (station.offer) context.counters.held.release(station.offer->text.size());
    station.offer = Offer{unit.text, origin, unit.last, bad};
    context.counters.held.add(unit.text.size());
    ++station.tries;
    connected_ = station.sending = true;
    station.enquired = station.waiting = station.delayed = false;
}

void BisyncCircuit::handle_acceptance(Context& context, UnitKind kind, Side side, Stamp origin) {
    const Side sender_side = other(side);
    Party& sender = stations_[sender_side];
    circuit_.flow(context, side, kind != UnitKind::Wack);
    if (!sender.offer && !sender.bidding && !sender.waiting) return;
    const bool numbered = kind == UnitKind::Ack0 || kind == UnitKind::Ack1;
    if (numbered && sender.due.value_or(kind) != kind) {
        // After ENQ, the previous ACK properly says that the block never came.
        const bool proper = sender.enquired && sender.offer;
        if (!proper) {
            circuit_.find(context, {&faults::ack_out_of_turn, origin}, side,
                          [](const std::string& receiver, const std::string& peer) {
                              return fmt::format("{} answered {} with the wrong one of ACK0 and ACK1.",
                                                 receiver, peer);
                          });
            if (!sender.offer) sender.due.reset();
        }
        if (sender.offer) sender.offer->refused = proper;
        sender.enquired = true;
        return;
    }
    if (sender.offer && sender.tries == 1) {
        circuit_.measure(context, Metric::RoundTrip, sender_side,
                         amount_of(context.timebase.waited(sender.offer->origin, origin)));
    }
    if (std::exchange(sender.bidding, false)) {
        circuit_.measure(context, Metric::Answer, side, connected_ ? 0 : 1);
    }
    // Of two bids that collided, the other has lost.
    if (std::exchange(stations_[side].bidding, false)) stations_[side].tries = 0;
    accept(context, sender_side);
    connected_ = sender.sending = true;
    sender.enquired = false;
    sender.waiting = kind == UnitKind::Wack;
    if (numbered) sender.due = kind;
    if (sender.due && !sender.waiting) sender.due = opposite(*sender.due);
}

void BisyncCircuit::handle_nak(Context& context, Side side) {
    Party& sender = stations_[other(side)];
    // NAK is the proper answer to TTD and to a block that was broken off.
    if (std::exchange(sender.delayed, false)) return;
    circuit_.measure(context, Metric::Nak, side);
    if (sender.offer) sender.offer->refused = true;
}

void BisyncCircuit::handle_end(Context& context, Side side, Stamp origin) {
    circuit_.flow(context, other(side), true);
    end_turn(context, side, origin, tries_before_giving_up);
    end_turn(context, other(side), origin, tries_before_giving_up);
}

void BisyncCircuit::end_turn(Context& context, Side side, Stamp origin, std::uint32_t least_tries) {
    Party& station = stations_[side];
    if (station.tries >= least_tries) {
        circuit_.find(
            context,
            {.fault = &faults::retries_exhausted, .at = origin, .subject = circuit_.info().ends[side].node()},
            side, [&](const std::string& sender, const std::string& peer) {
                return fmt::format("{} tried {} times to {}, and {} never accepted.", sender, station.tries,
                                   station.bidding ? "bid for the line" : "send a block", peer);
            });
    }
    // What the receiver refused was sent all the same, but it ends no message.
    if (station.offer && station.offer->refused) station.offer->last = false;
    accept(context, side);
    deliver(context, side, false);
    station = {};
}

void BisyncCircuit::accept(Context& context, Side sender) {
    Party& station = stations_[sender];
    station.tries = 0;
    if (!station.offer) return;
    const Offer offer = *std::exchange(station.offer, std::nullopt);
    append(station.message, offer.text);
    station.message_end = offer.origin;
    const bool too_long =
        station.message.size() > limits::message_bytes || context.counters.held.is_over_limit();
    if (too_long && !offer.last) context.note(Weird::MessageLimit);
    if (offer.last || too_long) deliver(context, sender, offer.last);
}

void BisyncCircuit::deliver(Context& context, Side side, bool complete) {
    const Buffer message = std::exchange(stations_[side].message, {});
    if (message.empty()) return;
    context.counters.held.release(message.size());
    // `show` has described it, on the frame that carried it.
    const Context::Quiet quiet(context);
    circuit_.data(context, {.side = side,
                            .bytes = message,
                            .origin = stations_[side].message_end,
                            .send_length = complete ? static_cast<std::uint32_t>(message.size()) : 0});
}

void BisyncCircuit::show(Context& context, const bisync::Unit& block, Side side) const {
    if (!block.last || block.verdict == bisync::Verdict::Bad) return;
    Buffer whole = stations_[side].message;
    append(whole, block.text);
    const Data data{.side = side,
                    .bytes = whole,
                    .origin = context.now,
                    .send_length = static_cast<std::uint32_t>(whole.size())};
    circuit_.describe_early(context, data);
    if (!whole.empty()) circuit_.announce(context, data);
}

void BisyncCircuit::gap(Context& context, const Gap& gap) {
    for (const Side side : {Side::Caller, Side::Called}) {
        if (const auto& offer = stations_[side].offer; offer && !offer->refused) accept(context, side);
        stations_[side].due.reset();
        stations_[side].tries = 0;
    }
    deliver(context, gap.side, false);
    circuit_.gap(context, gap);
}

void BisyncCircuit::finish(Context& context, const Closing& closing) {
    for (const Side side : {Side::Caller, Side::Called}) {
        end_turn(context, side, closing.origin,
                 closing.kind == Closing::Kind::Unseen ? most_tries : tries_before_giving_up);
    }
    Closing outcome = closing;
    if (called_ && !connected_) outcome = {Closing::Kind::Pending, Side::Caller, closing.origin};
    circuit_.close(context, outcome);
    circuit_.finish(context);
}

}  // namespace nsscope
