// A program's connection to an RPM service. It lasts as long as the program's channel, and a dependent child
// with it.
#pragma once

#include "endpoint/services/host.hpp"

namespace nsscope::endpoint {

class RpmCall : public std::enable_shared_from_this<RpmCall> {
public:
    RpmCall(std::shared_ptr<Program> program, std::shared_ptr<Conversation> conversation)
        : program_(std::move(program)), conversation_(std::move(conversation)) {}
    // NOLINTNEXTLINE(bugprone-exception-escape): setting an Asio timer fails only for lack of memory.
    ~RpmCall() { conversation_->close(); }
    RpmCall(const RpmCall&) = delete;
    RpmCall& operator=(const RpmCall&) = delete;

    /// `retire` destroys it.
    void start(Duration greeting_timeout, const Callback& retire);

private:
    void pass_on(const ChannelMessage& received);
    void tell(const Message& message) { program_->send(wire::ServiceMessage{reference::encode(message)}); }

    std::shared_ptr<Program> program_;
    std::shared_ptr<Conversation> conversation_;
};

}  // namespace nsscope::endpoint
