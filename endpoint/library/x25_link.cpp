#include "endpoint/library/x25_link.hpp"

#include "endpoint/common/archive.hpp"
#include "endpoint/library/node_client.hpp"
#include "endpoint/library/waiting.hpp"

namespace nsscope::endpoint {

using RequestKind = wire::Request::Kind;

void X25Link::drain() {
    ChannelMessage received;
    bool any = false;
    Transfer transfer = Transfer::Done;
    for (; (transfer = receive_on(handle(), received)) == Transfer::Done; any = true) {
        take(std::move(received.message));
    }
    if (transfer == Transfer::Gone) end_with_node();
    if (any) waiting::wake(handle().get());
}

void X25Link::end_with_node() {
    state_.held = 0;
    if (!state_.end) state_.end = {node_stopped(Pmerr::StoppingInTransfer), wire::Event::NetworkStopped};
}

void X25Link::take(wire::Message message) {
    const auto count_reset = [this](std::uint32_t held) {
        ++state_.epoch;
        state_.held = held;
        // The start of a long message whose end will never come.
        while (held == 0 && !state_.messages.empty() && state_.messages.back().continues) {
            state_.owed_to_node += state_.messages.back().cost();
            state_.messages.pop_back();
        }
        if (state_.messages.empty()) state_.offset = 0;
        tell(wire::Credit{std::exchange(state_.owed_to_node, 0)});
    };
    std::visit(
        Cases{[&](wire::Data& data) {
                  state_.held -= std::min(state_.held, 1U);
                  state_.messages.push_back(std::move(data));
                  drop_unwanted();
              },
              [&](wire::Credit& credit) { state_.owed_to_us -= std::min(credit.cost, state_.owed_to_us); },
              [&](wire::Delivered& /*delivered*/) { delivered_ = true; },
              [&](wire::Connected& connected) { state_.connected = std::move(connected); },
              [&](wire::Notice& notice) {
                  if (notice.is_fatal()) {
                      state_.held = notice.held;
                      if (!state_.end) state_.end = std::move(notice);
                  } else if (notice.is_reset()) {
                      count_reset(notice.held);
                      state_.reset = std::move(notice);
                  } else {
                      state_.interrupt = std::move(notice);
                  }
              },
              [&](wire::Confirmed& confirmed) {
                  if (confirmed.kind == RequestKind::Reset) count_reset(confirmed.held);
                  if (code_of(confirmed.kind) < asked_.size()) {
                      asked_.at(code_of(confirmed.kind)).outcome = std::move(confirmed.outcome);
                  }
              },
              [](auto& /*other*/) {}},
        message);
}

void X25Link::tell(wire::Message message) {
    const Buffer bytes = wire::encode(std::move(message));
    Transfer transfer = send_on(handle(), bytes);
    // The credit window leaves room in the channel unless the node has stopped reading.
    if (pollfd state{handle().get(), POLLOUT, 0}; transfer == Transfer::WouldBlock) {
        poll(&state, 1, static_cast<int>(std::chrono::milliseconds(node_patience).count()));
        if (send_on(handle(), bytes) == Transfer::WouldBlock) end_with_node();
    }
}

void X25Link::report(std::optional<wire::Notice>& notice) {
    state_.last_told = notice.value_or(wire::Notice{});
    if (!state_.last_told.is_fatal()) notice.reset();
    throw Failure(state_.last_told.outcome);
}

void X25Link::report_reset_to_sender() {
    state_.first_wanted = state_.epoch;
    drop_unwanted();
    report(state_.reset);
}

void X25Link::drop_unwanted() {
    while (!state_.messages.empty() && state_.messages.front().epoch < state_.first_wanted) pop();
}

void X25Link::check_open() {
    drain();
    if (state_.end) report(state_.end);
}

std::optional<wire::Connected> X25Link::verdict(Readiness /*ready*/) {
    drain();
    if (state_.connected) return state_.connected;
    if (state_.end) report(state_.end);
    return std::nullopt;
}

bool X25Link::send(Sending& sending) {
    drain();
    if (sending.taken > 0) {
        if (delivered_) return true;
        if (state_.reset) report_reset_to_sender();
        if (state_.epoch != send_epoch_) fail(Sockerr::X25Reset, "", Pmerr::ResetSent);
        if (state_.end) report(state_.end);
        return false;
    }
    if (state_.end) report(state_.end);
    if (state_.reset) report_reset_to_sender();
    if (state_.interrupt) report(state_.interrupt);
    if (asked_[code_of(RequestKind::Reset)].waiting) fail(Sockerr::WrongState, "", Pmerr::SendDuringReset);
    if (state_.owed_to_us >= wire::credit_window) return false;

    wire::Data data{sending.parts.gather(), sending.marks.qualified, sending.marks.confirmed, false,
                    state_.epoch};
    state_.owed_to_us += data.cost();
    sending.taken = data.bytes.size();
    send_epoch_ = state_.epoch;
    delivered_ = false;
    tell(std::move(data));
    return !sending.marks.confirmed;
}

std::optional<Received> X25Link::receive(const Receiving& receiving, Readiness ready) {
    const bool has_nothing = state_.messages.empty() && !state_.interrupt && !state_.reset && !state_.end;
    if (ChannelMessage received; has_nothing && receiving.may_block) {
        set_read_timeout(*receiving.may_block);
        if (receive_on(handle(), received, Blocking::Yes) == Transfer::Done)
            take(std::move(received.message));
    }
    if (ready != 0 || !state_.messages.empty()) drain();
    if (state_.interrupt) report(state_.interrupt);
    const bool has_read_all = state_.messages.empty() && state_.held == 0;
    if (state_.reset &&
        (has_read_all || (!state_.messages.empty() && state_.messages.front().epoch == state_.epoch))) {
        report(state_.reset);
    }
    if (has_read_all && state_.end) report(state_.end);
    if (state_.messages.empty()) return std::nullopt;

    const wire::Data& message = state_.messages.front();
    const Bytes rest = slice(message.bytes, state_.offset);
    Received received{
        receiving.parts.scatter(rest), message.continues, {false, message.qualified, message.confirmed}};
    const bool is_left_over = received.count < rest.size();
    received.more |= is_left_over && !receiving.destroy;
    if (receiving.preview) return received;
    state_.offset += static_cast<std::uint32_t>(received.count);
    if (!is_left_over || receiving.destroy) pop();
    return received;
}

void X25Link::pop() {
    const wire::Data& message = state_.messages.front();
    if (message.confirmed) tell(wire::Delivered{message.epoch});
    state_.owed_to_node += message.cost();
    state_.messages.pop_front();
    state_.offset = 0;
    if (state_.owed_to_node >= wire::credit_window / 2) {
        tell(wire::Credit{std::exchange(state_.owed_to_node, 0)});
    }
}

void X25Link::begin(const wire::Request& request) {
    Asked& asked = asked_.at(code_of(request.kind));
    if (asked.waiting) {
        fail(Sockerr::WrongState, "",
             request.kind == RequestKind::Reset ? Pmerr::ResetBarred : Pmerr::InterruptBarred);
    }
    asked = {.waiting = true};
    tell(request);
}

std::optional<Outcome> X25Link::outcome_of(RequestKind kind) {
    drain();
    Asked& asked = asked_.at(code_of(kind));
    if (!asked.outcome && !state_.end) return std::nullopt;
    if (asked.outcome) return std::exchange(asked, {}).outcome;
    asked = {};
    state_.last_told = state_.end.value_or(wire::Notice{});
    return state_.last_told.outcome;
}

const wire::Notice& X25Link::last_event() {
    drain();
    if (!state_.last_told.outcome.is_ok()) return state_.last_told;
    for (const auto* notice : {&state_.interrupt, &state_.reset, &state_.end}) {
        if (*notice) return **notice;
    }
    return state_.last_told;
}

short X25Link::events_for(Want /*want*/) const { return POLLIN; }

std::pair<std::string, std::string> X25Link::addresses() const {
    return {state_.call.local_address, state_.call.remote_address};
}

Buffer X25Link::save() { return archive::pack(state_); }

}  // namespace nsscope::endpoint
