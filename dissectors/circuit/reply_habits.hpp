// What each service has done with its requests so far, which says what its silence means.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "dissectors/context/context.hpp"
#include "dissectors/model/eviction.hpp"

namespace nsscope {

class ReplyHabits {
public:
    struct Habit {
        std::uint64_t replies = 0;
        /// Those of them that came only after the timeout: it was hung, or not everything needs a reply.
        std::uint64_t lapses = 0;
        /// Of the others. It sinks slowly, so that one bad moment is forgotten.
        Duration slowest{};
        // Of the last pieces of the requests that had replies.
        std::uint32_t shortest = UINT32_MAX;
        std::uint32_t longest = 0;
        // Circuits that ended after a reply, and those that ended at once after the caller's last word.
        std::uint64_t ends_answered = 0;
        std::uint64_t ends_asking = 0;
        /// It has replied to a caller that had released its own direction.
        bool replies_after_release = false;
        FrameNumber last = 0;

        /// A silence that is longer is no longer the usual wait for a reply.
        [[nodiscard]] Duration patience() const {
            return std::max<Duration>(2 * slowest, std::chrono::seconds(1));
        }
    };

    /// Null if the service has never replied.
    Habit* find(WatchKey service) {
        const auto found = habits_.find(service);
        return found != habits_.end() ? &found->second : nullptr;
    }
    Habit& use(Context& context, WatchKey service) {
        if (forget_oldest(habits_, limits::hosts, [](const Habit& habit) { return habit.last; }))
            context.note(Weird::HostLimit);
        Habit& habit = habits_[service];
        habit.last = context.now.frame;
        return habit;
    }

    static void advance(Context& /*context*/) {}
    static void finish(Context& /*context*/) {}
    [[nodiscard]] std::size_t weight() const { return habits_.size() * 2 * sizeof(Habit); }

private:
    absl::flat_hash_map<WatchKey, Habit> habits_;
};

}  // namespace nsscope
