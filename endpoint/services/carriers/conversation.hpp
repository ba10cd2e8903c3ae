// Messages between two nodes on one carrier: the greeting, continuation, and replies matched to requests. On
// a bisync line both ends may serve and both may call.
#pragma once

#include <map>

#include "endpoint/services/carriers/carrier.hpp"

namespace nsscope::endpoint {

/// Takes the reply to one request.
using Respond = std::function<void(Message)>;

/// What answers one caller. It is destroyed when that caller goes.
class Server {
public:
    virtual ~Server() = default;
    /// May respond later, or throw `Refusal` in place of responding.
    virtual void serve(const Message& request, const Respond& respond) = 0;
    /// Whether anyone would lose by its end.
    [[nodiscard]] virtual bool is_in_use() const = 0;
};

class Conversation : public std::enable_shared_from_this<Conversation> {
public:
    /// `peer` names the other node, for logs and for slowing its logons.
    Conversation(Loop& loop, std::string peer, std::function<void(Conversation&)> on_retire);

    void attach(std::unique_ptr<Carrier> carrier);
    /// Each caller that hails gets the greeting and a new server, unless that is null.
    void offer(Message greeting, std::function<std::shared_ptr<Server>()> make_server);

    /// Calls back once the peer has greeted, or with the reason why it will not.
    void await_greeting(Duration limit, std::function<void(const Refusal*)> callback);
    /// Only once greeted. If the carrier fails, or stays silent for `patience`, the reply says so.
    void request(Message message, Duration patience, Respond on_reply);
    void notify(const Message& message) { send(message); }

    void set_line_buffer(std::int32_t words) { largest_frame_ = bytes_in(words); }
    /// After what was sent.
    void close();
    /// The callbacks learn of it from the loop.
    void fail(const Refusal& trouble);

    [[nodiscard]] bool is_up() const { return !trouble_ && !closing_; }
    [[nodiscard]] const std::string& peer() const { return peer_; }
    [[nodiscard]] const Message* greeting() const { return heard_ ? &*heard_ : nullptr; }
    [[nodiscard]] Server* server() const { return server_.get(); }
    [[nodiscard]] Carrier* carrier() const { return carrier_.get(); }

    /// It came from a caller, and counts against the limit on those.
    bool admitted = false;
    Respond on_notice;
    std::function<void(const Refusal&)> on_down;
    /// Gets each message, and whether it is going out.
    std::function<void(const Message&, bool)> monitor;

private:
    struct Pending {
        Message request;
        Duration patience{};
        Respond on_reply;
    };

    void greet();
    void take_frame(Bytes bytes);
    void take(const Message& message);
    void serve(const Message& request);
    void send(const Message& message);
    void restart_timer();
    void expire();

    std::string peer_;
    std::function<void(Conversation&)> on_retire_;
    std::unique_ptr<Carrier> carrier_;
    Timer timer_;
    std::size_t largest_frame_ = bytes_in(smallest_line_buffer);
    /// Of the frames that were continued.
    Buffer body_;

    Message own_greeting_;
    std::function<std::shared_ptr<Server>()> make_server_;
    std::shared_ptr<Server> server_;
    /// Counts callers, so that a late reply does not reach the next.
    unsigned caller_ = 0;
    std::size_t in_service_ = 0;

    std::optional<Message> heard_;
    std::vector<std::function<void(const Refusal*)>> awaiting_;
    std::map<std::uint16_t, Pending> pending_;
    std::uint16_t last_number_ = 0;

    bool closing_ = false;
    std::optional<Refusal> trouble_;
};

}  // namespace nsscope::endpoint
