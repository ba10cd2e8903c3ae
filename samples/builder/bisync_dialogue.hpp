#pragma once

#include "decoder/bisync/bisync.hpp"
#include "samples/builder/tcp_dialogue.hpp"

namespace nsscope::builder {

/// Writes a bisync line into a trace: as USER0 frames with the caller outbound, or into a TCP connection.
class BisyncDialogue {
public:
    explicit BisyncDialogue(Trace& trace, bisync::Dialect line = {});
    BisyncDialogue(TcpDialogue& tunnel, bisync::Dialect line);

    BisyncDialogue& control(Side side, bisync::Kind kind, Bytes id = {});
    /// ENQ, and the peer's ACK0.
    BisyncDialogue& bid(Side side);
    BisyncDialogue& block(Side side, Bytes payload, bisync::Unit form = {});
    /// With the ACK that is due.
    BisyncDialogue& acknowledge(Side side);
    /// A transparent block and its acknowledgment.
    BisyncDialogue& message(Side side, Bytes payload) {
        return block(side, payload, {.transparent = true}).acknowledge(other(side));
    }
    /// A block with one bit changed after its check was computed.
    BisyncDialogue& damaged_block(Side side, Bytes payload);

    bisync::Parity parity = bisync::Parity::None;

private:
    std::function<void(Side, Buffer)> carrier_;
    bisync::Dialect dialect_;
    bool odd_ = true;
};

}  // namespace nsscope::builder
