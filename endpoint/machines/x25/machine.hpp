// The X.25 packet layer for one virtual circuit, as XOT carries it (X.25 sections 3 and 4; RFC 1613).
//
// It does no I/O and reads no clock. Tell it the time, give it packets and requests, then take what it has
// for the line and for the program.
#pragma once

#include "endpoint/machines/x25/data_flow.hpp"

namespace nsscope::endpoint {

class X25Machine {
public:
    /// With the names of X.25 annex B.
    enum class State : std::uint8_t {
        Ready,       ///< p1
        Calling,     ///< p2
        Called,      ///< p3
        Transfer,    ///< p4, d1
        Resetting,   ///< p4, d2
        Clearing,    ///< p6
        Restarting,  ///< r2
        Ended,
    };

    struct Output {
        std::vector<Buffer> packets;
        /// `Opened` for an incoming call, `Connected`, `Data`, `Delivered`, `Notice` and `Confirmed`.
        std::vector<wire::Message> events;
        bool has_data = false;
    };

    X25Machine(const x25::Network& network, Time now) : network_(&network), now_(now) {}

    /// Runs the timers that are due.
    void advance(Time now);
    void receive(Bytes bytes);
    Output take_output();
    [[nodiscard]] Time deadline() const;

    /// In these, `more` follows the facilities that the machine writes itself.
    void call(const x25::Addresses& addresses, const x25::FacilitySet& facilities, Bytes user_data,
              Bytes more = {});
    /// A PVC needs no call.
    void start_permanent(std::uint16_t channel, const x25::FacilitySet& facilities);
    void accept(Bytes user_data = {}, Bytes more = {});
    /// Refuses a call or ends a circuit. User data goes only in a refusal, or after fast select.
    void clear(x25::Reason reason, Bytes user_data = {}, Bytes more = {});
    /// The same, and tells the program why.
    void abandon(Objection objection, wire::Notice notice);
    void reset(x25::Reason reason);
    /// With 1 to 32 bytes.
    void interrupt(Bytes data);
    /// The operator's.
    void restart();
    /// The tunnel is gone.
    void lose_link(const std::string& reason);

    /// It waits for the end of a reset that is under way.
    void send(wire::Data message);
    void confirm_delivery() { flow_.confirm_delivery(); }
    /// While the program is behind with its reading.
    void set_busy(bool busy) { busy_ = busy; }
    /// Zero turns it off.
    void set_inactivity_limit(Duration limit);

    [[nodiscard]] State state() const { return state_; }
    [[nodiscard]] const x25::Network& network() const { return *network_; }
    [[nodiscard]] bool is_open() const { return state_ == State::Transfer || state_ == State::Resetting; }
    [[nodiscard]] std::uint32_t queued_cost() const { return flow_.queued_cost(); }
    /// The longest that the timers can make a request wait.
    [[nodiscard]] Duration patience() const;

private:
    void dispatch(const x25::Packet& packet);
    void receive_call(const x25::Packet& packet);
    void receive_accept(const x25::Packet& packet);
    void receive_clear(const x25::Packet& packet);
    void receive_restart(const x25::Packet& packet);
    void receive_in_transfer(const x25::Packet& packet);
    void receive_reset(const x25::Packet& packet);

    /// Answers a peer's procedure error: with a reset in data transfer, and otherwise with a clear.
    void object(Diagnostic diagnostic);
    void object_by_clear(Objection objection);
    void begin_reset(x25::Reason reason);
    void end_reset(const Outcome& outcome);
    void expire();
    void expire_clear();
    void end(wire::Notice notice);

    void enter(State state, Duration limit = {});
    void restart_flow(const Outcome& for_interrupt);
    void emit(x25::Packet packet);
    void emit_reason(x25::Type type, x25::Reason reason, Bytes user_data = {}, Bytes facilities = {});
    void send_data();
    [[nodiscard]] Time inactivity_deadline() const;

    const x25::Network* network_;
    Time now_;
    State state_ = State::Ready;
    Time state_deadline_ = never;
    /// The request of this state has been sent a second time.
    bool repeated_ = false;

    std::uint16_t channel_ = 1;
    Terms terms_;
    bool calling_ = false;
    bool permanent_ = false;
    bool answers_d_bit_ = false;
    DataFlow flow_;
    bool busy_ = false;

    bool reset_requested_ = false;
    Time interrupt_deadline_ = never;
    Duration inactivity_limit_{};
    Time last_activity_;
    /// What a caller hears once the clear that gave up its call is over.
    std::optional<Outcome> failed_call_;
    Output output_;
};

}  // namespace nsscope::endpoint
