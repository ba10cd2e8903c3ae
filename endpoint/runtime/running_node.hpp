// A node that runs until the process is told to end.
#pragma once

#include <thread>

#include "endpoint/node/node.hpp"
#include "endpoint/services/services.hpp"

namespace nsscope::nsnode {

using namespace endpoint;

/// Stops the loop at SIGINT, SIGTERM and SIGHUP. Make it before any thread.
class StopSignals {
public:
    explicit StopSignals(Loop& loop);

private:
    Handle signals_;
    Watch watch_;
};

class RunningNode {
public:
    /// Make it before any thread, since it takes SIGINT, SIGTERM and SIGHUP for itself. Throws `Failure`.
    explicit RunningNode(NodeSettings settings);
    ~RunningNode();
    RunningNode(const RunningNode&) = delete;
    RunningNode& operator=(const RunningNode&) = delete;

    /// Before it runs. Throws `Failure` or `Refusal`.
    void add_services(ServiceSettings settings);
    /// Clears the circuits and closes the channels before it returns.
    void run();
    /// The same in a thread, for a command that is its own node's program.
    void run_beside();
    /// From any thread.
    Handle open_channel();

    Loop& loop() { return loop_; }
    /// Only before it runs, and from its loop.
    Node& node() { return *node_; }

private:
    Loop loop_;
    StopSignals signals_{loop_};
    std::unique_ptr<Node> node_;
    std::unique_ptr<Services> services_;
    std::thread thread_;
};

}  // namespace nsscope::nsnode
