// What a process keeps for RPM and the DS services. It stands for an MPE session: its lines and logons are
// its own.
#pragma once

#include <mutex>
#include <set>

#include "endpoint/common/refusal.hpp"
#include "endpoint/library/invocation.hpp"

namespace nsscope::endpoint {

/// A channel to the node that takes one request at a time. Its calls are made with the library's lock held,
/// let go of it while they wait, and throw `Refusal`.
class ServiceChannel {
public:
    /// `if_down` is the error for a node that is not there.
    explicit ServiceChannel(const Refusal& if_down);
    ServiceChannel(Handle channel, const Refusal& if_down)
        : channel_(std::move(channel)), if_down_(if_down.code) {}

    /// Sends the message, unless it is empty, and waits for the next one.
    wire::Message exchange(const wire::Message& message, Time deadline = never);
    /// The next message that is no notice. One with a result is thrown, unless that is a slave's rejection.
    Message ask(const wire::Message& request, Time deadline = never);
    Message ask(const Message& request);
    void tell(wire::Message message);
    /// Makes `ask` put this question first, the next time that it is called.
    void begin_with(wire::Message opening) { opening_ = std::move(opening); }
    [[nodiscard]] bool has_begun() const { return !opening_; }
    [[nodiscard]] bool has_closed() const;
    /// For a user that does not hold the lock.
    Handle release() { return std::move(channel_); }

private:
    Message reply_to(const wire::Message& request, Time deadline);

    Handle channel_;
    std::optional<wire::Message> opening_;
    std::int32_t if_down_;
    std::mutex turn_;
};

struct OpenLine {
    explicit OpenLine(std::string name);

    ServiceChannel channel;
    /// Or the name of its environment. In upper case.
    std::string device;
    /// At its far end, if that is known.
    std::string node;
    std::int16_t number = 0;
    /// From DSLINE's LOGON=.
    std::string logon;
    std::string password;
    /// Of the session that REMOTE HELLO opened.
    Buffer ticket;
    bool exclusive = false;
    bool has_slave = false;
    /// For PCHECK.
    std::int32_t ptop_status = 0;
    std::set<std::int16_t> files;
};

struct Remotes {
    /// In the order in which they were opened.
    std::vector<std::shared_ptr<OpenLine>> lines;
    /// The connections of children that depend on this process or are in its session, by descriptor.
    std::map<Buffer, std::shared_ptr<ServiceChannel>> children;
    /// The request that GET has given and that is not yet answered.
    std::optional<Message> got;
    /// For PCHECK of 0.
    std::int32_t ptop_status = 0;

    /// Each is null if there is none.
    [[nodiscard]] std::shared_ptr<OpenLine> line_named(std::string_view device) const;
    [[nodiscard]] std::shared_ptr<OpenLine> line_numbered(std::int32_t number) const;
    /// By a name that fills 8 characters, or else ends with a blank or NUL. No more of it is read than could
    /// be a line's.
    [[nodiscard]] std::shared_ptr<OpenLine> line_at(const void* name) const;
    /// To the node that started this process.
    ServiceChannel* parent();

private:
    std::optional<ServiceChannel> parent_;
};

/// The first call runs the commands in NETIPC_COMMANDS.
Remotes& remotes();

/// Runs `body` under the library's lock, and sets the condition code to CCE or CCL. Gives what it threw, or
/// 0. `internal` stands for any other exception.
std::int32_t run_service(std::int32_t internal, const std::function<void()>& body);

/// A name that ends with a blank or NUL, or after `most` characters.
std::string name_at(const void* text, std::size_t most);

}  // namespace nsscope::endpoint
