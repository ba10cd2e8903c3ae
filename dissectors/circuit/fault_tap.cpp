#include "dissectors/circuit/fault_tap.hpp"

#include <fmt/format.h>

#include "dissectors/circuit/waits.hpp"
#include "dissectors/model/watch_key.hpp"

namespace nsscope {
namespace {

using netipc::default_timeout;
/// A caller that closes this soon after its timeout has given up on a reply.
constexpr std::chrono::seconds giving_up_time(10);

constexpr std::string_view one_way_advice =
    "Have the switch mirror both directions of the port, or merge the captures of both.";

Finding refusal(const Context& context, const CircuitInfo& circuit, const Closing& closing) {
    constexpr std::uint8_t call_set_up_problem = 64;
    Finding finding{&faults::call_refused, closing.origin, call_label(context, circuit) + " was refused",
                    seen_by(circuit, Sockerr::Refused)};
    const x25::Reason& reason = closing.reason;
    if (circuit.transport == Transport::Tcp) {
        finding.text += ": nothing listens on that port, or the program rejected the call.";
    } else if (circuit.start == Start::Permanent) {
        finding.text += ": the gateway did not accept the PVC.";
        finding.own_advice =
            "The status in the PVC setup packet says which setting differs between the gateways.";
    } else if (reason.cause == 0 && reason.diagnostic == call_set_up_problem) {
        finding.text +=
            " with cause 0, diagnostic 64: there is no such socket and no catch-all socket, or the program "
            "rejected the call.";
    } else {
        finding.text += " with " + x25::reason_text(x25::Type::Clear, reason) + ".";
        if (reason.is_from_network()) {
            finding.own_advice =
                "The network refused it, not the program: check the X.121 address, the facilities, the "
                "routes, and that the called line is up.";
        }
    }
    return finding;
}

std::optional<Finding> doubtful_call(const Context& context, const CircuitInfo& circuit,
                                     Closing::Doubt doubt) {
    if (context.now.frame == circuit.first.frame || circuit.transport == Transport::Bisync)
        return std::nullopt;
    Finding finding{
        &faults::call_unanswered, circuit.first, call_label(context, circuit), {}, Severity::Note};
    switch (doubt) {
        case Closing::Doubt::CaptureEnded:
            finding.text += " had no answer yet when the capture ended.";
            break;
        case Closing::Doubt::Dropped:
            finding.text += " had no answer yet when there was no more room to wait for one.";
            break;
        case Closing::Doubt::OneWay:
            finding.text += " has no answer in the capture, which has nothing at all from that node.";
            finding.fault = &faults::capture_gap;
            finding.own_advice = one_way_advice;
    }
    return finding;
}

std::optional<Finding> finding_at_close(const Context& context, const CircuitInfo& circuit,
                                        const Closing& closing) {
    using enum Closing::Kind;
    if (closing.retries_exhausted) {
        return Finding{&faults::connection_lost, closing.origin,
                       fmt::format("{} stopped answering, though {} kept sending its data again.",
                                   node_label(context, circuit, other(closing.side)),
                                   node_label(context, circuit, closing.side)),
                       seen_by(circuit, Sockerr::ConnectionLost)};
    }
    switch (closing.kind) {
        case Refused: return refusal(context, circuit, closing);
        case Withdrawn:
        case Unanswered: return unanswered_call(context, circuit);
        case Pending: return doubtful_call(context, circuit, closing.doubt);
        case Cleared:
            if (!closing.reason.is_from_network()) return std::nullopt;
            return Finding{&faults::call_cleared, closing.origin,
                           call_label(context, circuit) + " was cut off by the network with " +
                               x25::reason_text(x25::Type::Clear, closing.reason) + ".",
                           seen_by(circuit, Sockerr::ConnectionLost)};
        default: return std::nullopt;
    }
}

void report_on(Context& context, const CircuitInfo& circuit, Finding finding) {
    finding.circuit = circuit.id;
    context.find(std::move(finding));
}

/// For a wait that was long only by a silence of the whole capture.
void report_doubtful_wait(Context& context, const CircuitInfo& circuit, Stamp asked, Stamp answered) {
    const Duration whole = context.timebase.between(asked, answered);
    if (whole <= default_timeout) return;
    const std::string server = context.directory.label_with_port(circuit.ends[Side::Called]);
    report_on(
        context, circuit,
        {.fault = &faults::clock_step,
         .at = answered,
         .text =
             fmt::format("A reply from {} is recorded {} after its request, and the whole capture is silent "
                         "for most of that time. Probably its clock stepped forward.",
                         server, span_text(whole)),
         .own_advice = "Check whether the capturing machine's clock was set then. If it was not, the reply "
                       "was that slow.",
         .subject = server});
}

}  // namespace

Finding unanswered_call(const Context& context, const CircuitInfo& circuit) {
    return {&faults::call_unanswered, circuit.first, call_label(context, circuit) + " got no answer.",
            seen_by(circuit, Sockerr::ConnectFailed)};
}

void FaultTap::time_reply(Context& context, const CircuitInfo& circuit, const Data& data) {
    if (data.late) return;
    if (data.side == Side::Caller) asked_ = data.origin;
    if (data.side == Side::Caller || !asked_) return;
    const Stamp asked = *std::exchange(asked_, std::nullopt);
    const Duration waited = context.timebase.waited(asked, data.origin);
    context.report.replies.push_back({circuit.id, waited});
    const bool sure = circuit.traits().is_netipc;
    // Where the called side speaks first, nothing tells a request from a reply.
    if (circuit.first_to_speak != Side::Caller || (!sure && circuit.has_service())) return;
    if (waited <= default_timeout) return report_doubtful_wait(context, circuit, asked, data.origin);
    const std::string server = context.directory.label_with_port(circuit.ends[Side::Called]);
    report_on(context, circuit,
              {&faults::slow_reply,
               data.origin,
               fmt::format("{} took {} s to reply, and IPCRECV gives up after 60 s by default.", server,
                           seconds_text(waited, 1)),
               seen_by(circuit, Sockerr::TimedOut),
               sure ? Severity::Warning : Severity::Note,
               {},
               server});
}

void FaultTap::gap(Context& context, const CircuitInfo& circuit, const Gap& gap) {
    if (!context.settings.findings) return;
    // The reply may be what was lost.
    asked_.reset();
    if (gap.cause == Gap::Cause::Other) return;
    const std::string sender = node_label(context, circuit, gap.side);
    const std::string amount = gap.length ? counted(*gap.length, "byte") : "packets";
    if (gap.cause == Gap::Cause::OneWay) {
        return report_on(context, circuit,
                         {.fault = &faults::capture_gap,
                          .at = gap.origin,
                          .text = fmt::format("The capture has one direction only: it lacks all {} that {} "
                                              "sent, though the peer got them.",
                                              amount, sender),
                          .own_advice = one_way_advice,
                          .subject = "one way " + sender});
    }
    const bool cut = gap.cause == Gap::Cause::SnapLength;
    const bool sure = gap.cause != Gap::Cause::Unknown;
    report_on(context, circuit,
              {.fault = &faults::capture_gap,
               .at = gap.origin,
               .text = cut ? fmt::format("The snap length cut {} off a frame from {}.", amount, sender)
                           : fmt::format("The capture lacks {} that {} sent{}.", amount, sender,
                                         sure ? ", though the peer got them"
                                              : "; whether the peer got them is not seen"),
               .own_advice = sure ? ""
                                  : "Capture both directions, near the receiver, to see whether the network "
                                    "or the capture lost them.",
               .subject = cut ? "snap length" : sender});
}

void FaultTap::signal(Context& context, const CircuitInfo& circuit, const Signal& signal) {
    if (!context.settings.findings) return;
    if (const Duration waited = context.timebase.waited(circuit.first, signal.origin);
        signal.kind == Signal::Kind::Accept && waited > default_timeout) {
        const std::string call = call_label(context, circuit);
        report_on(context, circuit,
                  {&faults::slow_reply,
                   signal.origin,
                   fmt::format("{} was accepted after {} s, and IPCRECV gives up after 60 s by default.",
                               call, seconds_text(waited, 1)),
                   seen_by(circuit, Sockerr::TimedOut),
                   circuit.traits().is_netipc ? Severity::Warning : Severity::Note,
                   {},
                   call});
    }
    if (signal.kind != Signal::Kind::Reset) return;
    asked_.reset();
    for (const Side side : {Side::Caller, Side::Called}) end_stall(context, circuit, side, true);
    // A reset is how a PVC starts.
    const bool starting =
        circuit.start == Start::Permanent && circuit.bytes[Side::Caller] + circuit.bytes[Side::Called] == 0;
    report_on(
        context, circuit,
        {&faults::circuit_reset, signal.origin,
         fmt::format("The circuit between {} and {} was reset from the {} side with {}.",
                     node_label(context, circuit, Side::Caller), node_label(context, circuit, Side::Called),
                     signal.side == Side::Caller ? "calling" : "called",
                     x25::reason_text(x25::Type::Reset, signal.reason)),
         seen_by(circuit, Sockerr::X25Reset), starting ? Severity::Note : Severity::Warning});
}

void FaultTap::closed(Context& context, const CircuitInfo& circuit, const Closing& closing) {
    if (!context.settings.findings) return;
    for (const Side side : {Side::Caller, Side::Called}) {
        end_stall(context, circuit, side,
                  closing.kind == Closing::Kind::Released || closing.kind == Closing::Kind::Cleared);
    }
    const Duration overdue =
        context.timebase.waited(asked_.value_or(closing.origin), closing.origin) - default_timeout;
    const bool was_told = context.tables.get<Waits>().was_told(circuit.id);
    if (!was_told && circuit.traits().is_netipc && circuit.first_to_speak == Side::Caller &&
        closing.kind != Closing::Kind::Unseen && overdue >= Duration{} && overdue < giving_up_time) {
        const std::string server = context.directory.label_with_port(circuit.ends[Side::Called]);
        report_on(context, circuit,
                  {&faults::slow_reply,
                   closing.origin,
                   server + " did not reply, and the circuit was closed just after IPCRECV's default 60 s.",
                   Sockerr::TimedOut,
                   {},
                   {},
                   server});
    }
    auto finding = finding_at_close(context, circuit, closing);
    if (!finding || (was_told && finding->fault == &faults::call_unanswered)) return;
    if (finding->severity() == Severity::Error)
        finding->cleared_by = {Sign::Kind::Accepted, service_key(circuit)};
    report_on(context, circuit, std::move(*finding));
}

void FaultTap::resend(Context& context, const CircuitInfo& circuit, Side side) {
    if (!context.settings.findings) return;
    report_on(context, circuit,
              {.fault = &faults::retransmissions,
               .at = context.now,
               .text = fmt::format("{} had to send data to {} again.", node_label(context, circuit, side),
                                   node_label(context, circuit, other(side))),
               .own_severity = Severity::Note});
}

void FaultTap::change_flow(Context& context, const CircuitInfo& circuit, Side side, bool ready) {
    if (ready) return end_stall(context, circuit, side, true);
    stalled_since_[side] = context.now;
}

void FaultTap::end_stall(Context& context, const CircuitInfo& circuit, Side side, bool recovered) {
    if (!stalled_since_[side]) return;
    const Stamp since = *std::exchange(stalled_since_[side], std::nullopt);
    const Duration length = context.timebase.waited(since, circuit.last);
    constexpr std::array<std::string_view, 3> signs{"a zero window", "RNR", "WACK"};
    const std::string node = node_label(context, circuit, side);
    report_on(context, circuit,
              {.fault = &faults::receiver_stalled,
               .at = since,
               .text = fmt::format(
                   "{} stopped its peer with {} {}.", node, signs.at(code_of(circuit.transport)),
                   recovered ? "for " + seconds_text(length, 3) + " s" : "and was not seen to recover"),
               .own_severity = recovered && length < noticeable_stall ? Severity::Note : Severity::Warning,
               .subject = node});
}

}  // namespace nsscope
