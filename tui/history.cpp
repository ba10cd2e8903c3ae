#include "tui/history.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope::tui {
namespace {

/// Replaying this many frames takes a few milliseconds.
constexpr FrameNumber first_interval = 4096;
/// Kept frames leave from one checkpoint to the next, so those must not lie far apart.
constexpr std::size_t longest_stretch = limits::history_bytes / 16;

}  // namespace

History::History(capture::Source& source, const Analyzer& fresh)
    : source_(source), rereadable_(source.can_reread()), interval_(first_interval) {
    add_checkpoint(fresh);
}

History::Span History::span() const {
    const std::lock_guard lock(mutex_);
    return span_;
}

void History::complete() {
    const std::lock_guard lock(mutex_);
    span_.complete = true;
}

void History::add(const capture::Record& record, const Analyzer& analyzer) {
    {
        const std::lock_guard lock(mutex_);
        ++span_.last;
        if (rereadable_) {
            positions_.push_back(record.position);
        } else {
            kept_.push_back({record, {record.bytes.begin(), record.bytes.end()}});
            kept_bytes_ += kept_.back().size();
            bytes_since_checkpoint_ += kept_.back().size();
        }
    }
    if (rereadable_ ? analyzer.frames() % interval_ == 0 : bytes_since_checkpoint_ >= longest_stretch) {
        add_checkpoint(analyzer);
    }
}

void History::add_checkpoint(const Analyzer& analyzer) {
    const std::size_t weight = analyzer.weight();
    std::unique_lock lock(mutex_);
    // Room is made first, since one checkpoint can be a large part of the memory.
    while (checkpoints_.size() > 1 &&
           (checkpoint_bytes_ + weight > limits::checkpoint_bytes || kept_bytes_ > limits::history_bytes)) {
        rereadable_ ? thin_checkpoints() : drop_oldest();
        if (rereadable_ && analyzer.frames() % interval_ != 0) return;
    }
    bytes_since_checkpoint_ = 0;
    lock.unlock();
    auto copy = std::make_shared<const Analyzer>(analyzer);
    lock.lock();
    checkpoint_bytes_ += weight;
    checkpoints_.push_back({std::move(copy), weight});
}

void History::thin_checkpoints() {
    interval_ *= 2;
    std::erase_if(checkpoints_, [this](const Checkpoint& each) {
        const bool goes = each.analyzer->frames() % interval_ != 0;
        if (goes) checkpoint_bytes_ -= each.weight;
        return goes;
    });
}

void History::drop_oldest() {
    checkpoint_bytes_ -= checkpoints_.front().weight;
    checkpoints_.pop_front();
    for (; span_.first <= checkpoints_.front().analyzer->frames(); ++span_.first) {
        kept_bytes_ -= kept_.front().size();
        kept_.pop_front();
    }
}

std::shared_ptr<const Analyzer> History::checkpoint_before(FrameNumber frame) const {
    const std::lock_guard lock(mutex_);
    const auto later =
        std::partition_point(checkpoints_.begin() + 1, checkpoints_.end(),
                             [&](const Checkpoint& each) { return each.analyzer->frames() < frame; });
    return std::prev(later)->analyzer;
}

void Replay::approach(FrameNumber frame) {
    const auto checkpoint = history_.checkpoint_before(frame);
    if (analyzer_ && analyzer_->frames() < frame && analyzer_->frames() >= checkpoint->frames()) return;
    analyzer_ = *checkpoint;
}

bool Replay::read() {
    std::unique_lock lock(history_.mutex_);
    if (analyzer().frames() + 1 < history_.span_.first) {
        const Settings wanted = analyzer().settings();
        analyzer_ = *history_.checkpoints_.front().analyzer;
        analyzer().want(wanted.calls, wanted.followed, wanted.measures);
    }
    const FrameNumber frame = analyzer().frames() + 1;
    if (frame > history_.span_.last) return false;
    if (!history_.rereadable_) {
        const History::KeptFrame& kept = history_.kept_[frame - history_.span_.first];
        bytes_ = kept.bytes;
        record_ = kept.record;
        record_.bytes = bytes_;
        return true;
    }
    const std::int64_t position = history_.positions_[frame - 1];
    lock.unlock();
    if (!rereader_) rereader_ = history_.source_.rereader();
    rereader_->read(position, record_);
    return true;
}

}  // namespace nsscope::tui
