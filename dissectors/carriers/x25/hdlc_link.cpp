#include "dissectors/carriers/x25/hdlc_link.hpp"

#include <fmt/format.h>

namespace nsscope {
namespace {

using hdlc::Kind;

/// Never 0, which stands for no frame.
std::uint32_t digest_of(Bytes bytes) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>()(chars_of(bytes))) | 1U;
}

enum class Likeness : std::uint8_t { None, Possible, Usual, Call };

/// How much the bytes look like a numbered LAPB frame of that modulo.
Likeness likeness_of(Bytes bytes, Modulo modulo) {
    const auto frame = lapb::parse(bytes, modulo);
    if (!frame || !frame->control.is_numbered()) return Likeness::None;
    if (frame->control.kind != Kind::Information)
        return frame->payload.empty() ? Likeness::Usual : Likeness::None;
    const auto packet = x25::parse(frame->payload);
    if (!packet || !packet->defect.empty()) return Likeness::None;
    if (packet->type == x25::Type::Call && packet->addresses) return Likeness::Call;
    // Few lines use a logical channel group other than 0.
    return packet->channel <= UINT8_MAX ? Likeness::Usual : Likeness::Possible;
}

}  // namespace

void HdlcLink::frame(Context& context, const X25Arrival& arrival, const hdlc::Control& control,
                     Bytes payload) {
    last_frame_ = context.now.frame;
    if (control.kind == Kind::Information) {
        dissect_x25(context, payload, captured_but_for(arrival.missing));
    } else {
        context.undecoded(payload);
    }
    order_.add(context, {arrival, control, payload}, modulo_,
               [&](const HdlcFrame& each) { take(context, each); });
}

void HdlcLink::find_modulo(Context& context, Bytes bytes) {
    if (modulo_known_) return;
    const Likeness basic = likeness_of(bytes, Modulo::Eight);
    const Likeness extended = likeness_of(bytes, Modulo::Extended);
    if (basic == extended) return;
    modulo_known_ =
        std::min(basic, extended) == Likeness::None && std::max(basic, extended) >= Likeness::Usual;
    const Modulo found = basic > extended ? Modulo::Eight : Modulo::Extended;
    if (found == modulo_) return;
    order_.flush(context, [&](const HdlcFrame& each) { take(context, each); });
    flush(context);
    modulo_ = found;
    order_ = {};
    senders_ = {};
}

bool HdlcLink::is_copy(const Context& context, End from, std::uint32_t vantage) {
    Source& source = sources_[from];
    if (source.last.frame != 0 && source.vantage != vantage && context.age(source.last) <= copy_delay)
        return true;
    source = {vantage, context.now};
    return false;
}

void HdlcLink::take(Context& context, const HdlcFrame& frame) {
    const auto& [arrival, control, payload] = frame;
    const End from = arrival.from;
    heard_[from] = true;
    polls_[other(from)] = 0;
    const Metric format = control.kind == Kind::Information ? Metric::Information : Metric::Supervisory;
    context.measure(control.is_numbered() ? format : Metric::Unnumbered, line_.route(from));
    if (control.kind == Kind::Reject || control.kind == Kind::SelectiveReject) {
        context.measure(Metric::Nak, line_.route(from));
    }
    if (control.is_numbered()) {
        up_ = true;
        attempts_ = {};
        supervise(context, from, control);
    } else {
        manage(context, from, control.kind);
    }
    if (control.is_numbered() && control.kind != Kind::SelectiveReject) {
        acknowledge(context, other(from), control.receive_number);
    }
    switch (control.kind) {
        case Kind::Information: information(context, arrival, control.send_number, payload); break;
        case Kind::Sabm:
        case Kind::SabmExtended:
            flush(context);
            modulo_known_ = true;
            if (!on_llc_) modulo_ = control.kind == Kind::Sabm ? Modulo::Eight : Modulo::Extended;
            senders_ = {{.next = 0, .acknowledged = 0}, {.next = 0, .acknowledged = 0}};
            break;
        case Kind::Disconnect:
        case Kind::DisconnectedMode:
            flush(context);
            line_.go_down(context, from, context.now);
            senders_ = {};
            break;
        default: break;
    }
}

