// Adds the analyzer's measures up into systems, lines and the flows between them, for the NETMON-style views.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <functional>
#include <map>
#include <memory>

#include "dissectors/results/report.hpp"

namespace nsscope {

/// Delays, of which a bounded and evenly spread sample is kept.
class Delays {
public:
    void add(Duration delay);
    void merge(const Delays& more);

    [[nodiscard]] std::uint64_t count() const { return count_; }
    [[nodiscard]] std::optional<Duration> least() const { return least_; }
    [[nodiscard]] std::optional<Duration> median() const;
    /// Whether the median comes from all of them.
    [[nodiscard]] bool is_exact() const { return kept_.size() == count_; }

private:
    std::vector<Duration> kept_;
    std::uint64_t count_ = 0;
    std::uint64_t stride_ = 1;
    std::optional<Duration> least_;
};

class Topology {
public:
    /// Indexes of `systems()` and `lines()`, in order of first sight.
    enum class SystemId : std::uint32_t {};
    enum class LineId : std::uint32_t {};

    enum class Rates : std::uint8_t { Ignored, Kept };

    struct Second {
        /// Since the first frame.
        std::int64_t number = 0;
        std::uint64_t packets = 0;
    };

    struct System {
        std::string address;
        /// A bisync station's.
        std::string id;
        /// A multicast or broadcast address.
        bool group = false;
        /// Where ARP or Probe places it.
        std::optional<MacAddress> station;
        /// The latest seconds in which it sent anything, if rates are kept.
        std::vector<Second> sent;
    };

    /// One direction of a line.
    struct LineDirection {
        LineId line{};
        End from = End::A;

        [[nodiscard]] LineDirection reversed() const { return {line, other(from)}; }
        auto operator<=>(const LineDirection&) const = default;
    };

    struct Line {
        /// From end A.
        Route route;
        /// How often each end gave `Metric::Packet`, and each line `Metric`.
        Both<End, std::array<std::uint64_t, code_of(Metric::Down) - code_of(Metric::Information) + 2>> counts;
        /// Where the wire has said so, and why.
        std::optional<bool> up;
        std::string_view reason;
        FrameNumber last = 0;

        static std::size_t place_of(Metric metric) {
            return is_of_line(metric) ? std::size_t{1} + code_of(metric) - code_of(Metric::Information) : 0;
        }
        void add(End end, Metric metric) { ++counts[end].at(place_of(metric)); }
        [[nodiscard]] std::uint64_t count(End end, Metric metric) const {
            return counts[end].at(place_of(metric));
        }
        [[nodiscard]] std::uint64_t frames(End end) const {
            return count(end, Metric::Packet) + count(end, Metric::Information) +
                   count(end, Metric::Supervisory) + count(end, Metric::Unnumbered);
        }
    };

    /// What one system sent to another.
    struct Traffic {
        std::uint64_t packets = 0;
        std::uint64_t bytes = 0;
        std::uint64_t requests = 0;
        std::uint64_t turns = 0;
        std::uint64_t resends = 0;
        std::uint64_t calls = 0;
        std::uint64_t answered = 0;
        std::uint64_t refused = 0;
        std::uint64_t unanswered = 0;
        std::uint64_t closed = 0;
        /// Some of its payload shows nothing about requests.
        bool opaque = false;
        /// The network has said that the receiver cannot be reached, and nothing has come from it since.
        bool unreachable = false;
        std::uint8_t time_to_live = 0;
        Delays round_trips;
        /// The directions of lines that it took, and the last frame on each.
        std::vector<std::pair<LineDirection, FrameNumber>> directions;

        void merge(const Traffic& more);
    };

    struct Flow {
        SystemId from{};
        SystemId to{};
        Traffic traffic;
        FrameNumber last = 0;
        /// The route of its latest IP packet, which the next will nearly always share.
        std::optional<Route> route;
        LineDirection direction;
    };

