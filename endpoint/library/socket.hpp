// What call sockets and VC sockets share: their modes, their one pending receive, their last result and
// trace.
#pragma once

#include <functional>

#include "endpoint/library/link.hpp"
#include "endpoint/library/trace.hpp"

namespace nsscope::endpoint {

enum class Protocol : std::uint8_t { X25 = 2, Tcp = 4 };

/// What one call did, for IOWAIT's outputs, IPCCHECK and the trace.
struct Deed {
    Intrinsic intrinsic = Intrinsic::Unknown;
    Outcome outcome;
    /// The first `count` bytes were sent or received.
    Parts parts;
    std::size_t count = 0;
    /// It is nowait, and has only begun.
    bool started = false;
    std::string remark;
};

/// Options 3 and 4, which only ever raise them. As on MPE XL they are hints, and limit no call.
struct TransferSizes {
    std::uint16_t send = 1024;
    std::uint16_t receive = 1024;
    auto fields() { return std::tie(send, receive); }
};

class Socket {
public:
    struct Modes {
        Protocol protocol = Protocol::Tcp;
        bool is_protected = false;
        bool nowait_receives = false;
        bool nowait_sends = false;
        /// Zero for none.
        Duration receive_timeout = std::chrono::seconds(60);
        Duration send_timeout{};
        TransferSizes sizes;

        auto fields() {
            return std::tie(protocol, is_protected, nowait_receives, nowait_sends, receive_timeout,
                            send_timeout, sizes);
        }
    };

    /// All that another process needs, beside the handles, to go on with the socket.
    struct Saved {
        bool is_call_socket = false;
        Modes modes;
        Buffer own;
        Buffer link;
        auto fields() { return std::tie(is_call_socket, modes, own, link); }
    };

    /// Tries a receive. True once it has stored its outputs, and throws `Failure` once it has failed.
    using Attempt = std::function<bool(Readiness, Deed&)>;

    explicit Socket(const Modes& initial) : modes(initial) {}
    virtual ~Socket() = default;

    /// Waits for it to end or, in nowait mode, leaves it for `collect`.
    void receive(Deed& deed, Attempt attempt);
    void cancel_receive();
    /// A nowait request that has ended. A receive's data moves only now, so sockets may share a buffer.
    virtual std::optional<Deed> collect();
    /// Whether any request is unfinished or uncollected.
    [[nodiscard]] virtual bool is_busy() const { return pending_.has_value(); }
    [[nodiscard]] virtual bool has_nowait_receive() const { return pending_ && !pending_->waited; }
    [[nodiscard]] virtual bool has_nowait_request() const { return has_nowait_receive(); }

    /// What a wait should poll for, and until when. Sends go on during every wait.
    struct Interest {
        short events = 0;
        Time deadline = never;
    };
    [[nodiscard]] virtual Interest receive_interest() const = 0;
    [[nodiscard]] virtual Interest send_interest() const { return {}; }
    virtual void push_sends() {}
    /// A poll for `receive_interest` that began at `start` has ended.
    void note_poll(Readiness ready, Time start);

    [[nodiscard]] virtual std::vector<int> handles() const = 0;
    /// The one to poll; negative once closed.
    [[nodiscard]] virtual int handle() const = 0;
    virtual Saved save() = 0;
    /// Lets go of the handles. A thread that still waits on it then fails.
    virtual void close() = 0;
    void check_not_closed() const;

    /// Keeps the result for IPCCHECK, and traces it.
    virtual void record(const Deed& deed);
    [[nodiscard]] const Outcome& last_outcome() const { return last_; }
    [[nodiscard]] bool is_tcp() const { return modes.protocol == Protocol::Tcp; }

    std::int32_t descriptor = 0;
    Modes modes;
    std::unique_ptr<Trace> trace;

protected:
    struct Identity {
        call_trace::Socket kind = call_trace::Socket::Call;
        std::string local;
        std::string remote;
        std::string transport;
    };
    [[nodiscard]] virtual Identity identity() const = 0;
    [[nodiscard]] Time receive_deadline() const { return pending_ ? pending_->deadline : never; }

private:
    struct Pending {
        Intrinsic intrinsic = Intrinsic::Unknown;
        Attempt attempt;
        Time deadline = never;
        bool waited = false;
        /// A poll has looked since the deadline.
        bool overdue = false;
    };

    /// Fills in `deed` and gives true if the pending receive has ended, well or not.
    bool try_pending(Deed& deed);

    std::optional<Pending> pending_;
    Readiness ready_ = 0;
    Outcome last_;
    /// A closed socket can no longer say.
    Identity traced_as_;
};

}  // namespace nsscope::endpoint
