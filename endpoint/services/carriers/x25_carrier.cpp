// A frame a message. To the node's X.25 this is one more program.
#include <poll.h>

#include "endpoint/common/channel.hpp"
#include "endpoint/library/x25_link.hpp"
#include "endpoint/services/carriers/carrier.hpp"

namespace nsscope::endpoint {
namespace {

Refusal trouble_for(const Outcome& outcome) {
    const std::string reason = outcome.reason.empty() ? netipc::sockerr_text(outcome.result) : outcome.reason;
    switch (outcome.result) {
        case Sockerr::Refused: return {DsError::Refused, reason};
        case Sockerr::ConnectionLost: return {DsError::Disconnected, reason};
        case Sockerr::X25Reset:
        case Sockerr::X25Restart: return {DsError::RemoteReset, reason};
        case Sockerr::NoFreeChannel: return {DsError::NoCircuit, reason};
        default: return {DsError::NotObtainable, reason};
    }
}

class X25Carrier final : public Carrier {
public:
    X25Carrier(Loop& loop, Handle channel, wire::Opened call, Role role)
        : link_(std::move(channel), {std::move(call)}),
          role_(role),
          watch_(loop, link_.handle(), [this] { look(); }),
          soon_(loop, [this] { look(); }) {}

    void start(Events events) override {
        events_ = std::move(events);
        soon_.set(Time{});
    }

    void send(Buffer frame) override {
        queued_ += frame.size();
        queue_.push_back(std::move(frame));
        soon_.set(Time{});
    }

    void close() override {
        closing_ = true;
        soon_.set(Time{});
    }

    X25Link& link() { return link_; }

private:
    void look() {
        const Outcome outcome = outcome_of([this] {
            if (!open_ && role_ == Role::Server) {
                link_.tell(wire::Answer{});
                events_.hailed();
            }
            open_ = open_ || role_ == Role::Server || link_.verdict(POLLIN);
            if (open_) exchange();
        });
        // An interrupt means nothing here, and loses nothing.
        if (outcome.result == Sockerr::X25Interrupt) return soon_.set(Time{});
        if (outcome.is_ok()) return;
        watch_.set_reading(false);
        events_.down(trouble_for(outcome));
    }

    void exchange() {
        for (; !queue_.empty(); queue_.pop_front()) {
            Sending sending{{{std::span(queue_.front())}}};
            if (!link_.send(sending)) break;
            queued_ -= queue_.front().size();
        }
        insist(queued_ < most_unread, Sockerr::AbortedHere, "the peer does not read what it is sent");
        // Closing the channel clears the call, after the data.
        insist(!closing_ || !queue_.empty(), Sockerr::ConnectionLost, "this node hung up");
        while (const auto received = link_.receive({{{std::span(room_)}}}, POLLIN)) {
            insist(!received->more, Sockerr::AbortedHere, "the peer's message is too long");
            events_.frame(slice(room_, 0, received->count));
            // The credit for a frame that waits may have come with this one.
            if (!queue_.empty()) soon_.set(Time{});
        }
    }

    X25Link link_;
    Role role_;
    Watch watch_;
    Timer soon_;
    Events events_;
    std::deque<Buffer> queue_;
    std::size_t queued_ = 0;
    Buffer room_ = Buffer(reference::header_size + reference::largest_body);
    bool open_ = false;
    bool closing_ = false;
};

}  // namespace

std::unique_ptr<Carrier> x25_caller(Loop& loop, Handle channel, const wire::Dial& call) {
    auto carrier = std::make_unique<X25Carrier>(loop, std::move(channel), wire::Opened{}, Role::Caller);
    carrier->link().tell(call);
    return carrier;
}

std::unique_ptr<Carrier> x25_server(Loop& loop, Handle channel, wire::Opened call) {
    return std::make_unique<X25Carrier>(loop, std::move(channel), std::move(call), Role::Server);
}

}  // namespace nsscope::endpoint
