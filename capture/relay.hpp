#pragma once

#include <thread>
#include <vector>

#include "capture/common/descriptor.hpp"

namespace nsscope::capture {

/// Copies a stream into a pipe of our own, on a thread.
///
/// Telling a stream's format uses up its first bytes, and both libraries want to read those themselves; the
/// relay puts them back. Stopping it also ends a library's blocked read, which nothing else can.
class Relay {
public:
    Relay(Descriptor input, std::vector<char> already_read);
    ~Relay();
    Relay(const Relay&) = delete;
    Relay& operator=(const Relay&) = delete;

    /// The end to read from. Call once.
    Descriptor take_output() { return std::move(output_); }
    /// The reader sees the end of the stream.
    void stop();

private:
    Descriptor output_;
    Descriptor stop_signal_;
    std::thread thread_;
};

}  // namespace nsscope::capture
