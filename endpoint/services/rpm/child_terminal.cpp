#include "endpoint/services/rpm/child_terminal.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <termios.h>

#include <filesystem>
#include <fstream>

namespace nsscope::endpoint {
namespace {

constexpr std::uint8_t control_d = 4;
constexpr std::size_t output_at_once = 4096;
constexpr std::chrono::milliseconds shortest_pause(5);
constexpr std::chrono::milliseconds longest_pause(200);

/// Whether this thread, a folder of /proc, waits in a read of `device`. Where that cannot be seen it is taken
/// to, since input that comes early does less harm than input that never comes.
bool thread_reads(const std::filesystem::path& thread, dev_t device) {
    std::ifstream call(thread / "syscall");
    std::error_code ignored;
    if (call.peek() == EOF) return exists(thread / "fd" / "0", ignored);
    long number = -1;
    unsigned long handle = 0;
    struct stat status {};
    return call >> number >> std::hex >> handle && (number == SYS_read || number == SYS_readv) &&
           stat((thread / "fd" / std::to_string(handle)).c_str(), &status) == 0 && status.st_rdev == device;
}

/// The same of any thread of a process and its descendants.
bool family_reads(pid_t ancestor, dev_t device) {
    constexpr std::size_t most_processes = 256;
    std::vector family{ancestor};
    for (std::size_t i = 0; i < family.size() && i < most_processes; ++i) {
        std::error_code gone;
        std::filesystem::directory_iterator thread("/proc/" + std::to_string(family[i]) + "/task", gone);
        for (; !gone && thread != std::filesystem::directory_iterator(); thread.increment(gone)) {
            if (thread_reads(thread->path(), device)) return true;
            std::ifstream children(thread->path() / "children");
            for (pid_t child = 0; children >> child;) family.push_back(child);
        }
    }
    return false;
}

}  // namespace

ChildTerminal::ChildTerminal(Loop& loop, Conversation& creator)
    : loop_(loop), creator_(&creator), timer_(loop, [this] { look_for_reader(); }), closer_(loop, [this] {
          if (creator_ != nullptr) creator_->close();
      }) {}

Handle ChildTerminal::device() {
    if (!slave_) {
        master_ = Handle(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
        std::array<char, 64> name{};
        require(master_ && unlockpt(master_.get()) == 0 &&
                    ptsname_r(master_.get(), name.data(), name.size()) == 0,
                RpmError::NoResources, "the node cannot make a pseudo-terminal");
        slave_ = Handle(open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC));
        // The creator's own terminal echoes and edits. This one only needs lines, and their end.
        termios modes{};
        tcgetattr(slave_.get(), &modes);
        cfmakeraw(&modes);
        modes.c_lflag |= ICANON;
        std::fill(std::begin(modes.c_cc), std::end(modes.c_cc), _POSIX_VDISABLE);
        modes.c_cc[VEOF] = control_d;
        tcsetattr(slave_.get(), TCSANOW, &modes);
    }
    Handle copy(fcntl(slave_.get(), F_DUPFD_CLOEXEC, 0));
    require(static_cast<bool>(copy), RpmError::NoResources, "the node is out of file descriptors");
    return copy;
}

void ChildTerminal::child_started(pid_t child) {
    child_ = child;
    if (!slave_) return;
    output_.emplace(loop_, master_, [this] {
        if (creator_ != nullptr) return tell_ready();
        take_output();
    });
    timer_.set(Clock::now() + shortest_pause);
}

void ChildTerminal::child_ended() {
    fetches_left_ = 64;
    timer_.set(never);
    is_read_ = false;
    tell_ready();
}

void ChildTerminal::creator_left() {
    creator_ = nullptr;
    try {
        if (output_) output_->set_reading(true);
        if (is_read_) type({});
    } catch (...) {
        // A destructor calls this. With nobody to read its output, the child must get an error and not wait.
        master_ = Handle();
    }
}

void ChildTerminal::tell_ready() {
    if (creator_ == nullptr) return;
    // The child stands still while the creator is behind, as on a slow terminal.
    if (output_) output_->set_reading(false);
    if (!std::exchange(told_ready_, true)) creator_->notify({Operation::TerminalReady});
}

Message ChildTerminal::take_output() {
    Buffer output(output_at_once);
    std::size_t size = 0;
    for (ssize_t count = 1; count > 0 && size < output.size();
         size += static_cast<std::size_t>(std::max<ssize_t>(count, 0))) {
        count = read(master_.get(), &output[size], output.size() - size);
    }
    told_ready_ = false;
    if (fetches_left_ && creator_ != nullptr) {
        *fetches_left_ -= std::min(*fetches_left_, size == 0 ? *fetches_left_ : 1U);
        if (*fetches_left_ > 0) tell_ready();
        // After this reply.
        if (*fetches_left_ == 0) closer_.set(Time{});
    } else if (is_read_ && size == output.size()) {
        tell_ready();
    } else if (output_) {
        output_->set_reading(true);
    }
    // A prompt must come before its question.
    return Message()
        .add(Parameter::Data, slice(output, 0, size))
        .add_if_set(Parameter::Reading, is_read_ && size < output.size() ? 1 : 0);
}

void ChildTerminal::type(Bytes input) {
    if (!std::exchange(is_read_, false)) return;
    Buffer typed(input.begin(), input.end());
    // After text, that character only ends the read.
    if (typed.empty() || typed.back() != '\n') typed.push_back(control_d);
    std::ignore = write(master_.get(), typed.data(), typed.size());
    pause_ = shortest_pause;
    timer_.set(Clock::now() + pause_);
}

/// Input is asked for only while the child waits for it, so that the creator loses none of its own. No event
/// tells of a read that waits.
void ChildTerminal::look_for_reader() {
    pollfd unread{slave_.get(), POLLIN, 0};
    struct stat status {};
    is_read_ =
        poll(&unread, 1, 0) == 0 && fstat(slave_.get(), &status) == 0 && family_reads(child_, status.st_rdev);
    if (is_read_) return creator_ != nullptr ? tell_ready() : type({});
    pause_ = std::clamp<Duration>(2 * pause_, shortest_pause, longest_pause);
    timer_.set(Clock::now() + pause_);
}

}  // namespace nsscope::endpoint
