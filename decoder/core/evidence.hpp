#pragma once

#include <cstdint>
#include <string_view>

namespace nsscope {

/// How a thing that we show is known.
enum class Evidence : std::uint8_t {
    Decoded,    ///< read from a layout that is public
    Inferred,   ///< deduced from decoded events
    Reference,  ///< this project's own format
    Guess,      ///< an unconfirmed layout whose self-checks hold
};

constexpr std::string_view to_string(Evidence evidence) {
    switch (evidence) {
        case Evidence::Decoded: return "decoded";
        case Evidence::Inferred: return "inferred";
        case Evidence::Reference: return "reference";
        case Evidence::Guess: return "guess";
    }
    return {};
}

}  // namespace nsscope
