#include "endpoint/traffic/faults.hpp"

#include <algorithm>
#include <charconv>
#include <numeric>
#include <stdexcept>

namespace nsscope::traffic {

void FaultPlan::add(std::string_view text) {
    const std::size_t sign = std::min(text.find('='), text.size());
    const auto* const named = std::find(misdeed_names.begin(), misdeed_names.end(), text.substr(0, sign));
    const std::string_view value = sign < text.size() ? text.substr(sign + 1) : "0.1";
    double chance = -1;
    const char* const end = std::from_chars(value.data(), value.data() + value.size(), chance).ptr;
    if (named == misdeed_names.end() || end != value.data() + value.size() || !(chance >= 0 && chance <= 1)) {
        throw std::invalid_argument(
            "a fault is delay, reset, clear, corrupt or stall, with its chance from 0 to 1, as in "
            "reset=0.05");
    }
    chances.at(static_cast<std::size_t>(named - misdeed_names.begin())) = chance;
    if (std::accumulate(chances.begin(), chances.end(), 0.0) > 1 + 1e-9) {
        throw std::invalid_argument(
            "a message gets one fault at most, so the chances may add up to 1 at most");
    }
}

std::mt19937_64 seeded(std::uint64_t seed, std::uint64_t circuit, std::uint32_t purpose) {
    std::seed_seq parts{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U),
                        static_cast<std::uint32_t>(circuit), purpose};
    return std::mt19937_64(parts);
}

Faults::Faults(const FaultPlan& plan, std::uint64_t circuit)
    : plan_(plan), engine_(seeded(plan.seed, circuit, 0)) {}

std::optional<Misdeed> Faults::draw() {
    // The standard's distributions differ between libraries.
    double point = static_cast<double>(engine_() >> 11U) * 0x1p-53;
    for (std::size_t i = 0; i < plan_.chances.size(); ++i) {
        point -= plan_.chances.at(i);
        if (point < 0) return static_cast<Misdeed>(i);
    }
    return std::nullopt;
}

void Faults::corrupt(Buffer& message) {
    const std::uint64_t bit = engine_() % (message.size() * 8);
    message[bit / 8] ^= static_cast<std::uint8_t>(1U << (bit % 8));
}

}  // namespace nsscope::traffic
