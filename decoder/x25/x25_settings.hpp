// What the network file says of X.25 networks and their circuits.
#pragma once

#include "decoder/core/address.hpp"
#include "decoder/core/text.hpp"
#include "decoder/link/hdlc.hpp"
#include "decoder/x25/x25_facilities.hpp"

namespace nsscope::x25 {

inline constexpr std::uint16_t standard_packet_size = 128;
inline constexpr std::uint8_t standard_window = 2;

/// What a call asks for, and the most that an answer grants.
struct FacilitySet {
    std::string name;
    std::uint16_t packet_size = standard_packet_size;
    std::uint8_t window = standard_window;
    Modulo modulo = Modulo::Eight;
    bool d_bit = true;
    FastSelect fast_select = FastSelect::No;
    bool reverse_charging = false;
};

/// T20 to T23 are from X.25 annex D, and T26 from ISO 8208.
struct Timers {
    Duration restart = std::chrono::seconds(180);
    Duration call = std::chrono::seconds(200);
    Duration reset = std::chrono::seconds(180);
    Duration clear = std::chrono::seconds(180);
    Duration interrupt = std::chrono::seconds(180);
};

enum class Role : std::uint8_t { Dte, Dce };

struct Network {
    std::string name = "X25NET";
    /// How the X.121 addresses on it begin.
    std::string prefix;
    Role role = Role::Dte;
    /// How many outgoing calls may be open at once.
    std::uint16_t channels = 4095;
    /// Without a set, calls ask for the standard values and answers grant whatever is asked.
    std::optional<FacilitySet> facilities;
    /// Takes the calls to nodes that have no XOT address.
    std::optional<SocketAddress> gateway;
    /// If there are any, only addresses that begin with one of them may call.
    std::vector<std::string> callers;
    /// RFC 1613 keeps restarts off the tunnel, but some programs expect them.
    bool send_restarts = false;
    Timers timers;
};

struct Pvc {
    struct End {
        std::string node;
        std::string interface = "Serial0";
        std::uint16_t channel = 1;
    };

    std::string name;
    End from;
    End to;
    FacilitySet facilities;
};

}  // namespace nsscope::x25
