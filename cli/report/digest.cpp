#include "cli/report/digest.hpp"

#include <algorithm>

#include "dissectors/model/limits.hpp"

namespace nsscope::cli {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_periods = 150;
/// Each is a multiple of the one before.
constexpr auto round_periods = std::to_array<Duration>(
    {1ms, 5ms, 10ms, 50ms, 100ms, 500ms, 1s, 5s, 10s, 30s, 1min, 5min, 10min, 30min, 1h, 3h, 6h, 12h, 24h});

constexpr std::size_t first_calls = 5;
constexpr std::size_t last_calls = 12;
constexpr std::size_t most_ladders = 20;

}  // namespace

void Timeline::add(Stamp at, Duration elapsed, std::uint64_t bytes) {
    if (++frames_ <= 2) {
        // The second frame has a say: the first one's time may be wild, or not yet believed after a silence.
        const Duration since_first =
            frames_ == 1 ? Duration{}
                         : std::min(elapsed - first_elapsed_, std::chrono::abs(at.time - start_));
        first_elapsed_ = elapsed - since_first;
        start_ = at.time - since_first;
    }
    const Duration time = std::max(elapsed - first_elapsed_, Duration{});
    length_ = std::max(length_, time);
    while (static_cast<std::size_t>(time / period_) >= most_periods) {
        const auto* next = std::upper_bound(round_periods.begin(), round_periods.end(), period_);
        const Duration longer = next != round_periods.end() ? *next : period_ * 2;
        const auto factor = static_cast<std::size_t>(longer / std::exchange(period_, longer));
        std::vector<Period> joined((periods_.size() + factor - 1) / factor);
        for (std::size_t i = 0; i < periods_.size(); ++i) {
            joined[i / factor].frames += periods_[i].frames;
            joined[i / factor].bytes += periods_[i].bytes;
        }
        periods_ = std::move(joined);
    }
    const auto index = static_cast<std::size_t>(time / period_);
    if (index >= periods_.size()) periods_.resize(index + 1);
    ++periods_[index].frames;
    periods_[index].bytes += bytes;
}

void Failures::add(const Call& call) {
    if (!call.circuit) return;
    Open& open = open_[*call.circuit];
    // With very many circuits open, each keeps only its latest call.
    const bool has_room = kept_calls_ < limits::report_calls;
    if (has_room && open.first.size() < first_calls && open.last.empty()) {
        open.first.push_back(call);
    } else if (open.last.empty() || (has_room && open.last.size() < last_calls)) {
        open.last.push_back(call);
    } else {
        std::rotate(open.last.begin(), open.last.begin() + 1, open.last.end());
        open.last.back() = call;
        ++open.left_out;
        return;
    }
    ++kept_calls_;
}

void Failures::add(const Finding& finding) {
    if (!finding.circuit || !finding.is_failure()) return;
    std::unique_ptr<Finding>& failure = open_[*finding.circuit].failure;
    if (!failure || finding.severity() > failure->severity()) failure = std::make_unique<Finding>(finding);
}

void Failures::finish(const CircuitInfo& circuit, bool wanted) {
    auto entry = open_.extract(circuit.id);
    if (!entry) return;
    Open& open = entry.mapped();
    kept_calls_ -= open.first.size() + open.last.size();
    if (!open.failure || !wanted) return;
    const auto alike = std::find_if(ladders_.begin(), ladders_.end(), [&](const Ladder& each) {
        return each.failure.fault == open.failure->fault &&
               each.circuit.called_address() == circuit.called_address() &&
               each.circuit.ends.first.node() == circuit.ends.first.node() &&
               each.circuit.ends.second.node() == circuit.ends.second.node();
    });
    if (alike != ladders_.end()) {
        ++alike->alike;
    } else if (ladders_.size() < most_ladders) {
        ladders_.push_back(
            {circuit, std::move(open.first), std::move(open.last), open.left_out, std::move(*open.failure)});
    }
}

}  // namespace nsscope::cli
