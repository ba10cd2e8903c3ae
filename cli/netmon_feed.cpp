#include "cli/netmon_feed.hpp"

namespace nsscope::cli {

NetmonFeed::NetmonFeed(const Options& options, Kind kind)
    : reading_(options, {.wants = {.measures = true},
                         .follows = kind == Kind::Live,
                         .keeps_interrupts = kind == Kind::Live}),
      views_([](const ViewInfo& view) { return view.wants.measures; }, Topology::Rates::Kept) {
    if (kind == Kind::Whole) {
        read();
        return;
    }
    if (!options.interface.empty()) tell("capturing on " + options.interface);
    thread_ = std::thread([this] { read(); });
}

void NetmonFeed::read() {
    try {
        reading_.run(*this);
    } catch (const std::exception& error) {
        failure_ = std::current_exception();
        if (reading_.analyzer().settings().timely)
            tell(std::string("no more traffic will come: ") + error.what());
    }
    const std::lock_guard lock(mutex_);
    running_ = false;
    changed_.notify_all();
}

void NetmonFeed::flush(bool /*last*/) {
    std::unique_lock lock(mutex_);
    is_paused_ = true;
    changed_.notify_all();
    changed_.wait(lock, [this] { return !wants_pause_; });
    is_paused_ = false;
}

void NetmonFeed::look(const std::function<void(const ViewSet&, Subject)>& use) {
    std::unique_lock lock(mutex_);
    wants_pause_ = true;
    changed_.wait(lock, [this] { return is_paused_ || !running_; });
    // The reader goes on once it has the lock again.
    wants_pause_ = false;
    changed_.notify_all();
    use(views_, reading_.subject());
}

void NetmonFeed::stop() {
    reading_.stop();
    if (thread_.joinable()) thread_.join();
}

void NetmonFeed::finish() {
    stop();
    if (failure_) std::rethrow_exception(failure_);
}

}  // namespace nsscope::cli
