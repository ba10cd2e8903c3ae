// One of this node's DS lines: its carrier, the programs that have it open, and what the operator has set.
#pragma once

#include "endpoint/node/acceptor.hpp"
#include "endpoint/services/carriers/bisync_carrier.hpp"
#include "endpoint/services/line_server.hpp"

namespace nsscope::endpoint {

class DsLine {
public:
    /// A bisync line starts to listen, or opens its device. Throws `Failure` or `Refusal`.
    DsLine(Host& host, ServiceSettings::Line settings);
    ~DsLine();
    DsLine(const DsLine&) = delete;
    DsLine& operator=(const DsLine&) = delete;

    /// Takes the channel over. Throws `Refusal`, and then does not.
    void open(const std::shared_ptr<Program>& program, const wire::OpenLine& request);
    /// What DSCONTROL prints. Throws `Refusal`.
    std::string control(const wire::LineControl& request);

    [[nodiscard]] bool is_unused() const { return users_.empty() && closing_ == 0; }
    [[nodiscard]] std::string status() const;

private:
    using Settings = ServiceSettings::Line;
    struct User {
        std::shared_ptr<Program> program;
        bool exclusive = false;
        /// The remote node has been told of it.
        bool announced = false;
        bool waiting = true;
        /// Why it can do no more.
        std::optional<Refusal> trouble;
    };

    void dial(const wire::OpenLine& request);
    void adopt(const std::shared_ptr<Conversation>& conversation);
    void attach_station(std::unique_ptr<Stream> stream);
    void open_device();
    void announce(std::int32_t number, const wire::OpenLine& request, const Refusal* trouble);
    void pass_on(std::int32_t number, const ChannelMessage& received);
    void answer(std::int32_t number, const Message& reply);
    void leave(std::int32_t number);
    void hang_up_if_idle();
    void trace(const wire::LineControl& request);

    [[nodiscard]] bool is_up() const { return conversation_ && conversation_->is_up(); }
    [[nodiscard]] Station* station() const;
    [[nodiscard]] Occupancy own_users() const;
    [[nodiscard]] Occupancy remote_users() const;

    Host& host_;
    Settings settings_;
    std::shared_ptr<Conversation> conversation_;
    std::shared_ptr<LineRecorder> recorder_ = std::make_shared<LineRecorder>();
    std::optional<Acceptor> acceptor_;
    /// For a device whose station has gone down.
    Timer reopen_;
    std::map<std::int32_t, User> users_;
    std::int32_t last_user_ = 0;
    /// Users whose leaving is not yet confirmed.
    unsigned closing_ = 0;
    bool monitored_ = false;
};

}  // namespace nsscope::endpoint
