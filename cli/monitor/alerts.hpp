// Where `watch` sends its bulletins besides standard output. Nothing here waits, so capture is never held up.
#pragma once

#include <sys/types.h>

#include <deque>
#include <set>

#include "capture/common/descriptor.hpp"
#include "dissectors/views/incidents.hpp"

namespace nsscope::monitor {

using Steady = std::chrono::steady_clock;

/// Lets a burst of each severity through, and then a few a minute.
class AlertLimiter {
public:
    bool admits(const Bulletin& bulletin, Steady::time_point now);

private:
    /// By severity: when all that has passed would have been paid for.
    std::array<Steady::time_point, 3> paid_until_{};
    /// Whoever has heard of an incident hears that it has cleared.
    std::set<std::uint64_t> admitted_;
};

struct AlertCounts {
    /// By the limit on their rate.
    std::uint64_t held_back = 0;
    std::uint64_t failed = 0;
    std::string last_failure;

    void fail(std::string why) {
        ++failed;
        last_failure = std::move(why);
    }
};

/// Writes to the socket itself, since syslog(3) blocks while the daemon does not read.
class SystemLog {
public:
    SystemLog();
    void send(const Bulletin& bulletin, const Clock& clock, AlertCounts& counts) const;

private:
    capture::Descriptor socket_;
};

/// Runs a program once for each alert, one at a time and in order.
class AlertProgram {
public:
    /// Throws `std::invalid_argument` if it cannot be run.
    explicit AlertProgram(std::string path);
    /// Kills a run that has not ended.
    ~AlertProgram();
    AlertProgram(const AlertProgram&) = delete;
    AlertProgram& operator=(const AlertProgram&) = delete;

    void send(std::string input, AlertCounts& counts);
    /// Call several times a second.
    void advance(AlertCounts& counts);
    /// Gives what is left a few seconds.
    void finish(AlertCounts& counts);

private:
    void start(const std::string& input, AlertCounts& counts);
    void collect(AlertCounts& counts);

    std::string path_;
    std::deque<std::string> waiting_;
    pid_t running_ = 0;
    Steady::time_point deadline_;
};

}  // namespace nsscope::monitor
