#include "endpoint/traffic/scoreboard.hpp"

#include <sys/mman.h>

#include <cmath>
#include <numeric>

namespace nsscope::traffic {

static_assert(Counter::is_always_lock_free && std::atomic<Time>::is_always_lock_free);

void Latencies::add(Duration time) {
    ++counts_.at(
        static_cast<std::size_t>(std::log2(std::max<std::int64_t>(time.count(), 1)) * steps_per_doubling));
}

std::optional<Duration> Latencies::percentile(double share) const {
    const auto all = static_cast<double>(std::accumulate(counts_.begin(), counts_.end(), std::uint64_t{0}));
    std::uint64_t seen = 0;
    for (std::size_t i = 0; i < counts_.size(); ++i) {
        seen += counts_.at(i);
        if (seen > 0 && static_cast<double>(seen) >= all * share) {
            return Duration(std::llround(std::exp2((static_cast<double>(i) + 0.5) / steps_per_doubling)));
        }
    }
    return std::nullopt;
}

void ErrorTally::add(std::string_view text) {
    ++total_;
    const std::uint64_t hash = std::hash<std::string_view>{}(text) | 1U;
    for (Kind& kind : kinds_) {
        std::uint64_t found = 0;
        if (kind.hash.compare_exchange_strong(found, hash)) text.copy(kind.text.data(), kind.text.size() - 1);
        if (found != 0 && found != hash) continue;
        ++kind.count;
        return;
    }
}

std::vector<std::pair<std::string, std::uint64_t>> ErrorTally::kinds() const {
    std::vector<std::pair<std::string, std::uint64_t>> all;
    for (const Kind& kind : kinds_) {
        if (kind.count > 0) all.emplace_back(kind.text.data(), kind.count);
    }
    return all;
}

std::shared_ptr<Scoreboard> Scoreboard::make_shared_between_processes() {
    void* memory =
        mmap(nullptr, sizeof(Scoreboard), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    return {new (memory) Scoreboard, [](Scoreboard* board) { munmap(board, sizeof(Scoreboard)); }};
}

}  // namespace nsscope::traffic
