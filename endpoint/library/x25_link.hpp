// The program's end of an X.25 circuit. The packet layer is in the node, so its timers and confirmations do
// not depend on what the program is doing.
#pragma once

#include <deque>

#include "decoder/x25/x25_facilities.hpp"
#include "endpoint/library/link.hpp"

namespace nsscope::endpoint {

class X25Link final : public Link {
public:
    struct State {
        wire::Opened call;
        std::optional<wire::Connected> connected;
        std::deque<wire::Data> messages;
        /// How much of the first message has been read.
        std::uint32_t offset = 0;
        // Until the program is told. An interrupt overtakes the messages; a reset and the end follow them.
        std::optional<wire::Notice> interrupt;
        std::optional<wire::Notice> reset;
        std::optional<wire::Notice> end;
        /// For IPCCONTROL 12.
        wire::Notice last_told;
        wire::Epoch epoch = 0;
        /// Cost sent and not yet credited, and cost read and not yet credited.
        std::uint32_t owed_to_us = 0;
        std::uint32_t owed_to_node = 0;
        /// Messages from before the last reset or the end that the node still has.
        std::uint32_t held = 0;
        /// Messages from before this are not wanted.
        wire::Epoch first_wanted = 0;

        auto fields() {
            return std::tie(call, connected, messages, offset, interrupt, reset, end, last_told, epoch,
                            owed_to_us, owed_to_node, held, first_wanted);
        }
    };

    X25Link(Handle channel, State state) : Link(std::move(channel)), state_(std::move(state)) {}

    std::optional<wire::Connected> verdict(Readiness ready) override;
    bool send(Sending& sending) override;
    std::optional<Received> receive(const Receiving& receiving, Readiness ready) override;
    [[nodiscard]] short events_for(Want want) const override;
    [[nodiscard]] std::pair<std::string, std::string> addresses() const override;
    Buffer save() override;

    /// For a message that has no answer.
    void tell(wire::Message message);
    void begin(const wire::Request& request);
    /// How the request ended, once it has.
    std::optional<Outcome> outcome_of(wire::Request::Kind kind);
    /// Throws if the circuit has ended.
    void check_open();

    [[nodiscard]] const wire::Opened& call() const { return state_.call; }
    [[nodiscard]] x25::FastSelect fast_select() const {
        return x25::parse_facilities(state_.call.facilities).fast_select;
    }
    /// The event that the program was last told of, or else one that waits.
    const wire::Notice& last_event();

private:
    struct Asked {
        bool waiting = false;
        std::optional<Outcome> outcome;
    };

    /// Takes all that the node has sent.
    void drain();
    void take(wire::Message message);
    void end_with_node();
    [[noreturn]] void report(std::optional<wire::Notice>& notice);
    /// A send has met a reset. What came before it would now seem to follow it, and so it goes.
    [[noreturn]] void report_reset_to_sender();
    void drop_unwanted();
    /// Done with the first message.
    void pop();

    State state_;
    /// By kind of request.
    std::array<Asked, 3> asked_;
    /// Of the send that waits for its D bit to be acknowledged.
    wire::Epoch send_epoch_ = 0;
    bool delivered_ = false;
};

}  // namespace nsscope::endpoint
