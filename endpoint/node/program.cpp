#include "endpoint/node/program.hpp"

namespace nsscope::endpoint {

Program::Program(Loop& loop, Handle channel)
    : channel_(std::move(channel)),
      watch_(
          loop, channel_, [this] { read(); }, [this] { flush(); }) {}

void Program::serve(std::function<void(ChannelMessage&)> on_message, Callback on_gone) {
    on_message_ = std::move(on_message);
    on_gone_ = std::move(on_gone);
}

void Program::read() {
    // The callbacks may drop the last other reference, or replace themselves.
    const auto self = shared_from_this();
    ChannelMessage received;
    const Transfer transfer = receive_on(channel_, received);
    if (transfer == Transfer::Done) return std::function(on_message_)(received);
    if (transfer == Transfer::WouldBlock) return;
    watch_.set_reading(false);
    std::exchange(on_gone_, {})();
}

void Program::send(wire::Message message, std::vector<Handle> handles) {
    queue_.push_back({wire::encode(std::move(message)), std::move(handles)});
    queued_bytes_ += sizeof(Queued) + queue_.back().bytes.size();
    if (queue_.size() == 1) flush();
}

void Program::flush() {
    for (; !queue_.empty(); queue_.pop_front()) {
        std::vector<int> numbers;
        for (const Handle& handle : queue_.front().handles) numbers.push_back(handle.get());
        if (send_on(channel_, queue_.front().bytes, numbers) == Transfer::WouldBlock) {
            return watch_.await_writable();
        }
        queued_bytes_ -= sizeof(Queued) + queue_.front().bytes.size();
    }
}

bool Program::is_swamped() const { return queued_bytes_ > (1U << 20U); }

}  // namespace nsscope::endpoint
