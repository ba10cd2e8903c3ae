// The node's X.25: its call sockets and circuits, and which call goes where.
#pragma once

#include <list>

#include "endpoint/node/acceptor.hpp"
#include "endpoint/node/settings.hpp"
#include "endpoint/node/x25_circuit.hpp"

namespace nsscope::endpoint {

class X25Switch {
public:
    /// Listens for XOT. Throws `Failure`.
    X25Switch(Loop& loop, const NodeSettings& settings);

    // For programs. Each throws `Failure`.
    void listen(const std::shared_ptr<Program>& program, const wire::Listen& request);
    void await(const Program& program);
    void check_location(const wire::CheckLocation& request) const;
    /// Takes the channel over, unless it throws.
    void dial(const std::shared_ptr<Program>& program, const wire::Dial& request);
    void restart(const std::string& network);
    void forget(const Program& program);
    void stop();
    [[nodiscard]] std::string status() const;
    [[nodiscard]] SocketAddress address() const { return acceptor_.address(); }

    // For circuits.
    [[nodiscard]] const x25::Network& network_of(const std::string& called) const;
    void route(const std::shared_ptr<X25Circuit>& circuit);
    void take_pvc_setup(X25Circuit& circuit, const xot::PvcSetup& setup);
    void keep_idle(std::unique_ptr<Stream> stream, X25Circuit::Idle kind);
    void retire(const X25Circuit& circuit);

private:
    struct Listener {
        Owner owner;
        const x25::Network* network = nullptr;
        wire::Listen request;
        std::vector<std::weak_ptr<X25Circuit>> calls;
        /// Its program waits for a call.
        bool wanted = false;
    };

    void take_connection(Handle socket, const SocketAddress& caller);
    X25Circuit& add(const x25::Network& network, std::unique_ptr<Stream> stream);
    [[nodiscard]] std::unique_ptr<Stream> connect(const SocketAddress& gateway) const;
    void dial_pvc(const std::shared_ptr<Program>& program, const x25::Network& network, const x25::Pvc& pvc);
    [[nodiscard]] X25Circuit* circuit_of(const x25::Pvc& pvc) const;
    [[nodiscard]] const x25::Network& network_named(const std::string& name) const;
    Listener* listener_for(const x25::Network& network, std::optional<std::uint16_t> address);
    /// Gives the reason if there is no place for the call.
    std::optional<std::pair<Objection, std::string>> enqueue(const std::shared_ptr<X25Circuit>& circuit);
    static void offer(Listener& listener);

    Loop& loop_;
    const NodeSettings& settings_;
    Acceptor acceptor_;
    std::list<Listener> listeners_;
    /// Oldest first.
    std::vector<std::shared_ptr<X25Circuit>> circuits_;
};

}  // namespace nsscope::endpoint