void HdlcLink::manage(Context& context, End from, Kind kind) {
    constexpr std::uint32_t failing_attempts = 3;
    const Route route = line_.route(from);
    const auto report = [&](std::string_view what, Severity severity) {
        context.find({&faults::link_down,
                      context.now,
                      fmt::format("{} {}.", context.directory.label(source_name(route)), what),
                      {},
                      severity});
    };
    if (kind == Kind::Sabm || kind == Kind::SabmExtended) {
        if (++attempts_[from] > 1) context.measure(Metric::Retry, route);
        if (attempts_[from] == failing_attempts) context.measure(Metric::Down, route, "SABM is not accepted");
        if (attempts_[from] >= failing_attempts) {
            report("keeps trying to start the link, and gets no UA", Severity::Error);
        }
    } else if (kind == Kind::UnnumberedAck && attempts_[other(from)] > 0) {
        attempts_ = {};
        up_ = true;
        context.measure(Metric::Up, route, "SABM and UA");
    } else if (kind == Kind::FrameReject) {
        context.measure(Metric::FormatError, route.reversed());
        report("rejected a frame with FRMR, which resets the link", Severity::Warning);
    } else if (kind == Kind::Disconnect || kind == Kind::DisconnectedMode) {
        context.measure(Metric::Down, route, kind == Kind::Disconnect ? "DISC" : "DM");
        // The line reports the circuits that go down with it.
        if (std::exchange(up_, false) && line_.is_idle()) {
            report("took the link down while no circuit was open", Severity::Note);
        }
    }
}

void HdlcLink::supervise(Context& context, End from, const hdlc::Control& control) {
    constexpr std::uint32_t failing_polls = 5;
    if (control.kind == Kind::ReceiveNotReady) {
        if (!senders_[from].busy_since) senders_[from].busy_since = context.now;
    } else if (control.kind != Kind::Information) {
        end_stall(context, from);
    }
    // In a one-way capture, I frames go on between the polls.
    if (control.kind == Kind::Information && !control.poll_final) polls_[from] = 0;
    if (!control.poll_final || !heard_[other(from)] || ++polls_[from] != failing_polls) return;
    const Route route = line_.route(from);
    context.measure(Metric::Down, route, "polls are not answered");
    context.find({&faults::link_down, context.now,
                  context.directory.label(source_name(route)) +
                      " keeps polling, and the other end has fallen silent."});
}

void HdlcLink::end_stall(Context& context, End end) {
    const auto since = std::exchange(senders_[end].busy_since, std::nullopt);
    if (!since) return;
    const Duration length = context.age(*since);
    const std::string node = context.directory.label(source_name(line_.route(end)));
    context.find(
        {.fault = &faults::receiver_stalled,
         .at = *since,
         .text = fmt::format("{} stopped the whole link with RNR for {} s.", node, seconds_text(length, 3)),
         .own_severity = length < noticeable_stall ? Severity::Note : Severity::Warning,
         .own_advice = "Find out why that end is short of buffers.",
         .subject = node});
}

void HdlcLink::report_gap(Context& context, End from, Stamp at) {
    senders_[from].missed.reset();
    if (!context.settings.findings) return;
    context.find({&faults::capture_gap, at,
                  fmt::format("The capture lacks LAPB frames that {} sent.",
                              context.directory.label(source_name(line_.route(from))))});
}

void HdlcLink::resent(Context& context, End from) {
    const Route route = line_.route(from);
    context.measure(Metric::Retry, route);
    if (context.summary != nullptr) context.summary->mark("Sent again");
    if (!context.settings.findings) return;
    context.find({&faults::retransmissions,
                  context.now,
                  context.directory.label(source_name(route)) + " had to send a LAPB frame again.",
                  {},
                  Severity::Note});
}

void HdlcLink::bare_packet(Context& context, const X25Arrival& arrival, Bytes packet) {
    last_frame_ = context.now.frame;
    if (const auto parsed = dissect_x25(context, packet, captured_but_for(arrival.missing)))
        line_.packet(context, *parsed, arrival);
}

