// Frames in, and the same frames out with nothing in them that may not leave the building. docs/scrub.md says
// what stays. It does no I/O.
#pragma once

#include "capture/common/record.hpp"
#include "cli/scrub/layers.hpp"

namespace nsscope::scrub {

struct Request {
    std::string key;
    bool keeps_addresses = false;
    /// Of records.
    std::vector<std::string> fields;
};

class Scrubber {
public:
    using Sink = std::function<void(const capture::Record&)>;

    /// The reports must come from an analysis with these settings, which has the events of any circuit.
    Scrubber(const Settings& settings, const Request& request, Sink sink);

    /// A frame goes to the sink once the messages that it has a part of are whole. One that is not `wanted`
    /// only helps to scrub the others.
    void add(const capture::Record& record, const Report& report, bool wanted);
    void finish() { drain(0); }

    [[nodiscard]] const Policy& policy() const { return policy_; }

private:
    struct Waiting {
        capture::Record record;
        std::unique_ptr<Sheet> sheet;
        std::size_t size = 0;
        bool wanted = true;
    };

    /// Waits for nothing while more than `most` bytes do.
    void drain(std::size_t most);

    Policy policy_;
    Walker walker_{policy_};
    Sink sink_;
    std::deque<Waiting> waiting_;
    std::size_t waiting_bytes_ = 0;
};

}  // namespace nsscope::scrub
