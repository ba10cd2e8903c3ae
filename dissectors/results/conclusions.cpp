#include "dissectors/results/conclusions.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"
#include "dissectors/results/call_text.hpp"

namespace nsscope {
namespace {

std::string headline_of(const std::vector<Call>& calls) {
    std::string text;
    Evidence told = Evidence::Decoded;
    for (const Call& call : calls) {
        // The message's own summary names it already.
        const std::string what = call.evidence == Evidence::Reference && !call.result ? "" : summary(call);
        if (what.empty()) continue;
        if (!text.empty()) text += "; ";
        if (std::exchange(told, call.evidence) != call.evidence)
            text.append(to_string(call.evidence)).append(": ");
        text += what;
    }
    return text;
}

}  // namespace

void Conclusions::amend(const Conclusions& later) {
    for (const Call& call : later.calls) {
        std::erase_if(calls,
                      [&](const Call& each) { return each.pending && each.intrinsic == call.intrinsic; });
        calls.push_back(call);
    }
    findings.insert(findings.end(), later.findings.begin(), later.findings.end());
}

Conclusions conclusions_of(const Report& report) {
    Conclusions conclusions{report.circuits, report.socket_name, report.terminal_user, report.terminal_form};
    for (const Call& call : report.calls) {
        if (call.at.frame == report.at.frame) conclusions.calls.push_back(call);
    }
    for (const Call& call : report.pending_calls) {
        const auto same = [&](const Call& final) {
            return !final.pending && final.intrinsic == call.intrinsic;
        };
        if (call.at.frame != report.at.frame ||
            std::any_of(conclusions.calls.begin(), conclusions.calls.end(), same))
            continue;
        conclusions.calls.emplace_back(call).pending = true;
    }
    for (const Finding& finding : report.findings) {
        if (finding.at.frame == report.at.frame) conclusions.findings.push_back(finding);
    }
    return conclusions;
}

void add_late_conclusions(const Report& report, bool all, std::map<FrameNumber, Conclusions>& by_frame) {
    for (const Call& call : report.calls) {
        if (all || call.at.frame != report.at.frame) by_frame[call.at.frame].calls.push_back(call);
    }
    for (const Finding& finding : report.findings) {
        if (all || finding.at.frame != report.at.frame) {
            by_frame[finding.at.frame].findings.push_back(finding);
        }
    }
}

void describe(const Conclusions& conclusions, FieldSink& sink) {
    for (const Call& call : conclusions.calls) describe(call, sink);
    for (const CircuitId id : conclusions.circuits) sink.add("netipc.circuit", {}, id);
    if (!conclusions.socket_name.empty()) sink.add("netipc.socket_name", {}, conclusions.socket_name);
    if (!conclusions.terminal_user.empty()) sink.add("netipc.terminal.user", {}, conclusions.terminal_user);
    if (!conclusions.terminal_form.empty()) sink.add("netipc.terminal.form", {}, conclusions.terminal_form);
    for (const Finding& finding : conclusions.findings) describe(finding, sink);
}

void describe(const Report& report, FieldSink& sink) {
    // Most frames have nothing to sort out, and so nothing need be copied.
    const auto is_own = [&](const Call& call) { return call.at.frame == report.at.frame; };
    if (!report.pending_calls.empty() || !report.findings.empty() || !report.socket_name.empty() ||
        !report.terminal_user.empty() || !report.terminal_form.empty() ||
        !std::all_of(report.calls.begin(), report.calls.end(), is_own))
        return describe(conclusions_of(report), sink);
    for (const Call& call : report.calls) describe(call, sink);
    if (!sink.hears("netipc.circuit")) return;
    for (const CircuitId id : report.circuits) sink.add("netipc.circuit", {}, id);
}

std::string headline(const Conclusions& conclusions) { return headline_of(conclusions.calls); }

std::string headline(const Report& report) {
    const auto is_own = [&](const Call& call) { return call.at.frame == report.at.frame; };
    const bool usual =
        report.pending_calls.empty() && std::all_of(report.calls.begin(), report.calls.end(), is_own);
    return usual ? headline_of(report.calls) : headline(conclusions_of(report));
}

std::string comment(const Conclusions& conclusions) {
    std::string text;
    for (const Call& call : conclusions.calls) {
        const std::string what = summary(call);
        text += fmt::format("NetIPC ({}), {}: {}{}{}\n", to_string(call.evidence), to_string(call.side), what,
                            what.empty() || call.detail.empty() ? "" : "; ", call.detail);
    }
    for (const Finding& finding : conclusions.findings) {
        text += fmt::format("{} {} (inferred): {} To do: {}\n", to_string(finding.severity()),
                            finding.fault->id, finding.text, finding.advice());
    }
    if (!text.empty()) text.pop_back();
    return text;
}

}  // namespace nsscope
