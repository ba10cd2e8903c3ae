// What carries one virtual circuit. Unless it is allowed to block, what cannot be done yet says so, and is
// tried again when the handle is ready. Errors are thrown as `Failure`.
#pragma once

#include <array>

#include "endpoint/common/handle.hpp"
#include "endpoint/common/messages.hpp"

namespace nsscope::endpoint {

/// The `revents` of the last poll, or 0 if there was none since the last try.
using Readiness = short;

/// A program's buffer, which vectors may split in two.
struct Parts {
    std::array<std::span<std::uint8_t>, 2> spans;

    [[nodiscard]] std::size_t size() const { return spans[0].size() + spans[1].size(); }
    [[nodiscard]] Parts after(std::size_t count) const {
        const std::size_t first = std::min(count, spans[0].size());
        return {{spans[0].subspan(first), spans[1].subspan(count - first)}};
    }
    [[nodiscard]] Buffer gather(std::size_t most = SIZE_MAX) const {
        Buffer bytes;
        for (const Bytes span : spans) append(bytes, slice(span, 0, most - bytes.size()));
        return bytes;
    }
    /// Gives how many fitted.
    [[nodiscard]] std::size_t scatter(Bytes bytes) const {
        std::size_t count = 0;
        for (const std::span<std::uint8_t> span : spans) {
            const Bytes piece = slice(bytes, count, span.size());
            std::copy(piece.begin(), piece.end(), span.begin());
            count += piece.size();
        }
        return count;
    }
};

struct Marks {
    bool urgent = false;
    bool qualified = false;
    bool confirmed = false;
};

struct Sending {
    Parts parts;
    Marks marks;
    /// How much the link has taken.
    std::size_t taken = 0;
};

struct Receiving {
    Parts parts;
    bool preview = false;
    bool destroy = false;
    /// The link may wait in the read itself, which is quicker than a poll: this long, or without end for
    /// zero.
    std::optional<Duration> may_block;
};

struct Received {
    std::size_t count = 0;
    bool more = false;
    Marks marks;
};

class Link {
public:
    enum class Want : std::uint8_t { Verdict, Send, Receive };

    explicit Link(Handle handle) : handle_(std::move(handle)) {}
    virtual ~Link() = default;

    /// The answer, once the call is accepted.
    virtual std::optional<wire::Connected> verdict(Readiness ready) = 0;
    /// True once it is over. One send is tried until it is, before the next.
    virtual bool send(Sending& sending) = 0;
    virtual std::optional<Received> receive(const Receiving& receiving, Readiness ready) = 0;
    /// The poll events that let it go on.
    [[nodiscard]] virtual short events_for(Want want) const = 0;

    /// As a trace shows them: this end's, and the peer's.
    [[nodiscard]] virtual std::pair<std::string, std::string> addresses() const = 0;
    /// What another process needs, beside the handle, to go on with it.
    virtual Buffer save() = 0;

    [[nodiscard]] const Handle& handle() const { return handle_; }
    void close() { handle_ = Handle(); }

protected:
    /// Makes a read without MSG_DONTWAIT wait this long.
    void set_read_timeout(Duration timeout);

private:
    Handle handle_;
    std::optional<Duration> read_timeout_;
};

/// Whether only IPCSHUTDOWN is left after this result of a send or a receive.
constexpr bool ends_circuit(Sockerr result) {
    using enum Sockerr;
    return result == PeerAborted || result == AbortedHere || result == ConnectionLost ||
           result == TransportStopping || result == NoRoute || result == ConnectFailed || result == Refused ||
           result == X25Restart || result == NoSuchPvc || result == ProtocolError;
}

}  // namespace nsscope::endpoint
