// The procedure errors of an X.25 circuit.
#include <fmt/format.h>

#include "decoder/x25/x25_facilities.hpp"
#include "dissectors/carriers/x25/x25_circuit.hpp"

#include <bit>

#include "decoder/x25/x25_settings.hpp"

namespace nsscope {
namespace {

// X.25 sections 4.3.2 and 4.4.1.2. A line may be configured with others.
using x25::standard_window;
constexpr std::uint8_t standard_size_log2 = std::countr_zero(x25::standard_packet_size);
constexpr std::uint8_t largest_size_log2 = 12;

}  // namespace

void X25Circuit::negotiate(const x25::Packet& packet) {
    const x25::Facilities facilities = x25::parse_facilities(packet.facilities.value_or(Bytes{}));
    for (const Side side : {Side::Caller, Side::Called}) {
        const auto value = [&](const x25::FlowValues& values) {
            return side == Side::Caller ? values.from_calling : values.from_called;
        };
        Sender& sender = senders_[side];
        // The answer has the last word, also where it was captured first.
        const bool settled = accepted_ && packet.type == x25::Type::Call;
        if (!settled) sender.acknowledged = 0;
        if (facilities.window && !(settled && sender.window)) sender.window = value(*facilities.window);
        if (facilities.packet_size_log2 && !(settled && sender.packet_size_log2)) {
            sender.packet_size_log2 = std::min(value(*facilities.packet_size_log2), largest_size_log2);
        }
    }
}

void X25Circuit::check_modulo(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    const Side side = side_of(arrival.from);
    const std::optional<Modulo> own = std::exchange(senders_[side].modulo, packet.modulo);
    const Modulo expected = own.value_or(senders_[other(side)].modulo.value_or(packet.modulo));
    if (expected == packet.modulo || std::exchange(mixed_modulo_, true)) return;
    mismatch_.use() = {
        .fault = &faults::modulo_mismatch,
        .at = arrival.origin,
        .text = fmt::format("{} numbers its packets modulo {} on a circuit with {} that began modulo {}.",
                            node_label(context, info(), side), code_of(packet.modulo),
                            node_label(context, info(), other(side)), code_of(expected)),
        .circuit = info().id};
    // RFC 1613 section 6.2 lets the two directions of a tunnel differ, where the gateways can cope with it.
    if (own || !info().carrier) blame_modulo(context);
}

void X25Circuit::blame_modulo(Context& context) {
    if (mismatch_) context.find(std::move(*mismatch_));
    mismatch_.reset();
}

void X25Circuit::check_acknowledgment(Context& context, const x25::Packet& packet,
                                      const X25Arrival& arrival) {
    const Side side = side_of(arrival.from);
    if (packet.type != x25::Type::Data) {
        circuit_.flow(context, side, packet.type != x25::Type::ReceiveNotReady);
    }
    if (packet.type == x25::Type::Reject) circuit_.measure(context, Metric::Nak, side);
    Sender& peer = senders_[other(side)];
    // It was sent before its sender saw the reset.
    if (peer.resetting || mixed_modulo_) return;
    // Taking an acknowledgment back shows that it was wrong, not early.
    if (peer.overacknowledged && packet.receive_number == peer.next) {
        settle_acknowledgments(context);
        peer.acknowledged = packet.receive_number;
    }
    const auto before = std::exchange(peer.acknowledged, packet.receive_number);
    // What is claimed beside a loss shows how much is missing.
    if (!is_in_step(context) && !peer.may_have_lost) return;
    if (!before || !peer.next || !peer.heard || peer.overacknowledged) return;
    if (steps(*before, packet.receive_number, packet.modulo) > steps(*before, *peer.next, packet.modulo)) {
        peer.overacknowledged = arrival.origin;
        peer.claimed = packet.receive_number;
    }
}

void X25Circuit::settle_acknowledgments(Context& context) {
    for (const Side side : {Side::Caller, Side::Called}) {
        const auto at = std::exchange(senders_[side].overacknowledged, std::nullopt);
        if (at && senders_[side].may_have_lost) {
            circuit_.gap(context, {side, std::nullopt, *at, Gap::Cause::Other});
            senders_[side].next = senders_[side].claimed;
        }
        if (!at || senders_[side].may_have_lost || !is_in_step(context)) continue;
        circuit_.find(context, {&faults::sequence_error, *at}, other(side),
                      [](const std::string& node, const std::string& peer) {
                          return fmt::format("{} sent a P(R) for packets that {} had not sent.", node, peer);
                      });
    }
}

void X25Circuit::check_limits(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    // Either packet may have changed the limits.
    if (!called_ || !accepted_) return;
    const Side side = side_of(arrival.from);
    const Sender& sender = senders_[side];
    const Sender& peer = senders_[other(side)];
    const auto report = [&](const Fault* fault, std::string_view what, std::size_t most, bool agreed) {
        circuit_.find(context, {fault, arrival.origin, {}, {}, agreed ? Severity::Error : Severity::Note},
                      side, [&](const std::string& node, const std::string& /*peer*/) {
                          return fmt::format(
                              "{} sent more than {} {}, {}.", node, most, what,
                              agreed ? "the limit that the call agreed"
                                     : "the standard limit, though the line may be set to another");
                      });
    };
    const std::size_t size = std::size_t{1} << sender.packet_size_log2.value_or(standard_size_log2);
    if (packet.user_data.size() + arrival.missing > size) {
        report(&faults::packet_too_long, "bytes in a packet", size, sender.packet_size_log2.has_value());
    }
    const std::uint8_t window = sender.window.value_or(standard_window);
    if (!sender.acknowledged || !peer.heard || peer.may_have_lost || sender.overacknowledged ||
        peer.overacknowledged || !is_in_step(context))
        return;
    if (steps(*sender.acknowledged, packet.send_number, packet.modulo) >= window) {
        report(&faults::window_exceeded, "packets without waiting for an acknowledgment", window,
               sender.window.has_value());
    }
}

}  // namespace nsscope
