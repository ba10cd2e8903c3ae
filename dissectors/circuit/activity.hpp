// How much each host and service sends, period by period, to find those that fall silent or change their
// pace.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "dissectors/context/context.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault host_quiet{
    "host-quiet", Severity::Warning,
    "Unless its work has simply ended, check whether the node has halted, and the path and the mirror port."};
inline constexpr Fault service_quiet{
    "service-quiet", Severity::Warning,
    "Unless its work has simply ended, check whether its callers and its program still run."};
inline constexpr Fault rate_changed{
    "rate-changed", Severity::Note,
    "Look at `nsscope stats` for that time. If such changes are usual here, raise --threshold."};
}  // namespace faults

class Activity {
public:
    /// Counts a packet.
    void add(Context& context, const IpAddress& host) {
        if (!count(context, host_key(host))) enrol(context, host_key(host), {.name = to_string(host)});
    }
    void add(Context& context, const Endpoint& host) {
        if (!count(context, host_key(host))) enrol(context, host_key(host), {.name = host.node()});
    }
    /// Counts data from the circuit's called side.
    void add_service(Context& context, const CircuitInfo& circuit);

    void advance(Context& context) {
        if (context.report.elapsed >= period_end_) end_periods(context);
    }
    static void finish(Context& /*context*/) {}
    [[nodiscard]] std::size_t weight() const { return senders_.size() * 2 * sizeof(Sender); }

private:
    struct Sender {
        /// A host's address, or a service's label.
        std::string name;
        /// Of a service.
        std::optional<WatchKey> host;
        Stamp last;
        /// In this period.
        std::uint64_t packets = 0;
        RateAverage average;
        // The latest periods in a row in which it sent anything, sent nothing, and kept its pace.
        std::uint32_t active = 0;
        std::uint32_t silent = 0;
        std::uint32_t steady = 0;
        /// Of a host.
        bool serves = false;
        bool told_quiet = false;
        bool told_rate = false;
    };

    /// Returns false if the sender is not known.
    bool count(Context& context, WatchKey key) {
        const auto found = senders_.find(key);
        if (found == senders_.end()) return false;
        ++found->second.packets;
        found->second.last = context.now;
        if (std::exchange(found->second.told_quiet, false)) context.note_sign(Sign::Kind::Heard, key);
        return true;
    }
    void enrol(Context& context, WatchKey key, Sender sender);
    void end_periods(Context& context);
    void end_period(Context& context);
    static void check_pace(Context& context, WatchKey key, Sender& sender);
    [[nodiscard]] bool has_gone_quiet(const Sender& sender) const;
    static Finding quiet_finding(const Context& context, WatchKey key, const Sender& sender);

    absl::flat_hash_map<WatchKey, Sender> senders_;
    /// Since the first frame.
    Duration period_end_{};
};

}  // namespace nsscope
