#include "dissectors/circuit/waits.hpp"

namespace nsscope {

void Waits::begin(const Context& context, CircuitId circuit, Duration limit, Finding finding) {
    finding.circuit = circuit;
    next_look_ = std::min(next_look_, context.report.elapsed + limit - context.age(finding.at));
    waits_.insert_or_assign(circuit, Wait{std::move(finding), limit});
}

void Waits::postpone(CircuitId circuit, Stamp since) {
    if (const auto found = waits_.find(circuit); found != waits_.end()) found->second.finding.at = since;
}

bool Waits::was_told(CircuitId circuit) const {
    const auto found = waits_.find(circuit);
    return found != waits_.end() && found->second.told;
}

void Waits::tell_overdue(Context& context) {
    constexpr Duration shortest_pause = std::chrono::milliseconds(100);
    next_look_ = Duration::max();
    for (auto& [circuit, wait] : waits_) {
        if (wait.told) continue;
        const Duration left = wait.limit - context.age(wait.finding.at);
        wait.told = left <= Duration{};
        if (wait.told) {
            context.find(std::move(wait.finding));
        } else {
            next_look_ = std::min(next_look_, context.report.elapsed + std::max(left, shortest_pause));
        }
    }
}

}  // namespace nsscope
