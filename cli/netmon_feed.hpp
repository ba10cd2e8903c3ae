// The traffic that `nsscope netmon` answers from: all of a file, or what has come so far of live input.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "cli/reading.hpp"
#include "dissectors/views/view_set.hpp"

namespace nsscope::cli {

class NetmonFeed final : private Listener {
public:
    enum class Kind : std::uint8_t { Whole, Live };

    /// Reads to the end, or starts a thread that reads.
    NetmonFeed(const Options& options, Kind kind);
    ~NetmonFeed() override { stop(); }
    NetmonFeed(const NetmonFeed&) = delete;
    NetmonFeed& operator=(const NetmonFeed&) = delete;

    /// Reading pauses while `use` runs.
    void look(const std::function<void(const ViewSet&, Subject)>& use);
    [[nodiscard]] bool is_running() const { return running_; }
    /// Throws if the input was damaged.
    void finish();

private:
    void report(const Report& report) override { views_.add(report, reading_.selection()); }
    void flush(bool last) override;
    void read();
    void stop();

    Reading reading_;
    ViewSet views_;
    std::exception_ptr failure_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::atomic<bool> running_ = true;
    bool wants_pause_ = false;
    bool is_paused_ = false;
    std::thread thread_;
};

}  // namespace nsscope::cli
