// What `watch` counts, in Prometheus's text format. docs/watching.md lists the metrics for users.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "capture/source.hpp"
#include "cli/monitor/alerts.hpp"
#include "dissectors/filter/selection.hpp"
#include "dissectors/results/directory.hpp"

namespace nsscope::monitor {

/// A service keeps its labels for good, so that no counter falls. Once there is no room, new ones count as
/// "other".
class Metrics {
public:
    Metrics();

    void add_frame(std::size_t length);
    /// The analysis must have findings and measures.
    void add(const Report& report, const Selection& selection, const Directory& directory);
    void add(const Finding& finding) { findings_[{finding.fault, finding.severity()}] += finding.count; }

    [[nodiscard]] std::string text(const Incidents& incidents, std::optional<capture::Drops> drops,
                                   const AlertCounts& alerts) const;

private:
    /// In seconds.
    static constexpr std::array bounds{0.001, 0.005, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 30.0, 60.0};

    struct Service {
        std::string labels;
        std::uint64_t circuits = 0;
        std::uint64_t failures = 0;
        std::uint64_t open = 0;
        Both<Side, std::uint64_t> bytes;
        /// By the first of `bounds` that holds them.
        std::array<std::uint64_t, bounds.size() + 1> replies{};
        double reply_seconds = 0;
    };
    struct OpenCircuit {
        WatchKey key{};
        /// Its service's, until that has been looked for with the room that data deserves.
        std::string labels;
        /// An index of `services_`.
        std::size_t service = 0;
        bool counted = false;
        bool failed = false;
    };

    /// Null if it is not known, or not selected.
    OpenCircuit* counted_circuit(CircuitId id, const Selection& selection, bool has_data);
    void append_services(std::string& text) const;
    void append_findings(std::string& text, const Incidents& incidents) const;

    /// The first is "other".
    std::vector<Service> services_;
    absl::flat_hash_map<WatchKey, std::size_t> indexes_;
    absl::flat_hash_map<CircuitId, OpenCircuit> circuits_;
    std::map<std::pair<const Fault*, Severity>, std::uint64_t> findings_;
    std::uint64_t frames_ = 0;
    std::uint64_t bytes_ = 0;
};

}  // namespace nsscope::monitor
