#include "endpoint/machines/x25/data_flow.hpp"

namespace nsscope::endpoint {
namespace {

/// Long enough for a program's reply to carry the acknowledgment.
constexpr std::chrono::milliseconds acknowledgment_delay(20);

}  // namespace

void DataFlow::queue(wire::Data message) {
    queued_cost_ += message.cost();
    queue_.push_back(std::move(message));
}

std::optional<Diagnostic> DataFlow::receive(const x25::Packet& packet, Time now,
                                            std::vector<wire::Message>& events) {
    if (packet.type != x25::Type::Data && !packet.user_data.empty()) return Diagnostic::TooLong;
    if (!take_acknowledgment(packet.receive_number, events)) return Diagnostic::InvalidReceiveNumber;
    if (packet.type == x25::Type::Data) return take_data(packet, now, events);
    peer_busy_ = packet.type == x25::Type::ReceiveNotReady;
    return std::nullopt;
}

bool DataFlow::take_acknowledgment(std::uint8_t number, std::vector<wire::Message>& events) {
    const Count advance = (number + modulus_ - on_wire(acknowledged_)) % modulus_;
    if (acknowledged_ + advance > sent_) return false;
    acknowledged_ += advance;
    for (; !awaiting_delivery_.empty() && awaiting_delivery_.front() <= acknowledged_;
         awaiting_delivery_.pop_front()) {
        events.emplace_back(wire::Delivered{});
    }
    return true;
}

std::optional<Diagnostic> DataFlow::take_data(const x25::Packet& packet, Time now,
                                              std::vector<wire::Message>& events) {
    if (packet.send_number != on_wire(received_) || received_ - announced_ >= receiving_.window) {
        return Diagnostic::InvalidSendNumber;
    }
    if (packet.user_data.size() > receiving_.packet_size) return Diagnostic::TooLong;
    if (packet.delivery_confirmation && !d_bit_) return Diagnostic::InvalidFormat;
    if (assembling_ && assembling_->qualified != packet.qualified) return Diagnostic::InconsistentQ;

    if (!assembling_) assembling_ = wire::Data{.qualified = packet.qualified};
    append(assembling_->bytes, packet.user_data);
    if (!packet.more) {
        // A D bit in mid-message is acknowledged at once, since the program cannot read half a message.
        assembling_->confirmed = packet.delivery_confirmation;
        if (packet.delivery_confirmation) undelivered_.push_back(received_);
        events.emplace_back(*std::exchange(assembling_, std::nullopt));
    } else if (assembling_->bytes.size() > netipc::longest_message) {
        assembling_->continues = true;
        events.emplace_back(*std::exchange(assembling_, wire::Data{.qualified = packet.qualified}));
    }
    ++received_;
    const Count waiting = received_ - announced_;
    const bool holds_peer_up =
        waiting == receiving_.window || (packet.more && waiting * 2 >= receiving_.window);
    acknowledge_at_ = std::min(acknowledge_at_, holds_peer_up ? now : now + acknowledgment_delay);
    return std::nullopt;
}

void DataFlow::confirm_delivery() {
    if (undelivered_.empty()) return;
    undelivered_.pop_front();
    acknowledge_at_ = Time::min();
}

x25::Packet DataFlow::next_data() {
    wire::Data& message = queue_.front();
    x25::Packet packet{.qualified = message.qualified, .send_number = on_wire(sent_++)};
    packet.user_data = slice(message.bytes, offset_, sending_.packet_size);
    offset_ += packet.user_data.size();
    packet.more = offset_ < message.bytes.size();
    if (packet.more) return packet;
    packet.delivery_confirmation = message.confirmed;
    if (message.confirmed) awaiting_delivery_.push_back(sent_);
    queued_cost_ -= message.cost();
    last_message_ = std::move(message.bytes);
    queue_.pop_front();
    offset_ = 0;
    return packet;
}

std::optional<x25::Packet> DataFlow::next_packet(Time now, bool busy) {
    const Count readable = undelivered_.empty() ? received_ : undelivered_.front();
    // The first RNR acknowledges what has come; after it the window stands still.
    const Count allowed = busy && said_busy_ ? announced_ : readable;
    x25::Packet packet;
    if (busy != said_busy_) {
        said_busy_ = busy;
        packet.type = busy ? x25::Type::ReceiveNotReady : x25::Type::ReceiveReady;
    } else if (!queue_.empty() && !peer_busy_ && sent_ - acknowledged_ < sending_.window) {
        packet = next_data();
    } else if (acknowledge_at_ <= now && allowed > announced_) {
        packet.type = x25::Type::ReceiveReady;
    } else {
        if (allowed == announced_) acknowledge_at_ = never;
        return std::nullopt;
    }
    announced_ = allowed;
    acknowledge_at_ = never;
    packet.receive_number = on_wire(announced_);
    return packet;
}

}  // namespace nsscope::endpoint
