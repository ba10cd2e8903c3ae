#include "capture/file_cursor.hpp"

#include <algorithm>
#include <utility>

#include "capture/common/errors.hpp"

namespace nsscope::capture {
namespace {

constexpr std::chrono::seconds suspect_jump(10);

}  // namespace

FileCursor::FileCursor(std::string path, Access access, OpenFile open_file)
    : path_(std::move(path)), access_(access), open_file_(open_file) {
    constexpr std::size_t most_looked_at = 100;
    const auto source = open_file_(path_, Access::Sequential);
    std::vector<Time> times;
    try {
        Record record;
        for (std::size_t i = 0;
             i < most_looked_at && times.size() < 3 && source->next(record) == Status::Frame; ++i) {
            has_frames_ = true;
            if (record.time) times.push_back(*record.time);
        }
    } catch (const Error&) {
        // The frames before the damage are still to be read, and it is told then.
        if (!has_frames_) throw;
    }
    if (times.empty()) return;
    // The first frame's time is wild if it is after the next two, or far before them.
    const Time next = *std::min_element(times.begin() + (times.size() == 3 ? 1 : 0), times.end());
    const bool wild = times.front() - next > suspect_jump || next - times.front() > std::chrono::days(30);
    due_ = first_ = last_ = wild && (times.size() < 3 || abs(times[2] - times[1]) < abs(next - times.front()))
                                ? next
                                : times.front();
}

void FileCursor::open() {
    source_ = open_file_(path_, access_);
    for (std::uint64_t i = 0; i <= passed_; ++i) {
        if (source_->next(record_) != Status::Frame) throw changed(path_);
    }
}

void FileCursor::close() {
    source_.reset();
    ahead_.reset();
    kept_ = {};
    failure_ahead_ = nullptr;
    ended_ahead_ = false;
}

bool FileCursor::advance() {
    if (failure_ahead_) std::rethrow_exception(failure_ahead_);
    if (ahead_) {
        record_ = *std::exchange(ahead_, std::nullopt);
    } else if (ended_ahead_ || source_->next(record_) != Status::Frame) {
        return false;
    }
    ++passed_;
    if (!record_.time) return true;
    const Time before = due_;
    due_ = abs(*record_.time - before) > suspect_jump ? due_after_jump() : *record_.time;
    silence_ = std::max(silence_, due_ - before);
    last_ = due_;
    return true;
}

FileCursor::Time FileCursor::due_after_jump() {
    const Time own = record_.time.value_or(due_);
    kept_.assign(record_.bytes.begin(), record_.bytes.end());
    record_.bytes = kept_;
    try {
        ended_ahead_ = source_->next(ahead_.emplace()) != Status::Frame;
    } catch (const Error&) {
        failure_ahead_ = std::current_exception();
    }
    if (ended_ahead_ || failure_ahead_) ahead_.reset();
    // With no frame after it, only a jump that no rotated file could hold is taken for wild.
    if (!ahead_ || !ahead_->time) return abs(own - due_) > std::chrono::days(30) || own < due_ ? due_ : own;
    return abs(*ahead_->time - due_) < abs(*ahead_->time - own) ? due_ : own;
}

}  // namespace nsscope::capture
