// What the analysis says about one frame, beyond what its bytes hold.
#pragma once

#include <map>

#include "dissectors/results/report.hpp"

namespace nsscope {

struct Conclusions {
    std::vector<CircuitId> circuits;
    std::string socket_name;
    std::string terminal_user;
    std::string terminal_form;
    std::vector<Call> calls;
    std::vector<Finding> findings;

    [[nodiscard]] bool empty() const { return circuits.empty() && calls.empty() && findings.empty(); }
    /// Adds what became known later. A call that was still pending gives way to the final one.
    void amend(const Conclusions& later);
};

/// Those of the report's own frame, whether final yet or not.
Conclusions conclusions_of(const Report& report);
/// Adds what the report says about earlier frames; with `all`, about any.
void add_late_conclusions(const Report& report, bool all, std::map<FrameNumber, Conclusions>& by_frame);

void describe(const Conclusions& conclusions, FieldSink& sink);
/// Those of the report's own frame.
void describe(const Report& report, FieldSink& sink);
/// "IPCSHUTDOWN, called gets 64"; empty if there is no call.
std::string headline(const Conclusions& conclusions);
/// That of `conclusions_of(report)`.
std::string headline(const Report& report);
/// A line for each call and finding.
std::string comment(const Conclusions& conclusions);

}  // namespace nsscope
