// What two ends agree on in a call (X.25 sections 5.2 and 6.12), and why a call cannot be taken.
#pragma once

#include "endpoint/machines/x25/diagnostic.hpp"

namespace nsscope::endpoint {

struct Flow {
    std::uint16_t packet_size = x25::standard_packet_size;
    std::uint8_t window = x25::standard_window;
};

struct Terms {
    Modulo modulo = Modulo::Eight;
    Flow from_calling;
    Flow from_called;
    bool d_bit = true;
    x25::FastSelect fast_select = x25::FastSelect::No;

    static Terms of(const x25::FacilitySet& set);
    /// Packet sizes and windows, which RFC 1613 wants stated in every call.
    [[nodiscard]] x25::Facilities flow_facilities() const;
    [[nodiscard]] std::size_t longest_user_data() const {
        return fast_select == x25::FastSelect::No ? 16 : 128;
    }
};

/// The facility field of an outgoing call: that of the set, and then the program's own.
Buffer call_facilities(const x25::FacilitySet& set, Bytes more);
/// Sets `terms` to what an incoming call can be granted, within `limit` if there is one.
std::optional<Objection> negotiate_call(const x25::Packet& call, const std::optional<x25::FacilitySet>& limit,
                                        Terms& terms);
/// Changes the `terms` that a call asked for to those of its answer.
std::optional<Objection> negotiate_answer(const x25::Packet& accept, Terms& terms);

}  // namespace nsscope::endpoint
