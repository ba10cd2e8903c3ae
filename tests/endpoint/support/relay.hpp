// The wire between two bisync stations, which a test can make a bad one.
#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <thread>

#include "tests/endpoint/support/plain_socket.hpp"

namespace nsscope::test {

class Relay {
public:
    /// Changes what one read gave, on its way from the first end to the second.
    using Fault = std::function<void(std::string&)>;

    /// A null modem: two terminals, each of which reads what the other is given. Devices 2 and 3 are a tap,
    /// and read what 0 and 1 send for as long as they have room.
    Relay();
    /// Takes one connection at `from`, and passes it on to `to`.
    Relay(const std::string& host, int from, int to, Fault fault);
    ~Relay();
    Relay(const Relay&) = delete;
    Relay& operator=(const Relay&) = delete;

    [[nodiscard]] const std::string& device(std::size_t end) const { return devices_.at(end); }

private:
    void copy(std::array<int, 2> ends, const Fault& fault, std::array<int, 2> taps = {-1, -1}) const;

    std::vector<std::string> devices_;
    std::vector<endpoint::Handle> handles_;
    std::atomic<bool> stopping_ = false;
    std::thread thread_;
};

}  // namespace nsscope::test
