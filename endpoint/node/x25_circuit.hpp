// One X.25 circuit in the node: its packet layer, between an XOT connection and a program. It lasts for as
// long as it has either.
#pragma once

#include "decoder/x25/xot.hpp"
#include "endpoint/machines/x25/machine.hpp"
#include "endpoint/node/attachment.hpp"
#include "endpoint/node/stream.hpp"

namespace nsscope::endpoint {

class X25Switch;

class X25Circuit : public std::enable_shared_from_this<X25Circuit> {
public:
    /// What a connection that has no circuit on it is for.
    enum class Idle : std::uint8_t {
        New,       ///< a call or a PVC setup should come
        Reusable,  ///< its circuit has ended, and the peer may call again
        Closing,   ///< the peer should close it
    };

    X25Circuit(Loop& loop, X25Switch& owner, const x25::Network& network, std::unique_ptr<Stream> stream);

    // One of these starts it.
    void idle(Idle kind);
    void call(std::shared_ptr<Program> program, const x25::Addresses& addresses,
              const x25::FacilitySet& facilities, const wire::Dial& request);
    void set_up_pvc(const x25::Pvc& pvc, const xot::PvcSetup& setup, std::shared_ptr<Program> program);

    /// Takes up a PVC whose setup has come from the peer, with any program that waits on `loser`.
    void join_pvc(const x25::Pvc& pvc, std::uint16_t channel, X25Circuit* loser);
    void answer_pvc(const xot::PvcSetup& reply);
    void attach_to_pvc(std::shared_ptr<Program> program);

    /// Passes an incoming call to a call socket, with a channel of its own.
    void offer_to(Program& call_socket);
    void refuse(Objection objection);
    void restart();
    /// Clears it, as the node stops or needs the room.
    void stop();

    [[nodiscard]] bool is_queued() const {
        return hold_ == Hold::Queued && machine_.state() == X25Machine::State::Called;
    }
    /// It counts against its call socket's queue.
    [[nodiscard]] bool is_unanswered() const {
        return (hold_ == Hold::Queued || hold_ == Hold::Offered) &&
               machine_.state() == X25Machine::State::Called;
    }
    [[nodiscard]] bool is_idle() const { return idle_.has_value(); }
    [[nodiscard]] bool uses_outgoing_channel() const {
        return outgoing_ && pvc_ == nullptr && stream_ != nullptr;
    }
    [[nodiscard]] bool has_program() const {
        return attachment_ && hold_ != Hold::Left && !attachment_->program().has_closed();
    }
    [[nodiscard]] const x25::Pvc* pvc() const { return stream_ ? pvc_ : nullptr; }
    /// A setup from the peer may have crossed this one's.
    [[nodiscard]] bool has_just_set_up() const;
    [[nodiscard]] const x25::Network& network() const { return machine_.network(); }
    [[nodiscard]] const wire::Opened& opened() const { return opened_; }
    [[nodiscard]] SocketAddress peer() const { return stream_ ? stream_->peer() : SocketAddress{}; }
    /// Empty if there is nothing to say.
    [[nodiscard]] std::string status() const;

private:
    /// How far a program has taken the circuit up.
    enum class Hold : std::uint8_t {
        None,
        Queued,     ///< at a call socket
        Offered,    ///< its channel is on the way to the program
        Attaching,  ///< the reset that starts a PVC is under way
        Attached,
        Leaving,  ///< the program is done, and its last data is going out
        Left,
    };

    template <typename Work>
    void step(Work work);
    void settle();
    void read_packets();
    void take_first_packet(Bytes packet);
    void take_pvc_reply(Bytes packet);
    void take_event(wire::Message event);
    void take_message(wire::Message& message);
    void attach(std::shared_ptr<Program> program, Hold hold);
    void serve_program();
    void begin_pvc();
    void take_answer(const wire::Answer& answer);
    void take_request(const wire::Request& request);
    void leave(const wire::Request& request);
    void finish_leaving();
    void end_tunnel();

    Loop& loop_;
    X25Switch& owner_;
    std::unique_ptr<Stream> stream_;
    X25Machine machine_;
    Timer timer_;
    Time now_ = Clock::now();
    /// For an idle connection, a PVC setup, or the last data of a program that is leaving.
    Time deadline_ = never;
    std::optional<Idle> idle_;
    std::optional<Attachment> attachment_;
    Hold hold_ = Hold::None;
    /// The reason and the user data of its clear.
    wire::Request leaving_;
    /// What IPCSHUTDOWN will be told.
    Outcome parting_;
    wire::Opened opened_;
    bool outgoing_ = false;
    const x25::Pvc* pvc_ = nullptr;
    Time set_up_at_ = never;
    bool stepping_ = false;
};

}  // namespace nsscope::endpoint
