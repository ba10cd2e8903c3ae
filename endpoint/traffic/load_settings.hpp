#pragma once

#include <string>

#include "decoder/core/bytes.hpp"
#include "decoder/core/text.hpp"

namespace nsscope::traffic {

/// The defaults are for a machine of 1988 on a slow line.
struct LoadSettings {
    enum class Kind : std::uint8_t { NetIpc, Ptop, Rfa };
    enum class Pattern : std::uint8_t { Random, Text, Repeated };

    Kind service = Kind::NetIpc;
    std::size_t circuits = 1;
    std::size_t least_size = 256;
    std::size_t most_size = 256;
    Pattern pattern = Pattern::Random;
    Buffer repeated;
    /// Exchanges a second, of all circuits together; 0 for no limit.
    double rate = 2;
    /// Of each circuit. With neither, 10.
    std::optional<std::uint64_t> count;
    std::optional<Duration> duration;

    std::string line;
    std::string logon;
    std::string slave = "DSTES";
    bool json = false;

    // These throw `std::invalid_argument`.
    /// `N` or `LEAST-MOST`.
    void set_sizes(std::string_view text);
    void set_pattern(std::string_view text);
};

}  // namespace nsscope::traffic
