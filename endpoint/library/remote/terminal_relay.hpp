// This process's standard input and output as the terminal of an RPM child. It has the library's only thread,
// since the child must be heard whatever the program is doing.
#pragma once

#include <thread>

#include "endpoint/library/remote/remotes.hpp"

namespace nsscope::endpoint {

class TerminalRelay {
public:
    /// `channel` is a connection of its own to the child's RPM service.
    explicit TerminalRelay(std::shared_ptr<ServiceChannel> channel);
    ~TerminalRelay();
    TerminalRelay(const TerminalRelay&) = delete;
    TerminalRelay& operator=(const TerminalRelay&) = delete;

    /// For RPMCREATE. Empty if the other node is too old to have terminals.
    [[nodiscard]] const Buffer& ticket() const { return ticket_; }
    /// Once the child exists. It then goes on by itself, until the child or this process ends.
    void start();
    /// Waits for the last output of a child that has ended.
    void finish();

private:
    std::shared_ptr<ServiceChannel> channel_;
    Buffer ticket_;
    std::thread thread_;
};

}  // namespace nsscope::endpoint
