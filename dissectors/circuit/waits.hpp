// Calls and requests that wait for an answer, so that a monitor is told of one as soon as its time is up.
#pragma once

#include <absl/container/btree_map.h>

#include "dissectors/context/context.hpp"

namespace nsscope {

/// It is empty unless the settings are `timely`. A circuit has one wait at most, and ends it as it closes.
class Waits {
public:
    /// `finding` is told once `limit` has passed since its time.
    void begin(const Context& context, CircuitId circuit, Duration limit, Finding finding);
    /// The wait starts afresh, unless it has been told.
    void postpone(CircuitId circuit, Stamp since);
    void end(CircuitId circuit) {
        if (!waits_.empty()) waits_.erase(circuit);
    }
    [[nodiscard]] bool was_told(CircuitId circuit) const;

    void advance(Context& context) {
        if (context.report.elapsed >= next_look_) tell_overdue(context);
    }
    static void finish(Context& /*context*/) {}
    [[nodiscard]] std::size_t weight() const { return waits_.size() * (sizeof(Wait) + entry_overhead); }

private:
    struct Wait {
        Finding finding;
        Duration limit{};
        bool told = false;
    };

    void tell_overdue(Context& context);

    absl::btree_map<CircuitId, Wait> waits_;
    Duration next_look_ = Duration::max();
};

}  // namespace nsscope
