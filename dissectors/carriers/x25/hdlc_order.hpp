// Puts the two directions of an HDLC link in step. A frame that acknowledges one which has not been captured
// waits until that comes, or until the peer's later frames show that the capture has lost it.
#pragma once

#include <absl/functional/function_ref.h>

#include "dissectors/carriers/x25/x25_circuit.hpp"

namespace nsscope {

struct HdlcFrame {
    X25Arrival arrival;
    hdlc::Control control;
    Bytes payload;
};

class HdlcOrder {
public:
    using Take = absl::FunctionRef<void(const HdlcFrame&)>;

    /// Gives `take` the frames whose turn has come, with or without this one.
    void add(Context& context, const HdlcFrame& frame, Modulo modulo, Take take);
    void flush(Context& context, Take take);

private:
    struct Early {
        /// Its views are not valid.
        HdlcFrame frame;
        Buffer payload;
    };
    /// As far as its frames have been taken.
    struct Station {
        std::optional<std::uint8_t> next_send;
        std::optional<std::uint8_t> acknowledged;
        /// It has sent a SABM or a DISC, and had no answer.
        bool commanding = false;
        /// Its frames have waited in vain, and the peer has sent nothing since.
        bool waited_in_vain = false;
    };

    [[nodiscard]] bool overtakes(const HdlcFrame& frame, Modulo modulo) const;
    /// Whether the peer's frame was sent after the first that waits.
    [[nodiscard]] bool follows_first(const HdlcFrame& frame, Modulo modulo) const;
    void pass(const HdlcFrame& frame, Take take);
    void release_first(Context& context, Take take);

    Both<End, Station> stations_;
    /// All of one station.
    std::vector<Early> waiting_;
};

}  // namespace nsscope
