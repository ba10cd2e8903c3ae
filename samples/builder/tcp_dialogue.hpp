#pragma once

#include "decoder/ip/tcp.hpp"
#include "dissectors/model/circuit_info.hpp"
#include "samples/builder/trace.hpp"

namespace nsscope::builder {

/// Writes one TCP connection into a trace, keeping its sequence numbers.
class TcpDialogue {
public:
    struct Party {
        Host host;
        std::uint16_t port = 0;
        std::uint32_t initial_sequence = 0;
        std::uint16_t window = 4096;
        Buffer syn_options = {2, 4, 4, 0};
        /// Payload bytes sent so far, and 1 for a FIN.
        std::uint32_t sent = 0;
    };

    TcpDialogue(Trace& trace, const Host& caller, std::uint16_t caller_port, const Host& called,
                std::uint16_t called_port)
        : parties{{caller, caller_port, 1000}, {called, called_port, 5000}}, trace_(&trace) {}

    TcpDialogue& syn();
    TcpDialogue& syn_ack();
    TcpDialogue& open() { return syn().syn_ack().ack(Side::Caller); }
    TcpDialogue& ack(Side side) { return segment(side, tcp::Flags::Ack, parties[side].sent); }
    TcpDialogue& send(Side side, Bytes payload, tcp::Flags flags = tcp::Flags::Push);
    TcpDialogue& fin(Side side);
    TcpDialogue& close() { return fin(Side::Caller).fin(Side::Called).ack(Side::Caller); }
    TcpDialogue& reset(Side side) {
        return segment(side, tcp::Flags::Reset | tcp::Flags::Ack, parties[side].sent);
    }

    /// Sends payload at any place in the stream, and leaves the count of what was sent alone.
    TcpDialogue& send_at(Side side, std::uint32_t offset, Bytes payload,
                         tcp::Flags flags = tcp::Flags::Push) {
        return segment(side, flags | tcp::Flags::Ack, offset, payload);
    }

    Both<Side, Party> parties;

private:
    TcpDialogue& segment(Side side, tcp::Flags flags, std::uint32_t offset, Bytes payload = {});

    Trace* trace_;
};

}  // namespace nsscope::builder