    /// A line or a circuit going up or down.
    struct Event {
        Stamp at;
        bool up = false;
        LineId line{};
        std::string_view why;
        // Of a circuit.
        std::optional<CircuitId> circuit;
        Both<Side, SystemId> systems;
        Transport transport = Transport::Tcp;
        std::uint16_t called_address = 0;
        Closing::Kind closing = Closing::Kind::Unseen;
        Side side = Side::Caller;
        x25::Reason reason;
    };

    explicit Topology(Rates rates = Rates::Ignored) : rates_(rates) {}

    /// Each flow and event then counts as `weight` of them against the limits.
    void set_weight(std::size_t weight) { weight_ = weight; }
    /// Counts what belongs to the frames that `wanted` picks, or to all if it is empty.
    void add(const Report& report, const std::function<bool(FrameNumber)>& wanted = {});

    [[nodiscard]] const std::vector<System>& systems() const { return systems_; }
    [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }
    [[nodiscard]] const std::vector<Flow>& flows() const { return flows_; }
    [[nodiscard]] const std::deque<Event>& events() const { return events_; }
    /// For one who tells them as they come.
    void forget_events() { events_.clear(); }
    [[nodiscard]] Stamp last() const { return last_; }
    [[nodiscard]] std::uint64_t circuits_with_gaps() const { return circuits_with_gaps_; }
    [[nodiscard]] std::uint64_t dropped_events() const { return dropped_events_; }
    /// Whether traffic was forgotten because there were too many flows.
    [[nodiscard]] bool overflowed() const { return overflowed_; }

private:
    struct OpenCircuit {
        /// By the side that sends. A tunnel has none.
        std::optional<Both<Side, std::size_t>> flows;
        LineDirection direction;
        Transport transport = Transport::Tcp;
        bool counts_requests = false;
        std::uint16_t called_address = 0;
    };

    SystemId system_at(const std::string& address);
    std::size_t flow_between(SystemId from, SystemId to);
    LineDirection direction_of(const Route& route);
    Flow& flow_of(const IpMeasure& measure);
    void count_packet(Flow& flow);
    /// Keeps half of the flows and of the lines, those with data before others and then those used last, and
    /// numbers everything afresh.
    void forget_oldest();

    void open(const CircuitInfo& circuit);
    void add(const IpMeasure& measure);
    void add(const CircuitMeasure& measure, const OpenCircuit& circuit);
    void add(const LineMeasure& measure, Stamp at);
    void add_of_tunnel(const CircuitMeasure& measure, const OpenCircuit& tunnel);
    void close(const CircuitMeasure& measure, const OpenCircuit& circuit);
    void set_state(LineId line, bool up, std::string_view why, Stamp at);
    void log(const CircuitMeasure& measure, const OpenCircuit& circuit);
    void log(const Event& event);

    std::vector<System> systems_;
    std::vector<Line> lines_;
    std::vector<Flow> flows_;
    std::deque<Event> events_;

    absl::flat_hash_map<std::string, SystemId> system_ids_;
    absl::flat_hash_map<std::pair<SystemId, SystemId>, std::size_t> flow_indexes_;
    /// The same by the bytes of both IP addresses, which saves spelling them for each packet.
    absl::flat_hash_map<std::uint64_t, std::size_t> ipv4_flow_indexes_;
    absl::flat_hash_map<std::array<std::uint64_t, 4>, std::size_t> ipv6_flow_indexes_;
    /// By the route from either end.
    absl::flat_hash_map<Route, LineDirection> directions_;
    absl::flat_hash_map<CircuitId, OpenCircuit> circuits_;
    /// Under a filter, those of which nothing has been wanted yet.
    absl::flat_hash_map<CircuitId, std::shared_ptr<const CircuitInfo>> unwanted_;

    Rates rates_;
    std::size_t weight_ = 1;
    Stamp last_;
    std::uint64_t circuits_with_gaps_ = 0;
    std::uint64_t dropped_events_ = 0;
    bool overflowed_ = false;
};

}  // namespace nsscope
