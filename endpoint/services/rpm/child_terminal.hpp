// The terminal of a child in a session that REMOTE HELLO opened. It is a pseudo-terminal, whose far side the
// creator's library works over a connection of its own.
#pragma once

#include "endpoint/services/carriers/conversation.hpp"

namespace nsscope::endpoint {

class ChildTerminal {
public:
    ChildTerminal(Loop& loop, Conversation& creator);

    /// For the child's $STDIN or $STDLIST. Throws `Refusal`.
    Handle device();
    void child_started(pid_t child);
    /// The connection closes once the last output has been fetched.
    void child_ended();
    /// From now on output is dropped, and input is at its end.
    void creator_left();
    [[nodiscard]] bool is_taken() const { return child_ != 0; }

    /// The reply to $STDLIST.
    Message take_output();
    /// Nothing is the end of the file.
    void type(Bytes input);

private:
    void tell_ready();
    void look_for_reader();

    Loop& loop_;
    Conversation* creator_;
    Handle master_;
    Handle slave_;
    std::optional<Watch> output_;
    Timer timer_;
    Timer closer_;
    Duration pause_{};
    pid_t child_ = 0;
    bool told_ready_ = false;
    bool is_read_ = false;
    /// Once the child has ended: how often output may still be fetched. What it started may write for ever.
    std::optional<unsigned> fetches_left_;
};

}  // namespace nsscope::endpoint
