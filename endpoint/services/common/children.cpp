#include "endpoint/services/common/children.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <climits>
#include <csignal>
#include <cstring>

namespace nsscope::endpoint {
namespace {

constexpr int parent_channel = 3;

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
    std::vector<char*> pointers(texts.size() + 1);
    std::transform(texts.begin(), texts.end(), pointers.begin(),
                   [](std::string& text) { return text.data(); });
    return pointers;
}

/// What any program needs to run at all. The rest of the node's environment may hold its secrets.
bool is_handed_down(std::string_view name) {
    constexpr std::array<std::string_view, 9> names{
        "PATH", "HOME", "USER", "LOGNAME", "LANG", "TZ", "TMPDIR", "LD_LIBRARY_PATH", "NETIPC_DIR"};
    return name.starts_with("LC_") || std::find(names.begin(), names.end(), name) != names.end();
}

/// `listed` has `NAME=VALUE`, or the name of one of the node's variables.
std::vector<std::string> environment_with(std::map<std::string, std::string> own,
                                          const std::vector<std::string>& listed) {
    const auto add = [&own](std::string_view entry) {
        const std::size_t sign = entry.find('=');
        if (sign != std::string::npos) own.emplace(entry.substr(0, sign), entry.substr(sign + 1));
    };
    for (const std::string& entry : listed) add(entry);
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string_view name(*entry, std::strcspn(*entry, "="));
        if (is_handed_down(name) || std::find(listed.begin(), listed.end(), name) != listed.end())
            add(*entry);
    }
    std::vector<std::string> all;
    all.reserve(own.size());
    for (const auto& [name, value] : own) all.emplace_back(name).append("=").append(value);
    return all;
}

/// The one call needs Linux 5.11.
void close_on_exec_from(int first) {
    if (close_range(static_cast<unsigned>(first), ~0U, CLOSE_RANGE_CLOEXEC) == 0) return;
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    for (int number = first; std::cmp_less(number, files.rlim_cur) && number < INT_MAX; ++number)
        fcntl(number, F_SETFD, FD_CLOEXEC);
}

/// Between fork and exec, so it calls nothing that takes a lock. `handles` become 0 to 3.
[[noreturn]] void become(char* const* arguments, char* const* environment, std::array<int, 4> handles,
                         pid_t dies_with, int report) {
    constexpr int out_of_the_way = 10;
    report = fcntl(report, F_DUPFD_CLOEXEC, out_of_the_way);
    for (int& handle : handles) handle = fcntl(handle, F_DUPFD_CLOEXEC, out_of_the_way);
    for (std::size_t i = 0; i < handles.size(); ++i) dup2(handles.at(i), static_cast<int>(i));
    close_on_exec_from(parent_channel + 1);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    for (const int number : {SIGPIPE, SIGXFSZ}) (void)std::signal(number, SIG_DFL);
    setsid();
    if (dies_with == 0 || (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == dies_with)) {
        execve(arguments[0], arguments, environment);
    }
    const int error = errno;
    _exit(write(report, &error, sizeof error) > 0 ? 127 : 126);
}

}  // namespace

Child::Child(Loop& loop, pid_t id, Handle process, bool outlives_node, Handle own_channel, Callback on_exit)
    : channel(std::make_shared<Program>(loop, std::move(own_channel))),
      id_(id),
      outlives_node_(outlives_node),
      process_(std::move(process)),
      watch_(loop, process_, std::move(on_exit)) {
    channel->serve([this](ChannelMessage& received) { answer(received.message); }, [] {});
}

Child::~Child() {
    if (!outlives_node_) signal(SIGKILL);
}

void Child::answer(wire::Message& received) {
    if (channel->is_swamped()) return signal(SIGKILL);
    if (std::holds_alternative<wire::NextString>(received)) {
        channel->send(strings.empty() ? wire::Message(wire::Done{}) : wire::Data{strings.front()});
        if (!strings.empty()) strings.pop_front();
    } else if (on_message) {
        on_message(received);
    } else {
        channel->send(wire::Done{});
    }
}

void Child::signal(int number) const {
    if (id_ != 0) kill(-id_, number);
}

Child::End Child::reap() {
    int status = 0;
    waitpid(std::exchange(id_, 0), &status, 0);
    return WIFSIGNALED(status) ? End{0, WTERMSIG(status)} : End{WEXITSTATUS(status)};
}

Child& Children::start_or_refuse(const Launch& launch, std::int32_t error) {
    require(running_.size() < most_, error, "the node has as many children as it may");
    auto [ours, theirs] = channel_pair();
    auto [failure, report] = channel_pair();
    const Handle nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
    struct stat status {};
    require(failure && nothing && fstat(theirs.get(), &status) == 0, error,
            "the node is out of file descriptors");

    std::map<std::string, std::string> own = launch.environment;
    own["NETIPC_NODE"] = node_;
    // The inode tells the channel from whatever a grandchild has under that number.
    own["NETIPC_PARENT"] = std::to_string(parent_channel) + ':' + std::to_string(status.st_ino);
    std::vector<std::string> environment = environment_with(own, launch.program.environment);
    std::vector<std::string> words = launch.program.arguments;
    words.insert(words.begin(), launch.program.path);
    if (!launch.argument.empty()) words.push_back(launch.argument);
    const std::vector<char*> arguments = pointers_to(words);
    const std::vector<char*> variables = pointers_to(environment);
    const int output = (launch.output ? launch.output : nothing).get();
    const std::array handles{(launch.input ? launch.input : nothing).get(), output,
                             launch.output ? output : STDERR_FILENO, theirs.get()};

    // Only now, so that a refusal costs the file nothing.
    require(!launch.output || isatty(output) != 0 || ftruncate(output, 0) == 0, error,
            "the output file cannot be emptied");
    const pid_t node = getpid();
    const pid_t id = fork();
    if (id == 0) {
        become(arguments.data(), variables.data(), handles, launch.outlives_node ? 0 : node, report.get());
    }
    int cause = errno;
    report = Handle();
    fcntl(failure.get(), F_SETFL, 0);
    if (id < 0 || read(failure.get(), &cause, sizeof cause) > 0) {
        if (id > 0) waitpid(id, nullptr, 0);
        throw Refusal(error, launch.program.name + " cannot be started: " + error_text(cause));
    }
    Handle process(static_cast<int>(syscall(SYS_pidfd_open, id, 0)));
    if (!process) {
        const std::string why = error_text();
        kill(id, SIGKILL);
        waitpid(id, nullptr, 0);
        throw Refusal(error, "the node cannot watch a child, which needs Linux 5.3: " + why);
    }
    const auto on_exit = [this, id] {
        const auto entry = running_.extract(id);
        const Child::End end = entry.mapped()->reap();
        if (entry.mapped()->on_end) entry.mapped()->on_end(end);
    };
    return *(running_[id] = std::make_unique<Child>(loop_, id, std::move(process), launch.outlives_node,
                                                    std::move(ours), on_exit));
}

}  // namespace nsscope::endpoint
