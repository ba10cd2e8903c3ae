// A point-to-point bisync station: contention, IDs, transparent blocks and their recovery.
//
// It does no I/O and reads no clock. Tell it the time, give it bytes and messages, then take what it has for
// the line and for its user.
#pragma once

#include <deque>

#include "decoder/bisync/bisync.hpp"
#include "endpoint/common/outcome.hpp"
#include "endpoint/common/refusal.hpp"

namespace nsscope::endpoint {

struct StationSettings {
    /// With no block check there is no SYN or pad either, as on Hercules' 2703.
    bisync::Dialect dialect{bisync::Code::Ascii, bisync::Check::Crc16};
    /// When bids collide, the primary wins.
    bool primary = false;
    /// In ASCII. With no remote ID, any passes.
    std::string local_id;
    std::vector<std::string> remote_ids;
    unsigned retries = 15;
    /// For a reply. The other timers are parts of it.
    Duration timeout = std::chrono::seconds(3);
    std::size_t block_size = 512;
    /// In bit/s; 0 where sending takes no time.
    std::uint32_t speed = 0;
};

class Station {
public:
    struct Transmission {
        bool outbound = true;
        Buffer bytes;
    };
    struct Output {
        /// Both ways and in order, so that the line can be recorded.
        std::vector<Transmission> line;
        std::vector<Buffer> messages;
        /// The peer took the line and gave it up with nothing sent.
        bool hailed = false;
        /// The station is then down for good.
        std::optional<Refusal> failure;
    };

    Station(StationSettings settings, Time now) : settings_(std::move(settings)), now_(now) {}

    void advance(Time now);
    void receive(Bytes bytes);
    Output take_output();
    [[nodiscard]] Time deadline() const;

    /// Bids, with this station's ID, and gives the line up at once: enough to show that somebody is there.
    void hail() { hailing_ = true; }
    /// Until the `last` part of a message has been given, the station keeps the line with TTD.
    void send(Bytes text, bool last = true);
    /// While busy, it answers blocks with WACK.
    void set_busy(bool busy) { busy_ = busy; }
    /// Sends DLE EOT once everything has gone.
    void hang_up() { hanging_up_ = true; }

    /// `local` stays as it is if empty, and so do the `remote` ones.
    void set_ids(const std::string& local, const std::vector<std::string>& remote);
    void set_retries(unsigned retries) { settings_.retries = retries; }
    [[nodiscard]] const std::string& remote_id() const { return remote_id_; }
    [[nodiscard]] std::size_t queued_bytes() const { return queued_bytes_; }

private:
    enum class State : std::uint8_t {
        Idle,
        Bidding,
        Sending,   ///< a block awaits its reply
        Waiting,   ///< after WACK
        Delaying,  ///< it has the line, and only part of a message
        Receiving,
        Down,
    };
    struct Block {
        Buffer text;
        bool last = true;
    };

    void take(const bisync::Unit& unit);
    void take_bid(const bisync::Unit& bid);
    void take_answer_to_bid(const bisync::Unit& unit);
    void take_reply(bisync::Kind kind);
    void take_as_receiver(const bisync::Unit& unit);
    void take_block(const bisync::Unit& block);
    void take_garbage();
    bool admit(const bisync::Unit& unit);

    void bid();
    void go_on_sending();
    void send_block();
    void expire();
    /// False if the retries are used up.
    bool count_try();
    void end_turn(Duration pause);
    void go_down(DsError error, const std::string& reason);

    void transmit(const bisync::Unit& unit);
    void transmit(bisync::Kind kind, bool with_id = false);
    void reply(bisync::Kind kind);
    void enter(State state, Duration limit);
    [[nodiscard]] bool is_framed() const { return settings_.dialect.check != bisync::Check::None; }
    [[nodiscard]] bisync::Kind due_ack() const { return odd_ ? bisync::Kind::Ack1 : bisync::Kind::Ack0; }

    StationSettings settings_;
    Time now_;
    State state_ = State::Idle;
    Time deadline_ = never;
    /// When what was last sent will have left.
    Time line_free_{};
    unsigned tries_ = 0;
    /// The last block of this turn, sent or accepted, was an odd one.
    bool odd_ = false;

    Buffer input_;
    /// Since damage, so input is dropped until the line falls quiet.
    bool garbled_ = false;
    Time quiet_at_ = never;

    std::deque<Block> queue_;
    std::size_t queued_bytes_ = 0;
    bool hailing_ = false;
    bool hanging_up_ = false;
    /// The peer has sent RVI in this turn.
    bool interrupted_ = false;
    bool last_reply_was_rvi_ = false;
    bool ended_message_ = true;
    /// It has asked what became of the block in hand.
    bool enquired_ = false;

    Buffer message_;
    unsigned blocks_in_turn_ = 0;
    unsigned messages_in_turn_ = 0;
    bisync::Kind last_reply_ = bisync::Kind::Ack0;
    bool busy_ = false;

    std::string remote_id_;
    bool identified_ = false;
    Output output_;
};

}  // namespace nsscope::endpoint
