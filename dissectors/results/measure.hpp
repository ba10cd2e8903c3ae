// What the analyzer counts for the network views. It only reports these; `Topology` adds them up.
#pragma once

#include "dissectors/model/circuit_info.hpp"

namespace nsscope {

enum class Metric : std::uint8_t {
    // Between two systems.
    Packet,
    Payload,
    Request,  ///< one that a decoded protocol marks as such
    Turn,     ///< data from the side that spoke first, after the other's: probably a request
    Call,
    Answer,
    RoundTrip,
    Unreachable,
    Closed,
    Sighting,  ///< ARP or Probe ties the source address to the route's station
    // On a line.
    Information,
    Supervisory,
    Unnumbered,
    Nak,
    Retry,
    GoodCheck,
    BadCheck,
    FormatError,
    Up,
    Down,
};

constexpr bool is_of_line(Metric metric) { return metric >= Metric::Information; }

struct IpMeasure {
    Metric metric = Metric::Packet;
    Route route;
    IpAddress source;
    IpAddress destination;
    std::uint8_t time_to_live = 0;
    /// Bytes or nanoseconds.
    std::uint64_t amount = 0;
};

struct CircuitMeasure {
    Metric metric = Metric::Packet;
    CircuitId circuit = 0;
    /// The side that sent.
    Side side = Side::Caller;
    Stamp at;
    /// Bytes or nanoseconds.
    std::uint64_t amount = 0;
    Closing::Kind closing = Closing::Kind::Unseen;
    x25::Reason reason;
    /// Of a payload: its service shows its requests.
    bool counts_requests = false;
};

struct LineMeasure {
    Metric metric = Metric::Up;
    Route route;
    /// Why it went up or down; a string literal.
    std::string_view reason;
};

struct Measures {
    /// Comes before a circuit's measures, and again if what is known of its ends changes.
    std::vector<CircuitInfo> opened;
    std::vector<IpMeasure> of_ip;
    std::vector<CircuitMeasure> of_circuits;
    std::vector<LineMeasure> of_lines;

    void clear() {
        opened.clear();
        of_ip.clear();
        of_circuits.clear();
        of_lines.clear();
    }
};

}  // namespace nsscope
