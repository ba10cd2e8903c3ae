// The ways in which `nsnode load` sends a message and gets it back.
#pragma once

#include "endpoint/traffic/access.hpp"
#include "endpoint/traffic/faults.hpp"

namespace nsscope::traffic {

/// One open circuit. Its calls throw `Failure`, or `std::runtime_error` for a DS service.
class Exchanger {
public:
    virtual ~Exchanger() = default;
    virtual void send(Bytes message) = 0;
    virtual Buffer receive(std::size_t size) = 0;
    /// Returns false if it has no reset that leaves it open.
    virtual bool reset() { return false; }
    /// Ends it in good order. Destroying it without this drops it. `last` says that no other is open.
    /// Returns how many bytes the peer had still sent.
    virtual std::size_t close(bool last) = 0;
};

/// Against a program that sends back what it gets.
std::unique_ptr<Exchanger> open_echo(const Access& access, Duration timeout);

struct DsTarget {
    std::string line;
    /// As REMOTE HELLO takes it; may be empty.
    std::string logon;
    std::string slave;
    std::size_t largest_message = 0;
};
// A process has a line only once, so it can have only one of these.
std::unique_ptr<Exchanger> open_ptop(const DsTarget& target);
std::unique_ptr<Exchanger> open_rfa(const DsTarget& target);

}  // namespace nsscope::traffic