void HdlcLink::information(Context& context, const X25Arrival& arrival, std::uint8_t number, Bytes payload) {
    const End from = arrival.from;
    Sender& sender = senders_[from];
    if (number == sender.next.value_or(number)) {
        if (sender.missed) report_gap(context, from, *sender.missed);
        hand_on(context, number, payload, arrival);
        while (!sender.early.empty() && sender.early.front().number == sender.next) {
            release_first(context, from);
        }
    } else if (!is_repeat(sender, number, payload)) {
        hold(context, {number, arrival, {payload.begin(), payload.end()}});
    } else {
        resent(context, from);
    }
}

bool HdlcLink::is_repeat(const Sender& sender, std::uint8_t number, Bytes payload) const {
    if (sender.digests.at(number) != digest_of(payload)) return false;
    // The same packet can also recur a whole cycle later, which after a missed frame looks like going far
    // back.
    const std::uint8_t next = sender.next.value_or(0);
    const std::uint8_t behind = steps(number, next, modulo_);
    return behind <= code_of(modulo_) / 2 ||
           behind <= steps(sender.acknowledged.value_or(number), next, modulo_);
}

void HdlcLink::hold(Context& context, Early frame) {
    const End from = frame.arrival.from;
    Sender& sender = senders_[from];
    const auto turn = [&](const Early& each) { return steps(sender.next.value_or(0), each.number, modulo_); };
    const auto place = std::find_if(sender.early.begin(), sender.early.end(),
                                    [&](const Early& each) { return turn(each) >= turn(frame); });
    if (place != sender.early.end() && turn(*place) == turn(frame)) return resent(context, from);
    context.counters.held.add(frame.packet.size());
    const bool window_full = turn(frame) == code_of(modulo_) - 1;
    sender.early.insert(place, std::move(frame));
    // No window reaches that far, so the missing frame was acknowledged where the capture did not see it.
    if (window_full || context.counters.held.is_over_limit()) {
        while (!sender.early.empty()) release_first(context, from);
    }
}

void HdlcLink::acknowledge(Context& context, End sender_end, std::uint8_t number) {
    Sender& sender = senders_[sender_end];
    const std::uint8_t before = std::exchange(sender.acknowledged, number).value_or(number);
    while (!sender.early.empty()) {
        const std::uint8_t due = sender.next.value_or(0);
        const bool passed = steps(before, due, modulo_) < steps(before, number, modulo_);
        if (!passed && sender.early.front().number != due) break;
        release_first(context, sender_end);
    }
    // It acknowledges a frame that the capture does not have.
    if (sender.next && steps(before, *sender.next, modulo_) < steps(before, number, modulo_)) {
        line_.note_loss(context, sender_end);
        sender.next = number;
        if (!sender.missed) sender.missed = context.now;
    }
}

void HdlcLink::release_first(Context& context, End from) {
    Sender& sender = senders_[from];
    const Early frame = std::move(sender.early.front());
    sender.early.erase(sender.early.begin());
    context.counters.held.release(frame.packet.size());
    if (frame.number != sender.next) {
        line_.note_loss(context, from);
        // Where the directions are recorded out of step, a frame turns up after its acknowledgment.
        if (!std::exchange(sender.missed, std::nullopt)) report_gap(context, from, frame.arrival.origin);
    }
    hand_on(context, frame.number, frame.packet, frame.arrival);
}

void HdlcLink::hand_on(Context& context, std::uint8_t number, Bytes bytes, const X25Arrival& arrival) {
    Sender& sender = senders_[arrival.from];
    sender.next = successor(number, modulo_);
    sender.digests.at(number) = digest_of(bytes);
    if (const auto packet = x25::parse(bytes)) line_.packet(context, *packet, arrival);
}

void HdlcLink::flush(Context& context) {
    for (const End end : {End::A, End::B}) {
        while (!senders_[end].early.empty()) release_first(context, end);
        if (const auto at = senders_[end].missed) report_gap(context, end, *at);
        end_stall(context, end);
    }
}

void HdlcLink::finish(Context& context) {
    order_.flush(context, [&](const HdlcFrame& each) { take(context, each); });
    flush(context);
    line_.finish(context);
}

}  // namespace nsscope
