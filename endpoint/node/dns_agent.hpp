// The last way to find a node: the hosts file and DNS. Each question has a thread, since the C library's
// resolver cannot be polled.
#pragma once

#include "endpoint/node/retries.hpp"

namespace nsscope::endpoint {

class DnsAgent {
public:
    explicit DnsAgent(Loop& loop) : loop_(loop) {}

    /// `failure` says why the other ways did not find it.
    void locate(const std::string& name, const Outcome& failure, OnLocated on_located);

private:
    struct Question {
        Question(Loop& loop, Handle own, const Callback& conclude)
            : channel(std::move(own)), watch(loop, channel, conclude), timer(loop, conclude) {}
        /// The thread answers here, so it needs nothing of a node that has stopped meanwhile.
        Handle channel;
        Watch watch;
        Timer timer;
    };

    Loop& loop_;
    std::map<std::uint64_t, Question> questions_;
    std::uint64_t last_ = 0;
};

}  // namespace nsscope::endpoint
