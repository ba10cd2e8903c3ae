// nsnode load: checks what is asked, starts the processes and watches over them.
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <set>
#include <thread>

#include "endpoint/common/refusal.hpp"
#include "endpoint/nsnode/setup.hpp"
#include "endpoint/traffic/load_report.hpp"
#include "endpoint/traffic/worker.hpp"

namespace nsscope::nsnode {
namespace {

using namespace traffic;
using LoadService = LoadSettings::Kind;

/// A process has 64 sockets, as on MPE, and X.25 needs one to call from.
constexpr std::size_t circuits_in_a_process = 60;
constexpr std::size_t users_of_a_line = 255;

volatile std::sig_atomic_t interruptions = 0;

void check_ds_load(const Options& options) {
    const LoadSettings& load = options.load;
    if (load.line.empty() || !options.to.empty()) {
        throw UsageError(
            "PTOP and RFA go over a line of the node that runs here. Name it, or a node, with --line");
    }
    if (load.circuits > users_of_a_line) {
        throw UsageError("a line has 255 users at most, and each circuit is one");
    }
    const std::size_t longest = load.service == LoadService::Rfa ? longest_record : longest_ptop_transfer;
    if (load.most_size > longest) {
        throw UsageError(fmt::format("this service moves {} bytes at most at once", longest));
    }
}

Target echo_target(const Options& options, const NetworkFile& network) {
    if (!options.load.line.empty()) {
        throw UsageError("--line needs --service ptop or rfa, since NetIPC does not run on DS lines");
    }
    const std::string& place = options.xot.empty() ? options.to : options.xot;
    if (place.empty()) {
        throw UsageError("name the peer: --to HOST:PORT for TCP, and also --address PRA for X.25");
    }
    if (options.address == 0 && !(options.xot.empty() && options.called.empty())) {
        throw UsageError("X.25 needs --address, the socket's address, such as 31001");
    }
    Target target{socket_address(place, "--to", network),
                  options.address == 0,
                  {options.called},
                  netipc::encode({options.address})};
    if (target.address.port == 0) throw UsageError("--to needs the peer's port, which is not 0");
    return target;
}

void work(const Options& options, const NetworkFile& network, const Share& share, const Target& target) {
    const LoadSettings& load = options.load;
    if (load.service == LoadService::NetIpc) {
        const Access access(target, Access::Role::Caller, traffic_node_settings(options, network),
                            options.timeout);
        return run_share(share, [&] { return open_echo(access, options.timeout); });
    }
    start_library(library_settings(options, network));
    const DsTarget ds{load.line, load.logon, load.slave, load.most_size};
    run_share(share, [&] { return load.service == LoadService::Ptop ? open_ptop(ds) : open_rfa(ds); });
}

pid_t start_worker(const Options& options, const NetworkFile& network, const Share& share,
                   const Target& target) {
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child < 0) share.board.errors.add("cannot start a process: " + error_text());
    if (child != 0) return child;
    // Ctrl-C is for the parent, which winds the load down.
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    // Closing a DS line prints a message.
    dup2(Handle(open("/dev/null", O_WRONLY | O_CLOEXEC)).get(), STDOUT_FILENO);
    if (getppid() != parent || !attempt(share.board, [&] { work(options, network, share, target); })) {
        share.board.stop = true;
    }
    _exit(0);
}

/// The library's own timeouts come first, but a PTOP slave may take any time.
bool is_stuck(const Scoreboard& board, Duration timeout) {
    const Time too_early = Clock::now() - 2 * timeout - std::chrono::seconds(2);
    return std::any_of(board.waiting_since.begin(), board.waiting_since.end(),
                       [&](Time since) { return since != Time{} && since < too_early; });
}

void watch_over(std::set<pid_t> workers, Scoreboard& board, const LoadRun& run, Duration timeout) {
    const bool shows_progress = isatty(STDERR_FILENO) != 0;
    bool killed = false;
    for (unsigned tick = 0; !workers.empty(); ++tick) {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        if (shows_progress && tick % 10 == 0) {
            (void)std::fputs(("\r" + progress_line(run) + "\x1b[K").c_str(), stderr);
        }
        if (interruptions > 0) board.stop = true;
        if (!killed && (interruptions > 1 || is_stuck(board, timeout))) {
            board.errors.add(interruptions > 1 ? "interrupted twice"
                                               : "the peer does not answer; --timeout waits longer");
            for (const pid_t worker : workers) kill(worker, SIGKILL);
            killed = true;
        }
        for (int status = 0; workers.erase(waitpid(-1, &status, WNOHANG)) > 0;) {
            if (status == 0 || killed) continue;
            board.errors.add("a process of the load died");
            board.stop = true;
        }
    }
    if (shows_progress) (void)std::fputs("\r\x1b[K", stderr);
}

}  // namespace

ExitStatus run_load(const Options& options) {
    const LoadSettings& load = options.load;
    const bool is_netipc = load.service == LoadService::NetIpc;
    if (!is_netipc) check_ds_load(options);
    const NetworkFile network = network_of(options);
    const Target target = is_netipc ? echo_target(options, network) : Target{};

    const auto board = Scoreboard::make_shared_between_processes();
    const std::size_t each = is_netipc ? circuits_in_a_process : 1;
    std::set<pid_t> workers;
    (void)std::signal(SIGCHLD, SIG_DFL);
    for (std::size_t first = 0; first < load.circuits && !board->stop; first += each) {
        const Share share{load, options.faults, *board, first, std::min(each, load.circuits - first)};
        const pid_t worker = start_worker(options, network, share, target);
        if (worker < 0) {
            board->stop = true;
        } else {
            workers.insert(worker);
        }
    }
    for (const int number : {SIGINT, SIGTERM}) {
        (void)std::signal(number, [](int /*number*/) { interruptions = interruptions + 1; });
    }
    const LoadRun run{load, *board,
                      is_netipc ? (target.is_tcp ? "TCP " : "X.25 ") + to_string(target.address)
                                : "line " + printable(bytes_of(load.line)),
                      workers.size(), options.faults.seed};
    watch_over(workers, *board, run, options.timeout);
    say(load.json ? load_json(run) : load_text(run));
    return board->wrong_bytes + board->errors.total() == 0 ? ExitStatus::Done : ExitStatus::Failed;
}

}  // namespace nsscope::nsnode
