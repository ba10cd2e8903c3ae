// The facility field of X.25 call set-up and clearing packets (X.25 section 7).
#pragma once

#include "decoder/core/bytes.hpp"

namespace nsscope {

class Layer;

namespace x25 {

inline constexpr std::size_t longest_facility_field = 109;

enum class FastSelect : std::uint8_t { No = 0, Unrestricted = 2, Restricted = 3 };

/// A value for each direction of data.
struct FlowValues {
    std::uint8_t from_called = 0;
    std::uint8_t from_calling = 0;

    bool operator==(const FlowValues&) const = default;
};

/// The facilities that change how a circuit behaves. `describe_facilities` shows the others too.
struct Facilities {
    FastSelect fast_select = FastSelect::No;
    bool reverse_charging = false;
    /// Exponents of two.
    std::optional<FlowValues> packet_size_log2;
    std::optional<FlowValues> window;
    /// False if the last facility runs past the end of the field.
    bool complete = true;
};

Facilities parse_facilities(Bytes field);
Buffer encode(const Facilities& facilities);
void describe_facilities(Bytes field, const Layer& layer);

}  // namespace x25
}  // namespace nsscope
