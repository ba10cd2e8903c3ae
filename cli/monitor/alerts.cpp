#include "cli/monitor/alerts.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <syslog.h>

#include <csignal>
#include <filesystem>
#include <system_error>
#include <thread>

#include "dissectors/model/limits.hpp"
#include "dissectors/text/text_layout.hpp"

namespace nsscope::monitor {
namespace {

constexpr int alert_burst = 20;
constexpr std::chrono::seconds alert_interval(10);
constexpr std::size_t most_waiting_alerts = 200;
constexpr std::chrono::seconds longest_run(30);
constexpr std::chrono::seconds finishing_time(5);
/// In characters. Some daemons take no more than 2 KB.
constexpr std::size_t longest_log_text = 600;

std::string error_text(int number) { return std::generic_category().message(number); }

int priority_of(const Bulletin& bulletin) {
    constexpr std::array priorities{LOG_INFO, LOG_WARNING, LOG_ERR};
    return bulletin.state == Bulletin::State::Cleared ? LOG_NOTICE
                                                      : priorities.at(code_of(bulletin.finding.severity()));
}

bool is_program(const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0;
}

bool can_be_run(const std::string& name) {
    if (name.find('/') != std::string::npos) return is_program(name);
    const char* variable = std::getenv("PATH");
    for (std::string_view rest = variable != nullptr ? variable : "/bin:/usr/bin"; !rest.empty();) {
        const std::string_view folder = rest.substr(0, rest.find(':'));
        if (is_program(std::filesystem::path(folder) / name)) return true;
        rest.remove_prefix(std::min(rest.size(), folder.size() + 1));
    }
    return false;
}

/// In a process group of its own, with its output among our notes. Returns an error number, or 0.
int spawn(std::string path, int input, pid_t& child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    // The capture's socket is among these.
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t ignored;
    sigemptyset(&ignored);
    sigaddset(&ignored, SIGXFSZ);
    posix_spawnattr_setsigdefault(&attributes, &ignored);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
    const std::array<char*, 2> arguments{path.data(), nullptr};
    const int error = posix_spawnp(&child, path.c_str(), &actions, &attributes, arguments.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

}  // namespace

bool AlertLimiter::admits(const Bulletin& bulletin, Steady::time_point now) {
    if (bulletin.state == Bulletin::State::Cleared) return admitted_.erase(bulletin.incident) > 0;
    Steady::time_point& paid_until = paid_until_.at(code_of(bulletin.finding.severity()));
    const Steady::time_point then = std::max(paid_until, now) + alert_interval;
    if (then > now + alert_burst * alert_interval) return false;
    paid_until = then;
    admitted_.insert(bulletin.incident);
    if (admitted_.size() > limits::incidents) admitted_.erase(admitted_.begin());
    return true;
}

SystemLog::SystemLog() : socket_(socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {}

void SystemLog::send(const Bulletin& bulletin, const Clock& clock, AlertCounts& counts) const {
    const sockaddr_un address{AF_UNIX, "/dev/log"};
    const std::string text = bulletin_heading(bulletin, clock) + ": " + bulletin.finding.text;
    std::string message = fmt::format("<{}>nsscope[{}]: {}", LOG_DAEMON | priority_of(bulletin), getpid(),
                                      without_controls(text_prefix(text, longest_log_text)));
    std::replace(message.begin(), message.end(), '\n', ' ');
    if (sendto(socket_.get(), message.data(), message.size(), MSG_NOSIGNAL,
               reinterpret_cast<const sockaddr*>(&address), sizeof address) < 0) {
        counts.fail("cannot write to /dev/log: " + error_text(errno));
    }
}

AlertProgram::AlertProgram(std::string path) : path_(std::move(path)) {
    if (!can_be_run(path_)) {
        throw std::invalid_argument(
            "there is no program " + path_ +
            " that can be run. It gets no shell and no arguments, so put those in a script.");
    }
    // The right to capture, where systemd gave it, is not handed on.
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL, 0, 0, 0);
}

AlertProgram::~AlertProgram() {
    if (running_ == 0) return;
    kill(-running_, SIGKILL);
    waitpid(running_, nullptr, 0);
}

void AlertProgram::send(std::string input, AlertCounts& counts) {
    if (waiting_.size() == most_waiting_alerts) {
        waiting_.pop_front();
        counts.fail(path_ + " is too slow for the alerts that wait");
    }
    waiting_.push_back(std::move(input));
    advance(counts);
}

void AlertProgram::advance(AlertCounts& counts) {
    if (running_ != 0) collect(counts);
    if (running_ != 0 || waiting_.empty()) return;
    start(waiting_.front(), counts);
    waiting_.pop_front();
}

void AlertProgram::finish(AlertCounts& counts) {
    const Steady::time_point end = Steady::now() + finishing_time;
    while ((running_ != 0 || !waiting_.empty()) && Steady::now() < end) {
        advance(counts);
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    for (std::size_t left = waiting_.size() + (running_ != 0 ? 1 : 0); left > 0; --left)
        counts.fail(path_ + " had not finished when the input ended");
}

void AlertProgram::start(const std::string& input, AlertCounts& counts) {
    // A pipe could fill, or break.
    const capture::Descriptor file(memfd_create("alert", MFD_CLOEXEC));
    const bool written = pwrite(file.get(), input.data(), input.size(), 0) == std::ssize(input);
    pid_t child = 0;
    if (const int error = written ? spawn(path_, file.get(), child) : errno; error != 0 || !written)
        return counts.fail("cannot run " + path_ + ": " + error_text(error));
    running_ = child;
    deadline_ = Steady::now() + longest_run;
}

void AlertProgram::collect(AlertCounts& counts) {
    int status = 0;
    const bool is_late = Steady::now() > deadline_;
    if (waitpid(running_, &status, WNOHANG) == 0) {
        if (is_late) kill(-running_, SIGKILL);
        return;
    }
    running_ = 0;
    if (WIFSIGNALED(status)) {
        counts.fail(is_late ? fmt::format("{} was killed after {}", path_, span_text(longest_run))
                            : fmt::format("{} died of signal {}", path_, WTERMSIG(status)));
    } else if (WEXITSTATUS(status) != 0) {
        counts.fail(fmt::format("{} ended with status {}", path_, WEXITSTATUS(status)));
    }
}

}  // namespace nsscope::monitor
