#include "tui/job.hpp"

#include "capture/common/signals.hpp"

namespace nsscope::tui {

Job::Job(const History& history, FrameNumber from, Task& task)
    : history_(history), from_(from), thread_([this, &task](const std::stop_token& stop) {
          capture::block_signals_in_this_thread();
          try {
              run(stop, task);
          } catch (const std::exception& error) {
              error_.set(error.what());
          }
          done_ = true;
      }) {}

void Job::run(const std::stop_token& stop, Task& task) {
    Replay replay(history_);
    replay.approach(from_);
    task.begin(replay.analyzer());
    Pacer pacer;
    bool unpublished = true;
    const auto publish = [&] {
        task.publish(replay.analyzer(), false);
        unpublished = false;
    };
    while (!stop.stop_requested()) {
        // Asked before the read, so that no frame can slip in between.
        const bool complete = caught_up_ && history_.span().complete;
        if (replay.read()) {
            if (!task.frame(replay.analyzer(), replay.record())) return task.publish(replay.analyzer(), true);
            unpublished = true;
            reached_.store(replay.analyzer().frames(), std::memory_order_relaxed);
            if (replay.analyzer().frames() % 256 == 0) pacer.now_and_then(publish);
        } else if (complete) {
            return task.publish(replay.analyzer(), true);
        } else if (const History::Span span = history_.span(); !span.complete) {
            if (unpublished) pacer.now_and_then(publish);
            caught_up_ = caught_up_ || !unpublished;
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
        } else {
            publish();
            caught_up_ = true;
        }
    }
}

std::optional<double> Job::progress() const {
    const History::Span span = history_.span();
    const FrameNumber first = std::max(from_, span.first);
    if (done_ || (caught_up_ && !span.complete)) return std::nullopt;
    return static_cast<double>(std::max<FrameNumber>(reached_, first) - first) /
           static_cast<double>(std::max(span.last, first) - first + 1);
}

}  // namespace nsscope::tui
