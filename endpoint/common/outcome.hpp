// How a call ended, and the exception that carries a failure to the edge of the library or the node.
#pragma once

#include <chrono>
#include <exception>
#include <string>
#include <tuple>

#include "decoder/core/text.hpp"
#include "decoder/ns/netipc.hpp"

namespace nsscope::endpoint {

using netipc::Sockerr;
using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;
inline constexpr Time never = Time::max();

/// The X.25 protocol module's errors. The manual lists none for TCP.
enum class Pmerr : std::uint16_t {
    None = 0,
    ClearArrived = 2,
    CatchAllTaken = 3,
    AddressTaken = 4,
    NoAddressKey = 5,
    StoppingInAccept = 7,
    StoppingInTransfer = 8,
    ResetSent = 10,
    ResetArrived = 11,
    InterruptArrived = 12,
    NoFacilitySet = 14,
    NoFreeChannel = 16,
    CallRefused = 18,
    CallerCleared = 19,
    SendLength = 20,
    NoDBit = 22,
    SendDuringReset = 24,
    InterruptDuringReset = 26,
    InterruptBarred = 27,
    ResetBarred = 28,
    PvcTaken = 32,
    ResetUnconfirmed = 33,
    InterruptUnconfirmed = 34,
    ClearUnconfirmedAtDte = 35,
    Inactivity = 36,
    ClearUnconfirmedAtDce = 37,
    OtherNetwork = 41,
    RestartArrived = 43,
    RestartSent = 44,
    NoSuchPvc = 47,
};

struct Outcome {
    Sockerr result = Sockerr::Ok;
    Pmerr pmerr = Pmerr::None;
    /// What the number alone does not say: the cause, and the next step.
    std::string reason;

    [[nodiscard]] bool is_ok() const { return result == Sockerr::Ok; }
    auto fields() { return std::tie(result, pmerr, reason); }
};

class Failure : public std::exception {
public:
    explicit Failure(Outcome outcome) : outcome_(std::move(outcome)) {}
    [[nodiscard]] const Outcome& outcome() const { return outcome_; }
    [[nodiscard]] const char* what() const noexcept override { return outcome_.reason.c_str(); }

private:
    Outcome outcome_;
};

[[noreturn]] inline void fail(Sockerr result, std::string reason = {}, Pmerr pmerr = Pmerr::None) {
    throw Failure({result, pmerr, std::move(reason)});
}

inline void insist(bool condition, Sockerr otherwise, const char* reason = "") {
    if (!condition) fail(otherwise, reason);
}

/// Runs `work`, and gives how it ended.
template <typename Work>
Outcome outcome_of(Work work) {
    try {
        work();
        return {};
    } catch (const Failure& failure) {
        return failure.outcome();
    }
}

inline std::string error_text(int number = errno) { return std::generic_category().message(number); }

}  // namespace nsscope::endpoint
