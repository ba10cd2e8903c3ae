// Seeded input for property tests. The seed is fixed, so a failure repeats.
#pragma once

#include <random>

#include "decoder/core/bytes.hpp"

namespace nsscope::test {

class Random {
public:
    Random() = default;
    explicit Random(std::uint64_t seed) : engine_(seed) {}

    /// From 0 to `limit` - 1.
    std::size_t below(std::size_t limit) { return engine_() % limit; }
    std::uint8_t byte(std::size_t limit = 256) { return static_cast<std::uint8_t>(below(limit)); }
    std::uint16_t word(std::size_t limit = 65536) { return static_cast<std::uint16_t>(below(limit)); }
    /// From `least` to `most`.
    std::size_t between(std::size_t least, std::size_t most) { return least + below(most - least + 1); }
    bool chance(std::size_t percent) { return below(100) < percent; }
    template <typename Items>
    auto pick(const Items& items) {
        return *(items.begin() + static_cast<std::ptrdiff_t>(below(items.size())));
    }
    bool flip() { return below(2) == 0; }

    Buffer bytes(std::size_t count) {
        Buffer result(count);
        for (std::uint8_t& each : result) each = byte();
        return result;
    }
    /// With up to three bytes changed, and sometimes cut.
    Buffer damage(Buffer bytes) {
        for (std::size_t count = below(4); count > 0 && !bytes.empty(); --count) {
            bytes[below(bytes.size())] = flip() ? byte() : byte(4);
        }
        if (below(4) == 0) bytes.resize(below(bytes.size() + 1));
        // An exact allocation lets AddressSanitizer see any read past the end.
        return {bytes.begin(), bytes.end()};
    }
    template <typename Items>
    void shuffle(Items& items) {
        for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
    }

private:
    std::mt19937_64 engine_{3000};
};

}  // namespace nsscope::test
