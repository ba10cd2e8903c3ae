// Data and flow control on one circuit, between two resets (X.25 sections 4.3 and 4.4): messages into packets
// and back, windows, RR and RNR, and the M, Q and D bits.
#pragma once

#include <deque>

#include "endpoint/common/messages.hpp"
#include "endpoint/machines/x25/negotiation.hpp"

namespace nsscope::endpoint {

class DataFlow {
public:
    DataFlow() = default;
    DataFlow(Modulo modulo, Flow sending, Flow receiving, bool d_bit)
        : modulus_(modulo == Modulo::Eight ? 8 : 128),
          sending_(sending),
          receiving_(receiving),
          d_bit_(d_bit) {}

    void queue(wire::Data message);
    /// Takes a data, RR or RNR packet, and adds what it completes to `events`. Gives the diagnostic for a
    /// reset if the packet is out of order.
    std::optional<Diagnostic> receive(const x25::Packet& packet, Time now,
                                      std::vector<wire::Message>& events);
    /// The oldest message with the D bit has reached its program.
    void confirm_delivery();

    /// What may be sent now. Its data is borrowed until the next call. While `busy`, the window stays where
    /// it is.
    std::optional<x25::Packet> next_packet(Time now, bool busy);
    /// When an acknowledgment will have waited long enough for data to ride on.
    [[nodiscard]] Time deadline() const { return acknowledge_at_; }
    /// The cost of the messages that are not yet wholly sent.
    [[nodiscard]] std::uint32_t queued_cost() const { return queued_cost_; }

private:
    /// Packets are counted from the reset without wrapping; the wire has the count modulo 8 or 128.
    using Count = std::uint64_t;

    bool take_acknowledgment(std::uint8_t number, std::vector<wire::Message>& events);
    std::optional<Diagnostic> take_data(const x25::Packet& packet, Time now,
                                        std::vector<wire::Message>& events);
    x25::Packet next_data();
    [[nodiscard]] std::uint8_t on_wire(Count count) const {
        return static_cast<std::uint8_t>(count % modulus_);
    }

    Count modulus_ = 8;
    Flow sending_;
    Flow receiving_;
    bool d_bit_ = true;

    std::deque<wire::Data> queue_;
    std::uint32_t queued_cost_ = 0;
    /// How much of the first message has gone.
    std::size_t offset_ = 0;
    /// Keeps the bytes of the last packet of a message that has left the queue.
    Buffer last_message_;
    Count sent_ = 0;
    Count acknowledged_ = 0;
    /// For each D bit sent, the count that acknowledges it.
    std::deque<Count> awaiting_delivery_;
    bool peer_busy_ = false;

    Count received_ = 0;
    /// The last P(R) sent.
    Count announced_ = 0;
    /// The packets with the D bit whose messages the program has not read.
    std::deque<Count> undelivered_;
    std::optional<wire::Data> assembling_;
    Time acknowledge_at_ = never;
    bool said_busy_ = false;
};

}  // namespace nsscope::endpoint
