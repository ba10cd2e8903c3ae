#include "endpoint/runtime/running_node.hpp"

#include <sys/signalfd.h>

#include <csignal>

namespace nsscope::nsnode {
namespace {

Handle take_signals() {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
        // What nohup has turned off stays off. A shell's & turns SIGINT off, which a script may still send.
        struct sigaction action {};
        if (sigaction(number, nullptr, &action) == 0 && (action.sa_handler != SIG_IGN || number == SIGINT)) {
            sigaddset(&signals, number);
        }
    }
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    return Handle(signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
}

}  // namespace

StopSignals::StopSignals(Loop& loop)
    : signals_(take_signals()), watch_(loop, signals_, [&loop] { loop.stop(); }) {}

RunningNode::RunningNode(NodeSettings settings) : node_(std::make_unique<Node>(loop_, std::move(settings))) {}

RunningNode::~RunningNode() {
    loop_.stop();
    if (thread_.joinable()) thread_.join();
}

void RunningNode::add_services(ServiceSettings settings) {
    services_ = std::make_unique<Services>(loop_, node_->settings(), std::move(settings),
                                           [this] { return node_->open_channel(); });
    node_->take_for_services = [this](const auto& program, const wire::Message& received) {
        return services_->take(program, received);
    };
    node_->summary_of_services = [this] { return services_->summary(); };
}

void RunningNode::run() {
    loop_.run();
    services_.reset();
    node_->stop();
    node_.reset();
}

void RunningNode::run_beside() {
    thread_ = std::thread([this] { run(); });
}

Handle RunningNode::open_channel() {
    auto [ours, theirs] = channel_pair();
    insist(static_cast<bool>(ours), Sockerr::NoDescriptorSlot);
    loop_.post([this, channel = std::make_shared<Handle>(std::move(ours))] {
        node_->take_channel(std::move(*channel));
    });
    return std::move(theirs);
}

}  // namespace nsscope::nsnode
