#include "endpoint/replay/inbox.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope::traffic {

bool Inbox::hear(Time deadline) {
    constexpr Duration longest_wait = std::chrono::milliseconds(500);
    PeerCircuit::Arrival arrival{Sockerr::TimedOut};
    while (arrival.result == Sockerr::TimedOut) {
        if (interrupted_ != nullptr && *interrupted_) throw Stop("by an interruption");
        if (ended || Clock::now() >= deadline || unread_ > limits::held_bytes) return false;
        arrival = circuit_.receive(std::min<Duration>(deadline - Clock::now(), longest_wait));
    }
    if (arrival.result == Sockerr::Ok) {
        if (!first_heard_) first_heard_ = Clock::now();
        unread_ += arrival.bytes.size() + sizeof arrival;
        arrivals_.push_back(std::move(arrival));
    } else if (arrival.result == Sockerr::X25Interrupt || arrival.result == Sockerr::X25Reset) {
        note_signal(arrival.result);
    } else {
        ended = arrival.result;
    }
    return !ended;
}

std::optional<PeerCircuit::Arrival> Inbox::next_data(Duration patience, std::size_t most) {
    for (const Time deadline = Clock::now() + patience; arrivals_.empty();) {
        if (!hear(deadline)) return std::nullopt;
    }
    Buffer& front = arrivals_.front().bytes;
    const auto end = front.begin() + static_cast<std::ptrdiff_t>(std::min(most, front.size()));
    PeerCircuit::Arrival taken{Sockerr::Ok, {front.begin(), end}, arrivals_.front().qualified};
    front.erase(front.begin(), end);
    unread_ -= taken.bytes.size() + (front.empty() ? sizeof taken : 0);
    if (front.empty()) arrivals_.pop_front();
    return taken;
}

Buffer Inbox::drain() {
    Buffer all;
    for (const PeerCircuit::Arrival& arrival : std::exchange(arrivals_, {})) append(all, arrival.bytes);
    unread_ = 0;
    return all;
}

Buffer Inbox::peek() const {
    Buffer bytes;
    for (const PeerCircuit::Arrival& arrival : arrivals_) {
        append(bytes, arrival.bytes);
        if (!circuit_.is_tcp()) break;
    }
    return bytes;
}

void Inbox::note_signal(Sockerr signal) {
    constexpr std::size_t most_signals = 1000;
    if (signals.size() == most_signals) throw Stop("the peer keeps sending resets or interrupts");
    signals.push_back(signal);
}

}  // namespace nsscope::traffic
