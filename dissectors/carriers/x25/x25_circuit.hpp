// One X.25 virtual circuit, watched from the middle: its packets in, circuit events out.
#pragma once

#include "dissectors/circuit/circuit.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault modulo_mismatch{"modulo-mismatch", Severity::Error,
                                       "Configure the same packet numbering, modulo 8 or 128, at both ends."};
inline constexpr Fault sequence_error{
    "sequence-error", Severity::Error,
    "Look for a fault in the sender's packet layer, or for a gateway that drops packets."};
inline constexpr Fault window_exceeded{
    "window-exceeded", Severity::Error,
    "Configure the same window size at both ends, or negotiate it in the call."};
inline constexpr Fault packet_too_long{
    "packet-too-long", Severity::Error,
    "Configure the same packet size at both ends, or negotiate it in the call."};
inline constexpr Fault clear_unconfirmed{
    "clear-unconfirmed", Severity::Warning,
    "The other end must confirm a clear, or close its tunnel. Until then a router may keep the circuit; "
    "clear it there by hand."};
}  // namespace faults

/// How a packet reached the line.
struct X25Arrival {
    End from = End::A;
    Stamp origin;
    /// Bytes of its end that were not captured.
    std::size_t missing = 0;
};

class X25Circuit {
public:
    /// `caller` is the end of the line that called, or is taken to have.
    X25Circuit(Context& context, CircuitInfo info, End caller);

    void packet(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    /// The capture has missed something that `from` sent on this line, or has it late.
    void note_loss(Context& context, End from) {
        senders_[side_of(from)].may_have_lost = true;
        last_loss_ = context.now;
        circuit_.overtaken(context, side_of(from));
    }

    /// Ends the circuit for a reason that lies outside it.
    void close(Context& context, Closing::Kind kind, const X25Arrival& arrival,
               const x25::Reason& reason = {});
    /// Delivers what is held and reports the circuit.
    void finish(Context& context);

    [[nodiscard]] const CircuitInfo& info() const { return circuit_.info(); }
    [[nodiscard]] Side side_of(End end) const { return end == caller_ ? Side::Caller : Side::Called; }
    [[nodiscard]] bool is_calling() const { return calling_; }
    /// It began with an answer, and `from` has sent nothing on it yet.
    [[nodiscard]] bool awaits_call(End from) const {
        return accepted_ && !called_ && from == caller_ && !senders_[Side::Caller].heard &&
               !circuit_.is_closed();
    }
    /// Before that call is passed to `packet`.
    void complete_call(const CircuitInfo& call) { circuit_.complete_call(call); }
    /// A packet of either side may be missing, such as its clear.
    [[nodiscard]] bool may_lack_packets() const {
        return senders_.first.may_have_lost || senders_.second.may_have_lost;
    }
    /// Its clear has been confirmed, so the channel is free.
    [[nodiscard]] bool is_over() const { return over_; }
    void touch(Context& context, Stamp origin) { circuit_.touch(context, origin); }

private:
    /// The packets of a message so far.
    struct Message {
        Buffer bytes;
        std::size_t packets = 0;
        /// On the wire.
        std::size_t length = 0;
        /// Sent, but not captured or not kept in `bytes`.
        std::size_t missing = 0;
        bool qualified = false;
        Stamp last;
    };

    struct Sender {
        /// The P(S) that is due.
        std::optional<std::uint8_t> next;
        /// After a REJ, the P(S) that the resent packets start from.
        std::optional<std::uint8_t> resending;
        /// The peer's latest P(R).
        std::optional<std::uint8_t> acknowledged;
        /// Where the peer acknowledged a packet that this side was not seen to send.
        std::optional<Stamp> overacknowledged;
        /// That acknowledgment's P(R).
        std::uint8_t claimed = 0;
        /// As the call set them.
        std::optional<std::uint8_t> window;
        std::optional<std::uint8_t> packet_size_log2;
        std::optional<Modulo> modulo;
        bool heard = false;
        bool may_have_lost = false;
        bool resetting = false;
        Message message;
    };

    struct EarlyAccept {
        Stamp origin;
        Buffer user_data;
    };

    void handle_accept(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    void pass_early_accept(Context& context);
    /// Call when something goes wrong on the circuit.
    void blame_modulo(Context& context);
    void close(Context& context, Closing closing);
    void handle_call(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    void handle_clear(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    void handle_reset(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    void handle_data(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    void negotiate(const x25::Packet& packet);
    /// Whether one direction's numbers can be held against the other's.
    [[nodiscard]] bool is_in_step(const Context& context) const {
        return !mixed_modulo_ && (last_loss_.frame == 0 || context.age(last_loss_) > 2 * limits::early_time);
    }
    void check_modulo(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    void check_acknowledgment(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    void check_limits(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    /// Reports acknowledgments that no later packet or loss has explained.
    void settle_acknowledgments(Context& context);
    /// Returns false for a packet that is sent again.
    bool check_sequence(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    /// Delivers a side's message so far; `last` is its final packet, if it has one.
    void deliver(Context& context, Side side, const x25::Packet* last);
    void drop_messages(Context& context);

    Circuit circuit_;
    Both<Side, Sender> senders_;
    End caller_;
    std::optional<Side> cleared_by_;
    Stamp cleared_at_;
    /// The latest sign of packets that are missing or out of step; frame 0 if there was none.
    Stamp last_loss_;
    /// An answer that was captured first, until its call or any other packet comes.
    Lazy<EarlyAccept> early_accept_;
    /// Until the circuit fails: that its two directions differ in modulo.
    Lazy<Finding> mismatch_;
    bool mixed_modulo_ = false;
    bool fast_select_ = false;
    /// Whether its call and its answer were captured.
    bool called_ = false;
    bool accepted_ = false;
    bool carrier_lost_ = false;
    bool calling_ = false;
    bool over_ = false;
};

}  // namespace nsscope
