#include "capture/threaded_source.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "capture/common/signals.hpp"

namespace nsscope::capture {
namespace {

/// Large enough to make handing over rare, small enough to stay in the processor's cache.
constexpr std::size_t batch_bytes = std::size_t{256} * 1024;
constexpr std::size_t usual_frame = 2048;
constexpr std::size_t most_batches = 8;
constexpr std::chrono::milliseconds longest_wait(50);

/// Records on their way to another processor, packed because each cache line has to cross over.
class Batch {
public:
    [[nodiscard]] bool is_used_up() const { return next_ == entries_.size(); }
    [[nodiscard]] bool is_full() const {
        return bytes_.size() + entries_.size() * sizeof(Entry) >= batch_bytes;
    }

    /// A few link types allow frames of many megabytes.
    [[nodiscard]] bool is_huge() const { return bytes_.size() > 3 * batch_bytes; }

    void add(const Record& record) {
        // Doubling, as a vector does by itself, would leave half of each batch unused.
        if (bytes_.capacity() == 0) bytes_.reserve(batch_bytes + usual_frame);
        entries_.push_back({record.time, static_cast<std::uint32_t>(bytes_.size()),
                            static_cast<std::uint32_t>(record.bytes.size()), record.length, record.link_type,
                            record.interface, record.direction});
        bytes_.insert(bytes_.end(), record.bytes.begin(), record.bytes.end());
        bytes_.insert(bytes_.end(), record.comment.begin(), record.comment.end());
    }

    void take(Record& record) {
        // The other processor has them in its cache, so ask early for the headers that come next.
        if (constexpr std::size_t ahead = 6; next_ + 2 * ahead < entries_.size()) {
            const std::size_t offset = entries_[next_ + ahead].offset;
            __builtin_prefetch(bytes_.data() + offset);
            __builtin_prefetch(bytes_.data() + std::min(offset + 60, bytes_.size()));
            __builtin_prefetch(&entries_[next_ + 2 * ahead]);
        }
        const Entry& entry = entries_[next_++];
        const std::size_t end = is_used_up() ? bytes_.size() : entries_[next_].offset;
        const auto both = std::span(bytes_).subspan(entry.offset, end - entry.offset);
        record.link_type = entry.link_type;
        record.interface = entry.interface;
        record.direction = entry.direction;
        record.time = entry.time;
        record.bytes = both.first(entry.captured);
        record.length = entry.length;
        record.comment.clear();
        if (both.size() > entry.captured) record.comment.assign(both.begin() + entry.captured, both.end());
    }

    void clear() {
        entries_.clear();
        bytes_.clear();
        next_ = 0;
    }

    std::optional<double> progress;

private:
    struct Entry {
        std::optional<std::chrono::nanoseconds> time;
        /// Of its bytes, which its comment follows.
        std::uint32_t offset;
        std::uint32_t captured;
        std::uint32_t length;
        LinkNumber link_type;
        std::uint32_t interface;
        PacketDirection direction;
    };

    std::vector<Entry> entries_;
    std::vector<std::uint8_t> bytes_;
    std::size_t next_ = 0;
};

class ThreadedSource final : public Source {
public:
    /// With no `interrupt` it reads a file, which never makes anyone wait for long.
    ThreadedSource(std::unique_ptr<Source> blocking, std::function<void()> interrupt)
        : interrupt_(std::move(interrupt)), blocking_(std::move(blocking)), thread_([this] { produce(); }) {}
    ~ThreadedSource() override {
        {
            const std::lock_guard lock(mutex_);
            stopping_ = true;
        }
        changed_.notify_all();
        if (interrupt_) interrupt_();
        thread_.join();
    }
    ThreadedSource(const ThreadedSource&) = delete;
    ThreadedSource& operator=(const ThreadedSource&) = delete;

    Status next(Record& record) override {
        if (taken_.is_used_up()) {
            if (const Status status = refill(); status != Status::Frame) return status;
        }
        taken_.take(record);
        return Status::Frame;
    }

    [[nodiscard]] std::optional<double> progress() const override { return taken_.progress; }
    [[nodiscard]] Remarks remarks() const override { return blocking_->remarks(); }

private:
    Status refill() {
        std::unique_lock lock(mutex_);
        const auto has_news = [this] { return ended_ || !queue_.empty(); };
        if (!interrupt_) {
            changed_.wait(lock, has_news);
        } else if (idle_) {
            changed_.wait_for(lock, longest_wait, has_news);
        }
        // The first time that the queue runs dry we say so at once, so that the caller can show what it has.
        idle_ = queue_.empty();
        if (idle_) {
            if (failure_) std::rethrow_exception(failure_);
            return ended_ ? Status::End : Status::Idle;
        }
        if (!taken_.is_huge()) spare_.push_back(std::move(taken_));
        taken_ = std::move(queue_.front());
        queue_.pop_front();
        // Waking a thread is slow, so the reader is left to sleep until it has plenty to do.
        if (queue_.size() == most_batches / 2 || queue_.empty()) changed_.notify_all();
        return Status::Frame;
    }

    void produce() {
        block_signals_in_this_thread();
        std::exception_ptr failure;
        Batch batch;
        try {
            Record record;
            for (bool going = true; going;) {
                const Status status = blocking_->next(record);
                if (status == Status::End) break;
                if (interrupt_) {
                    going = enqueue(status == Status::Frame ? &record : nullptr);
                } else if (batch.add(record); batch.is_full()) {
                    going = hand_over(batch);
                }
            }
        } catch (...) {
            failure = std::current_exception();
        }
        if (!batch.is_used_up()) hand_over(batch);
        const std::lock_guard lock(mutex_);
        failure_ = failure;
        ended_ = true;
        changed_.notify_all();
    }

    // These two return false once we are stopping.
    bool hand_over(Batch& batch) {
        batch.progress = blocking_->progress();
        std::unique_lock lock(mutex_);
        std::swap(batch, new_batch(lock));
        return !stopping_;
    }

    bool enqueue(const Record* record) {
        std::unique_lock lock(mutex_);
        if (record != nullptr) {
            (queue_.empty() || queue_.back().is_full() ? new_batch(lock) : queue_.back()).add(*record);
        }
        return !stopping_;
    }

    /// Waits for room, and adds an empty batch to the queue. Fill it before unlocking.
    Batch& new_batch(std::unique_lock<std::mutex>& lock) {
        changed_.wait(lock, [this] {
            return stopping_ || queue_.empty() || (queue_.size() < most_batches && !queue_.back().is_huge());
        });
        if (queue_.empty()) changed_.notify_all();
        Batch& batch = queue_.emplace_back();
        if (!spare_.empty()) {
            batch = std::move(spare_.back());
            spare_.pop_back();
            batch.clear();
        }
        return batch;
    }

    std::function<void()> interrupt_;
    std::unique_ptr<Source> blocking_;

    /// What each thread changes with every frame has cache lines of its own.
    alignas(64) Batch taken_;
    bool idle_ = true;

    alignas(64) std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Batch> queue_;
    std::vector<Batch> spare_;
    std::exception_ptr failure_;
    bool ended_ = false;
    bool stopping_ = false;

    std::thread thread_;
};

}  // namespace

std::unique_ptr<Source> read_on_thread(std::unique_ptr<Source> blocking, std::function<void()> interrupt) {
    return std::make_unique<ThreadedSource>(std::move(blocking), std::move(interrupt));
}

std::unique_ptr<Source> read_ahead(std::unique_ptr<Source> file) {
    return read_on_thread(std::move(file), nullptr);
}

}  // namespace nsscope::capture
