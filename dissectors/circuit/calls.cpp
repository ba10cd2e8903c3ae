#include "dissectors/circuit/calls.hpp"

#include <fmt/format.h>

namespace nsscope {
namespace {

std::string preview_of(const Context& context, const CircuitInfo& circuit, Bytes user_data) {
    return context.preview(circuit, masked(context, {}, user_data, context.charset_of(circuit)));
}

/// Empty if the end has no address.
std::string address_label(const Context& context, const Endpoint& end) {
    return end.socket || !end.address.empty() ? context.directory.label_with_port(end) : "";
}

std::string connect_detail(const Context& context, const CircuitInfo& circuit, Bytes user_data) {
    std::string detail;
    if (const std::string called = address_label(context, circuit.ends[Side::Called]); !called.empty()) {
        detail = "to " + called;
    }
    if (const auto addressed = netipc::parse_call_user_data(user_data)) {
        add_part(detail, ", ",
                 addressed->socket_address ? fmt::format("socket {}", *addressed->socket_address)
                                           : "catch-all socket");
        user_data = addressed->program_data;
    }
    if (!circuit.socket_name.empty()) add_part(detail, ", ", "socket " + circuit.socket_name);
    if (!user_data.empty()) add_part(detail, ", ", "user data " + preview_of(context, circuit, user_data));
    return detail;
}

/// Fills in a call whose caller is told that it worked.
void succeed(Call& call, Intrinsic intrinsic, std::optional<Sockerr> peer_result, std::string detail) {
    call.intrinsic = intrinsic;
    call.result = Sockerr::Ok;
    call.peer_result = peer_result;
    call.detail = std::move(detail);
}

void explain_reset(Call& call, const CircuitInfo& circuit, const x25::Reason& reason) {
    const std::string why = x25::reason_text(x25::Type::Reset, reason);
    if (circuit.start == Start::Permanent) {
        call.peer_result = Sockerr::X25Reset;
        call.detail = "PVC reset (IPCCONNECT, IPCSHUTDOWN or IPCCONTROL 10), " + why;
    } else {
        succeed(call, Intrinsic::IpcControl, Sockerr::X25Reset, "request 10 (reset), " + why);
        // The network may have sent it with no call behind it.
        if (reason.is_from_network()) call.result.reset();
    }
}

void explain_abort(Call& call, const CircuitInfo& circuit, const Closing& closing) {
    if (closing.retries_exhausted) {
        call.result = Sockerr::ConnectionLost;
        call.peer_result = Sockerr::PeerAborted;
        call.detail = "reset after unanswered retransmissions";
        return;
    }
    // A stack that completes the handshake before its program decides can reject only by a reset.
    const bool could_be_reject = closing.side == Side::Called && circuit.start == Start::Call &&
                                 circuit.bytes[Side::Caller] + circuit.bytes[Side::Called] == 0;
    succeed(
        call, Intrinsic::IpcShutdown, Sockerr::PeerAborted,
        could_be_reject ? "reset before any data; may be IPCCONTROL 15 (reject)" : "reset, the usual close");
}

}  // namespace

std::string remark_on(const CircuitInfo& circuit, const Data& data) {
    std::string remark;
    if (data.urgent) add_part(remark, ", ", "urgent");
    if (data.qualified) add_part(remark, ", ", "Q bit");
    if (data.confirmed) add_part(remark, ", ", "D bit");
    if (data.late) add_part(remark, ", ", "belongs earlier in the stream");
    if (data.send_length == 0 && circuit.transport != Transport::Tcp) {
        add_part(remark, ", ", "unfinished message");
    }
    return remark;
}

Call call_behind(const Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
    const Data& data = delivery.data;
    Call call{.at = data.origin, .circuit = circuit.id, .side = data.side, .length = data.send_length};
    // What is sent into a circuit that has closed is never received.
    const auto received = circuit.ending == Ending::Open ? std::optional(Sockerr::Ok) : std::nullopt;
    succeed(call, Intrinsic::IpcSend, received, remark_on(circuit, data));
    if (!delivery.summary.empty()) {
        add_part(call.detail, ", ", delivery.summary);
    } else if (circuit.traits().reports_dialogue) {
        add_part(call.detail, ", ", "part of a message");
    } else if (context.settings.previews) {
        std::string preview = data.bytes.empty() ? "not captured" : context.preview(circuit, data.shown);
        if (call.detail.empty()) std::swap(call.detail, preview);
        add_part(call.detail, ", ", preview);
    }
    // NetIPC never ran on bisync.
    if (circuit.transport == Transport::Bisync) {
        call = {.at = call.at,
                .circuit = call.circuit,
                .side = call.side,
                .length = call.length,
                .detail = call.detail};
    }
    return call;
}

Call call_behind(const Context& context, const CircuitInfo& circuit, const Signal& signal,
                 bool peer_released) {
    Call call{.at = signal.origin, .circuit = circuit.id, .side = signal.side};
    switch (signal.kind) {
        case Signal::Kind::Call:
            succeed(call, Intrinsic::IpcConnect, std::nullopt,
                    connect_detail(context, circuit, signal.user_data));
            break;
        case Signal::Kind::Accept: {
            const std::string caller = address_label(context, circuit.ends[Side::Caller]);
            succeed(call, Intrinsic::IpcRecvCn, Sockerr::Ok, caller.empty() ? "" : "from " + caller);
            if (!signal.user_data.empty()) {
                add_part(call.detail, ", ", "user data " + preview_of(context, circuit, signal.user_data));
            }
            break;
        }
        case Signal::Kind::Release:
            succeed(call, Intrinsic::IpcShutdown,
                    peer_released ? std::nullopt : std::optional(Sockerr::PeerReleased),
                    peer_released ? "graceful release, ends the connection" : "graceful release");
            break;
        case Signal::Kind::Interrupt:
            succeed(call, Intrinsic::IpcControl, Sockerr::X25Interrupt,
                    "request 11 (interrupt), data " + to_hex(slice(signal.user_data, 0, 32), " "));
            call.length = static_cast<std::uint32_t>(signal.user_data.size());
            break;
        case Signal::Kind::Reset: explain_reset(call, circuit, signal.reason); break;
    }
    return call;
}

std::optional<Call> call_behind(const Context& context, const CircuitInfo& circuit, const Closing& closing) {
    if (circuit.transport == Transport::Bisync) return std::nullopt;
    const bool tcp = circuit.transport == Transport::Tcp;
    const auto clear = [&] {
        std::string text = x25::reason_text(x25::Type::Clear, closing.reason);
        if (!closing.user_data.empty())
            text += ", user data " + preview_of(context, circuit, closing.user_data);
        return text;
    };
    Call call{.at = closing.origin, .circuit = circuit.id, .side = closing.side};
    if (closing.answers_call) {
        call.length = static_cast<std::uint32_t>(closing.user_data.size());
        call.detail = "fast select, answered in the clear packet";
        if (!closing.user_data.empty())
            call.detail += " with " + preview_of(context, circuit, closing.user_data);
        return call;
    }
    switch (closing.kind) {
        case Closing::Kind::Released:
        case Closing::Kind::Pending: return std::nullopt;
        case Closing::Kind::Aborted: explain_abort(call, circuit, closing); break;
        case Closing::Kind::Cleared:
            succeed(call, Intrinsic::IpcShutdown, Sockerr::ConnectionLost, "clear, " + clear());
            if (closing.reason.is_from_network()) call.result.reset();
            break;
        case Closing::Kind::Refused:
            call.peer_result = Sockerr::Refused;
            call.detail = tcp ? "refused: nobody listens, or IPCCONTROL 15" : "refused, " + clear();
            break;
        case Closing::Kind::Withdrawn:
            call.result = Sockerr::ConnectFailed;
            call.detail =
                tcp ? "the caller reset its unanswered call" : "the caller cleared its call, " + clear();
            break;
        case Closing::Kind::Unanswered:
            call.result = Sockerr::ConnectFailed;
            call.detail = "no answer; 59 if the receive timer ran out first";
            break;
        case Closing::Kind::Restarted:
            call.result = call.peer_result = Sockerr::X25Restart;
            call.detail = "restart, " + x25::reason_text(x25::Type::Restart, closing.reason);
            break;
        case Closing::Kind::CarrierLost:
            call.peer_result = Sockerr::ConnectionLost;
            call.detail = circuit.carrier ? "its tunnel closed with no clear" : "its line went down";
            break;
        case Closing::Kind::Unseen:
            if (!closing.retries_exhausted) return std::nullopt;
            call.result = Sockerr::ConnectionLost;
            call.detail = "retransmissions went unanswered";
            break;
    }
    return call;
}

}  // namespace nsscope
