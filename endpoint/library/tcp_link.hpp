// A virtual circuit that is one of the kernel's TCP connections, with nothing added to the stream.
#pragma once

#include "endpoint/library/link.hpp"

namespace nsscope::endpoint {

class TcpLink final : public Link {
public:
    struct State {
        SocketAddress remote;
        /// Stays, since the kernel reports an error only once.
        std::int32_t error = 0;
        bool released = false;
        /// The program has been told of the peer's release.
        bool peer_released = false;
        bool acknowledges_at_once = false;
        auto fields() { return std::tie(remote, error, released, peer_released, acknowledges_at_once); }
    };

    TcpLink(Handle socket, State state);

    std::optional<wire::Connected> verdict(Readiness ready) override;
    bool send(Sending& sending) override;
    std::optional<Received> receive(const Receiving& receiving, Readiness ready) override;
    [[nodiscard]] short events_for(Want want) const override;
    [[nodiscard]] std::pair<std::string, std::string> addresses() const override;
    Buffer save() override;

    /// Sends FIN.
    void release();
    /// Makes the close a reset, unless both sides have released.
    void prepare_abort();
    void acknowledge_at_once();
    [[nodiscard]] const State& state() const { return state_; }
    [[nodiscard]] bool is_released_both_ways() const { return state_.released && state_.peer_released; }
    /// The kernel's view, for a trace.
    [[nodiscard]] std::string transport_text() const;

private:
    void check() const;
    void note_error(int error);
    /// Nothing if no bytes wait.
    std::optional<std::size_t> read(const Parts& parts, int flags);
    void discard_queued() const;
    [[nodiscard]] bool is_at_mark() const;

    State state_;
};

/// For a listener, whose connections inherit it, and for each connection: urgent data stays in the stream,
/// and a close, or the end of the process, sends a reset.
void behave_as_netipc(const Handle& socket, bool aborts_on_close = true);

}  // namespace nsscope::endpoint
