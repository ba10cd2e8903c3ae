// Misbehaviour on purpose, to try a peer's handling of errors.
#pragma once

#include <array>
#include <random>

#include "decoder/core/bytes.hpp"
#include "decoder/core/text.hpp"

namespace nsscope::traffic {

enum class Misdeed : std::uint8_t { Delay, Reset, Clear, Corrupt, Stall };
inline constexpr std::array<std::string_view, 5> misdeed_names{"delay", "reset", "clear", "corrupt", "stall"};

struct FaultPlan {
    /// By `Misdeed`: the share of messages that get it.
    std::array<double, misdeed_names.size()> chances{};
    /// Of a delay or a stall.
    Duration length = std::chrono::seconds(2);
    std::uint64_t seed = 1;

    /// Takes `KIND` or `KIND=CHANCE`. Throws `std::invalid_argument`.
    void add(std::string_view text);
};

/// The same plan and circuit give the same faults on every machine.
class Faults {
public:
    Faults(const FaultPlan& plan, std::uint64_t circuit);

    /// For the next message.
    std::optional<Misdeed> draw();
    /// Changes one bit.
    void corrupt(Buffer& message);
    [[nodiscard]] Duration length() const { return plan_.length; }

private:
    FaultPlan plan_;
    std::mt19937_64 engine_;
};

/// An engine for one use of a seed.
std::mt19937_64 seeded(std::uint64_t seed, std::uint64_t circuit, std::uint32_t purpose);

}  // namespace nsscope::traffic
