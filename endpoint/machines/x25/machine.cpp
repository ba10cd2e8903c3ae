#include "endpoint/machines/x25/machine.hpp"

namespace nsscope::endpoint {
namespace {

using x25::Type;
using Kind = wire::Request::Kind;

std::string because(std::string_view what, Type type, const x25::Reason& reason) {
    return std::string(what) + ": " + x25::reason_text(type, reason);
}

wire::Notice notice_of(Outcome outcome, wire::Event event, const x25::Packet& packet) {
    return {std::move(outcome), event, packet.reason, {packet.user_data.begin(), packet.user_data.end()}};
}

}  // namespace

void X25Machine::call(const x25::Addresses& addresses, const x25::FacilitySet& facilities, Bytes user_data,
                      Bytes more) {
    const Buffer field = call_facilities(facilities, more);
    terms_ = Terms::of(facilities);
    terms_.fast_select = x25::parse_facilities(field).fast_select;
    calling_ = true;
    emit({.type = Type::Call, .addresses = addresses, .facilities = field, .user_data = user_data});
    enter(State::Calling, network_->timers.call);
}

void X25Machine::start_permanent(std::uint16_t channel, const x25::FacilitySet& facilities) {
    terms_ = Terms::of(facilities);
    channel_ = channel;
    permanent_ = true;
    restart_flow({});
    enter(State::Transfer);
}

void X25Machine::accept(Bytes user_data, Bytes more) {
    if (state_ != State::Called || terms_.fast_select == x25::FastSelect::Restricted) return;
    const Buffer field = Writer().bytes(x25::encode(terms_.flow_facilities())).bytes(more).finish();
    emit({.type = Type::CallAccepted,
          .delivery_confirmation = answers_d_bit_,
          .facilities = field,
          .user_data = slice(user_data, 0, terms_.longest_user_data())});
    restart_flow({});
    enter(State::Transfer);
}

void X25Machine::clear(x25::Reason reason, Bytes user_data, Bytes more) {
    if (state_ == State::Clearing || state_ == State::Restarting || state_ == State::Ended) return;
    if (permanent_) return enter(State::Ended);
    const bool has_room = state_ == State::Called || terms_.fast_select != x25::FastSelect::No;
    emit_reason(Type::Clear, reason, has_room ? slice(user_data, 0, terms_.longest_user_data()) : Bytes{},
                more);
    enter(State::Clearing, network_->timers.clear);
}

void X25Machine::abandon(Objection objection, wire::Notice notice) {
    if (state_ == State::Calling || state_ == State::Called || is_open()) {
        output_.events.emplace_back(std::move(notice));
    }
    clear(objection.reason());
}

void X25Machine::reset(x25::Reason reason) {
    if (!is_open()) return;
    reset_requested_ = true;
    if (state_ == State::Resetting) return restart_flow({});
    begin_reset(reason);
}

void X25Machine::interrupt(Bytes data) {
    if (!is_open()) return;
    if (state_ == State::Resetting || interrupt_deadline_ != never) {
        const Pmerr why = state_ == State::Resetting ? Pmerr::InterruptDuringReset : Pmerr::InterruptBarred;
        output_.events.emplace_back(wire::Confirmed{Kind::Interrupt, {Sockerr::WrongState, why}});
        return;
    }
    send_data();
    emit({.type = Type::Interrupt, .user_data = slice(data, 0, x25::longest_interrupt)});
    interrupt_deadline_ = now_ + network_->timers.interrupt;
}

void X25Machine::restart() {
    wire::Notice notice{{Sockerr::X25Restart, Pmerr::RestartSent, "the operator restarted the network"},
                        wire::Event::OperatorRestart};
    if (!network_->send_restarts) return abandon({}, std::move(notice));
    if (state_ == State::Ready || state_ == State::Restarting || state_ == State::Ended) return;
    output_.events.emplace_back(std::move(notice));
    emit_reason(Type::Restart, Objection{Cause::NetworkOperational}.reason());
    enter(State::Restarting, network_->timers.restart);
}

void X25Machine::lose_link(const std::string& reason) {
    const bool setting_up = state_ == State::Calling || state_ == State::Ready;
    const Outcome outcome{setting_up ? Sockerr::ConnectFailed : Sockerr::ConnectionLost, Pmerr::None, reason};
    if (state_ != State::Ended) end({failed_call_.value_or(outcome), wire::Event::LinkFailed});
}

void X25Machine::send(wire::Data message) {
    if (is_open()) flow_.queue(std::move(message));
}

void X25Machine::set_inactivity_limit(Duration limit) {
    inactivity_limit_ = limit;
    last_activity_ = now_;
}

void X25Machine::receive(Bytes bytes) {
    if (state_ == State::Ended) return;
    last_activity_ = now_;
    const auto packet = x25::parse(bytes);
    // Over XOT a channel number means nothing, except that the peer expects its own back.
    if (state_ == State::Ready && bytes.size() >= 2) channel_ = Reader(bytes).u16() & 0x0FFFU;
    if (!packet) {
        const std::uint8_t numbering = bits(Reader(bytes).u8(), 0x30);
        return object(bytes.size() >= 3 && numbering != 1 && numbering != 2 ? Diagnostic::InvalidFormat
                                                                            : Diagnostic::TooShort);
    }
    if (state_ == State::Ready) terms_.modulo = packet->modulo;
    if (packet->type == Type::Restart || packet->type == Type::RestartConfirmation) {
        return receive_restart(*packet);
    }
    // RFC 1613 sections 6.1 and 6.4.
    const bool discarded = packet->has_known_type() ? packet->is_for_line() || packet->type == Type::Reject
                                                    : state_ == State::Ready;
    if (discarded || state_ == State::Restarting) return;
    // A clear is honoured in either modulo, since refusing it would leave the circuit stuck.
    const bool clears = packet->type == Type::Clear || packet->type == Type::ClearConfirmation;
    if (packet->modulo != terms_.modulo && !clears) return object(Diagnostic::InvalidFormat);
    if (!packet->has_known_type()) return object(Diagnostic::Unidentifiable);
    dispatch(*packet);
}

void X25Machine::dispatch(const x25::Packet& packet) {
    const Type type = packet.type;
    if (type == Type::Call || type == Type::CallAccepted || type == Type::Clear ||
        type == Type::ClearConfirmation) {
        if (permanent_) return object(Diagnostic::InvalidOnPvc);
        if (type == Type::Clear) return receive_clear(packet);
        if (is_open()) return object_by_clear({Cause::ClearProcedureError, Diagnostic::InvalidInTransfer});
    }
    // The states are named for who waits: in p2 the DTE, and in p3 the DCE.
    const bool dte_waits = calling_ == (network_->role == x25::Role::Dte);
    const Diagnostic waiting = dte_waits ? Diagnostic::InvalidWhenDteWaits : Diagnostic::InvalidWhenDceWaits;
    switch (state_) {
        case State::Ready:
            return type == Type::Call ? receive_call(packet) : object(Diagnostic::InvalidWhenReady);
        case State::Calling:
            if (type == Type::CallAccepted) return receive_accept(packet);
            return object(type == Type::Call ? Diagnostic::CallCollision : waiting);
        case State::Called: return object(waiting);
        case State::Transfer: return receive_in_transfer(packet);
        case State::Resetting:
            if (type == Type::Reset || type == Type::ResetConfirmation) end_reset({});
            return;
        case State::Clearing:
            if (type == Type::ClearConfirmation) receive_clear(packet);
            return;
        case State::Restarting:
        case State::Ended: return;
    }
}

void X25Machine::receive_call(const x25::Packet& packet) {
    if (const auto objection = negotiate_call(packet, network_->facilities, terms_)) {
        return clear(objection->reason());
    }
    answers_d_bit_ = packet.delivery_confirmation && terms_.d_bit;
    enter(State::Called, network_->timers.call);
    const x25::Addresses addresses = packet.addresses.value_or(x25::Addresses{});
    const Bytes facilities = packet.facilities.value_or(Bytes{});
    output_.events.emplace_back(wire::Opened{addresses.called,
                                             addresses.calling,
                                             false,
                                             terms_.d_bit,
                                             patience(),
                                             {facilities.begin(), facilities.end()},
                                             {packet.user_data.begin(), packet.user_data.end()}});
}

void X25Machine::receive_accept(const x25::Packet& packet) {
    if (const auto objection = negotiate_answer(packet, terms_)) return object_by_clear(*objection);
    restart_flow({});
    enter(State::Transfer);
    const Bytes facilities = packet.facilities.value_or(Bytes{});
    output_.events.emplace_back(wire::Connected{{packet.user_data.begin(), packet.user_data.end()},
                                                {facilities.begin(), facilities.end()}});
}

void X25Machine::receive_clear(const x25::Packet& packet) {
    // Two clears that cross need no confirmation.
    if (state_ == State::Clearing) return failed_call_ ? end({*failed_call_}) : enter(State::Ended);
    emit({.type = Type::ClearConfirmation});
    const Outcome outcome =
        state_ == State::Calling
            ? Outcome{Sockerr::Refused, Pmerr::CallRefused, because("refused", Type::Clear, packet.reason)}
            : Outcome{Sockerr::ConnectionLost, Pmerr::ClearArrived,
                      because("cleared", Type::Clear, packet.reason)};
    end(notice_of(outcome, wire::Event::Clear, packet));
}

void X25Machine::receive_restart(const x25::Packet& packet) {
    if (state_ == State::Restarting) return enter(State::Ended);
    if (packet.type == Type::RestartConfirmation) return;
    if (packet.channel != 0) return object(Diagnostic::RestartWithChannel);
    emit({.type = Type::RestartConfirmation});
    if (state_ == State::Ready) return;
    end(notice_of(
        {Sockerr::X25Restart, Pmerr::RestartArrived, because("restarted", Type::Restart, packet.reason)},
        wire::Event::RestartArrived, packet));
}

void X25Machine::receive_in_transfer(const x25::Packet& packet) {
    if (!packet.defect.empty()) return object(Diagnostic::TooShort);
    switch (packet.type) {
        case Type::Reset: return receive_reset(packet);
        case Type::ResetConfirmation: return object(Diagnostic::InvalidInFlow);

        case Type::Interrupt:
            if (packet.user_data.size() > x25::longest_interrupt) return object(Diagnostic::TooLong);
            emit({.type = Type::InterruptConfirmation});
            output_.events.emplace_back(
                notice_of({Sockerr::X25Interrupt, Pmerr::InterruptArrived}, wire::Event::Interrupt, packet));
            return;
        case Type::InterruptConfirmation:
            if (std::exchange(interrupt_deadline_, never) == never) {
                return object(Diagnostic::UnwarrantedConfirmation);
            }
            output_.events.emplace_back(wire::Confirmed{Kind::Interrupt});
            return;
        default:
            if (const auto diagnostic = flow_.receive(packet, now_, output_.events)) {
                return object(*diagnostic);
            }
    }
}

void X25Machine::receive_reset(const x25::Packet& packet) {
    if (!packet.user_data.empty()) return object(Diagnostic::TooLong);
    const Outcome outcome{Sockerr::X25Reset, Pmerr::ResetArrived,
                          because("reset", Type::Reset, packet.reason)};
    emit({.type = Type::ResetConfirmation});
    output_.events.emplace_back(notice_of(outcome, wire::Event::Reset, packet));
    restart_flow(outcome);
}

void X25Machine::object(Diagnostic diagnostic) {
    if (state_ == State::Resetting) return;
    if (state_ != State::Transfer) return object_by_clear({Cause::ClearProcedureError, diagnostic});
    const x25::Reason reason = Objection{Cause::ResetProcedureError, diagnostic}.reason();
    const std::string why = because("this node reset the circuit", Type::Reset, {0, reason.diagnostic});
    output_.events.emplace_back(
        wire::Notice{{Sockerr::X25Reset, Pmerr::ResetSent, why}, wire::Event::None, {0, reason.diagnostic}});
    begin_reset(reason);
}

void X25Machine::object_by_clear(Objection objection) {
    const x25::Reason reason{0, code_of(objection.diagnostic)};
    const std::string why = because("this node cleared the circuit", Type::Clear, reason);
    if (state_ != State::Calling) {
        return abandon(objection, {{Sockerr::AbortedHere, Pmerr::None, why}, wire::Event::None, reason});
    }
    failed_call_ = Outcome{Sockerr::ConnectFailed, Pmerr::CallerCleared, why};
    clear(objection.reason());
}

void X25Machine::begin_reset(x25::Reason reason) {
    emit_reason(Type::Reset, reason);
    restart_flow({Sockerr::X25Reset, Pmerr::ResetSent});
    enter(State::Resetting, network_->timers.reset);
}

void X25Machine::end_reset(const Outcome& outcome) {
    if (std::exchange(reset_requested_, false)) {
        output_.events.emplace_back(wire::Confirmed{Kind::Reset, outcome});
    }
    enter(State::Transfer);
}

void X25Machine::advance(Time now) {
    now_ = now;
    if (state_deadline_ <= now) expire();
    if (state_ == State::Transfer && interrupt_deadline_ <= now) {
        interrupt_deadline_ = never;
        output_.events.emplace_back(
            wire::Confirmed{Kind::Interrupt, {Sockerr::TimedOut, Pmerr::InterruptUnconfirmed}});
        object(Diagnostic::InterruptTimer);
    }
    if (inactivity_deadline() <= now) {
        abandon({}, {{Sockerr::AbortedHere, Pmerr::Inactivity, "the inactivity timer ran out"}});
    }
}

void X25Machine::expire() {
    const x25::Timers& timers = network_->timers;
    const auto repeat = [&](Type type, Objection objection, Duration limit) {
        emit_reason(type, objection.reason());
        enter(state_, limit);
        repeated_ = true;
    };
    switch (state_) {
        case State::Resetting:
            if (!repeated_) {
                return repeat(Type::Reset, {Cause::ResetProcedureError, Diagnostic::ResetTimer},
                              timers.reset);
            }
            end_reset({Sockerr::TimedOut, Pmerr::ResetUnconfirmed});
            return object_by_clear({Cause::ClearProcedureError, Diagnostic::ResetTimer});
        case State::Clearing:
            if (!repeated_) {
                return repeat(Type::Clear, {Cause::ClearProcedureError, Diagnostic::ClearTimer},
                              timers.clear);
            }
            return expire_clear();
        case State::Restarting:
            if (!repeated_) {
                return repeat(Type::Restart, {Cause::Busy, Diagnostic::RestartTimer}, timers.restart);
            }
            return enter(State::Ended);
        default: return object_by_clear({Cause::ClearProcedureError, Diagnostic::CallTimer});
    }
}

void X25Machine::expire_clear() {
    const Pmerr pmerr =
        network_->role == x25::Role::Dte ? Pmerr::ClearUnconfirmedAtDte : Pmerr::ClearUnconfirmedAtDce;
    end({failed_call_ ? Outcome{Sockerr::ConnectFailed, pmerr, failed_call_->reason}
                      : Outcome{Sockerr::TimedOut, pmerr, "the peer did not confirm the clear"}});
}

void X25Machine::end(wire::Notice notice) {
    output_.events.emplace_back(std::move(notice));
    enter(State::Ended);
}

void X25Machine::enter(State state, Duration limit) {
    state_ = state;
    state_deadline_ = limit == Duration{} ? never : now_ + limit;
    repeated_ = false;
    if (!is_open()) {
        flow_ = {};
        interrupt_deadline_ = never;
    }
}

void X25Machine::restart_flow(const Outcome& for_interrupt) {
    flow_ = calling_ ? DataFlow(terms_.modulo, terms_.from_calling, terms_.from_called, terms_.d_bit)
                     : DataFlow(terms_.modulo, terms_.from_called, terms_.from_calling, terms_.d_bit);
    if (std::exchange(interrupt_deadline_, never) != never) {
        output_.events.emplace_back(wire::Confirmed{Kind::Interrupt, for_interrupt});
    }
}

void X25Machine::emit(x25::Packet packet) {
    packet.modulo = terms_.modulo;
    packet.channel = packet.is_for_line() ? 0 : channel_;
    output_.packets.push_back(x25::encode(packet));
    output_.has_data |= packet.type == Type::Data;
    last_activity_ = now_;
}

void X25Machine::emit_reason(Type type, x25::Reason reason, Bytes user_data, Bytes facilities) {
    emit({.type = type,
          .reason = {network_->role == x25::Role::Dce ? reason.cause : std::uint8_t{0},
                     reason.diagnostic.value_or(0)},
          .facilities = facilities.empty() ? std::nullopt : std::optional(facilities),
          .user_data = user_data});
}

void X25Machine::send_data() {
    if (state_ != State::Transfer) return;
    while (const auto packet = flow_.next_packet(now_, busy_)) emit(*packet);
}

X25Machine::Output X25Machine::take_output() {
    send_data();
    return std::exchange(output_, {});
}

Time X25Machine::inactivity_deadline() const {
    return is_open() && inactivity_limit_ != Duration{} ? last_activity_ + inactivity_limit_ : never;
}

Time X25Machine::deadline() const {
    const Time acknowledgment = state_ == State::Transfer ? flow_.deadline() : never;
    return std::min({state_deadline_, interrupt_deadline_, inactivity_deadline(), acknowledgment});
}

Duration X25Machine::patience() const {
    const x25::Timers& timers = network_->timers;
    return 2 * (timers.reset + timers.clear) + timers.interrupt;
}

}  // namespace nsscope::endpoint
