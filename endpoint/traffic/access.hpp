// One peer's circuits through the library, on TCP or on X.25, with no other node running.
#pragma once

#include "decoder/ns/netipc.hpp"
#include "decoder/x25/x25.hpp"
#include "endpoint/library/settings.hpp"
#include "endpoint/runtime/running_node.hpp"

namespace nsscope::traffic {

using namespace endpoint;
using endpoint::Clock;

/// A virtual circuit. Its calls throw `Failure`, and it is aborted if it is still open at its end.
class PeerCircuit {
public:
    struct Arrival {
        /// `Ok` for data; otherwise a timeout, a signal or the circuit's end.
        Sockerr result = Sockerr::Ok;
        /// On X.25, a whole message.
        Buffer bytes;
        bool qualified = false;
    };

    PeerCircuit(std::int32_t descriptor, bool is_tcp, Duration timeout);
    ~PeerCircuit() { abort(); }
    PeerCircuit(const PeerCircuit&) = delete;
    PeerCircuit& operator=(const PeerCircuit&) = delete;

    [[nodiscard]] bool is_tcp() const { return is_tcp_; }
    /// Waits for the answer to its call.
    void await_verdict();
    /// Gives `X25Interrupt` or `X25Reset`, and sends nothing, if one of those came first.
    Sockerr send(Bytes bytes, bool qualified = false, bool urgent = false) const;
    Arrival receive(Duration patience, std::size_t most = netipc::longest_message) const;
    /// Throws a `Failure` that explains the result for this circuit and its timeout.
    [[noreturn]] void fail_with(Sockerr result) const;
    void interrupt(Bytes data) const;
    void reset(const x25::Reason& reason) const;
    /// TCP's graceful release.
    void release() const;
    /// A reset on TCP, a clear on X.25.
    void abort(const x25::Reason& reason = {});

private:
    std::int32_t descriptor_;
    bool is_tcp_;
    Duration timeout_;
};

struct Target {
    /// Of the TCP program or the XOT peer; or where to listen.
    SocketAddress address;
    bool is_tcp = true;
    // For an X.25 call.
    x25::Addresses x121;
    Buffer user_data;
};

/// It configures the library, so a process has one.
class Access {
public:
    enum class Role : std::uint8_t { Caller, Called };

    Access(Target target, Role role, NodeSettings settings, Duration timeout);
    ~Access();
    Access(const Access&) = delete;
    Access& operator=(const Access&) = delete;

    /// As the caller.
    [[nodiscard]] std::unique_ptr<PeerCircuit> call() const { return call(target_.user_data); }
    [[nodiscard]] std::unique_ptr<PeerCircuit> call(Bytes user_data) const;
    /// As the called side. Null after `patience`, unless that is zero, or if a signal has stopped the node.
    [[nodiscard]] std::unique_ptr<PeerCircuit> answer(Duration patience = {}) const;
    /// With the port that was taken, if it listens.
    [[nodiscard]] const SocketAddress& address() const { return target_.address; }

private:
    void start_tcp(Role role, const NodeSettings& settings);
    void start_x25(Role role, NodeSettings settings);
    void find(const std::string& location, std::int32_t protocol);

    Target target_;
    Duration timeout_;
    std::optional<nsnode::RunningNode> node_;
    std::int32_t call_socket_ = 0;
    std::int32_t destination_ = 0;
};

}  // namespace nsscope::traffic
