// What a live peer has sent and a player has not yet compared.
#pragma once

#include <deque>

#include "endpoint/traffic/access.hpp"

namespace nsscope::traffic {

/// The dialogue cannot go on.
struct Stop : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Inbox {
public:
    /// Once `interrupted` is set, if there is one, waiting throws `Stop`.
    Inbox(const PeerCircuit& circuit, const std::atomic<bool>* interrupted)
        : circuit_(circuit), interrupted_(interrupted) {}

    /// Waits for one more thing. False at the deadline, and once the circuit has ended.
    bool hear(Time deadline);
    /// Nothing if the peer is silent for longer than `patience`, or has gone.
    std::optional<PeerCircuit::Arrival> next_data(Duration patience, std::size_t most = SIZE_MAX);
    /// Takes all data.
    Buffer drain();
    /// On TCP all the data that waits, and on X.25 the first message.
    [[nodiscard]] Buffer peek() const;
    [[nodiscard]] bool has_data() const { return !arrivals_.empty(); }
    /// When data first came since the last call, if it did.
    std::optional<Time> take_first_heard() { return std::exchange(first_heard_, std::nullopt); }

    void note_signal(Sockerr signal);
    /// X.25 resets and interrupts.
    std::vector<Sockerr> signals;
    /// How the circuit has ended.
    std::optional<Sockerr> ended;

private:
    const PeerCircuit& circuit_;
    const std::atomic<bool>* interrupted_;
    std::deque<PeerCircuit::Arrival> arrivals_;
    std::size_t unread_ = 0;
    std::optional<Time> first_heard_;
};

}  // namespace nsscope::traffic
