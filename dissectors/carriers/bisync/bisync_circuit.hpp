// The procedure of one bisync line, watched from the middle: its units in, circuit events out.
//
// A block is delivered once it is accepted, so that one which is sent again counts once, in its last form.
#pragma once

#include "decoder/bisync/bisync.hpp"
#include "dissectors/circuit/circuit.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault bad_block_check{
    "bad-block-check", Severity::Warning,
    "If every block fails, the stations disagree on the code, parity or kind of check; if only some do, the "
    "line is noisy."};
inline constexpr Fault ack_out_of_turn{
    "ack-out-of-turn", Severity::Warning,
    "A block was lost or taken twice: compare what was sent with what arrived, and check the line."};
inline constexpr Fault retries_exhausted{
    "retries-exhausted", Severity::Error,
    "Check that the other station is started, and that both agree on the code, the block check and the "
    "IDs."};
}  // namespace faults

class BisyncCircuit {
public:
    BisyncCircuit(Context& context, CircuitInfo info);

    void unit(Context& context, const bisync::Unit& unit, Side side, Stamp origin);
    /// Describes the message that `block` would complete.
    void show(Context& context, const bisync::Unit& block, Side side) const;
    /// The capture has missed something that `side` sent.
    void gap(Context& context, const Gap& gap);
    /// Delivers what is held and reports the circuit.
    void finish(Context& context, const Closing& closing);

    Circuit& circuit() { return circuit_; }
    /// The accepted blocks of `side`'s unfinished message.
    [[nodiscard]] Bytes message(Side side) const { return stations_[side].message; }

private:
    /// A block that has not been accepted yet.
    struct Offer {
        Buffer text;
        Stamp origin;
        bool last = true;
        bool bad = false;
        /// The receiver has asked for it again.
        bool refused = false;
    };

    struct Party {
        std::optional<Offer> offer;
        Buffer message;
        Stamp message_end;
        /// The answer that accepts its next block or bid, if that is known.
        std::optional<bisync::Kind> due;
        /// How often it has sent its block or bid, or asked for the answer.
        std::uint32_t tries = 0;
        bool sending = false;
        bool bidding = false;
        bool enquired = false;
        /// Its block was accepted by WACK, and the ACK is still to come.
        bool waiting = false;
        bool delayed = false;
    };

    void handle_enquiry(Context& context, const bisync::Unit& unit, Side side);
    void handle_block(Context& context, const bisync::Unit& unit, Side side, Stamp origin);
    void handle_acceptance(Context& context, bisync::Kind kind, Side side, Stamp origin);
    void handle_nak(Context& context, Side side);
    void handle_end(Context& context, Side side, Stamp origin);
    void accept(Context& context, Side sender);
    void deliver(Context& context, Side side, bool complete);
    /// Ends `side`'s turn, reporting a give-up if it had made `least_tries`.
    void end_turn(Context& context, Side side, Stamp origin, std::uint32_t least_tries);

    Circuit circuit_;
    Both<Side, Party> stations_;
    Both<Side, bool> heard_;
    Side poller_ = Side::Caller;
    std::uint32_t unanswered_polls_ = 0;
    bool connected_ = false;
    bool called_ = false;
};

}  // namespace nsscope
