#include "dissectors/finding.hpp"

#include <fmt/format.h>

#include "decoder/field.hpp"
#include "dissectors/limits.hpp"

namespace nsscope {
namespace {

constexpr auto fault_table = std::to_array<FaultInfo>({
    {"call-refused", Severity::Error,
     "Start the server before its callers, and check that both use the same socket address."},
    {"call-unanswered", Severity::Error,
     "Check the address, that the called node's network is started, and any router or firewall between."},
    {"call-cleared", Severity::Error,
     "Give the cause and diagnostic to whoever runs the X.25 network or its routers."},
    {"connection-lost", Severity::Error, "Check whether the silent node halted, or the path to it failed."},
    {"host-unreachable", Severity::Error,
     "Check the address, and the routes and filters of the node that reports it."},
    {"node-unresolved", Severity::Error,
     "Check the spelling and that the node is up with Probe enabled; a node beyond a router needs a proxy or "
     "an entry in the network directory."},
    {"name-not-found", Severity::Error,
     "Have the server call IPCNAME before the caller's IPCLOOKUP, or let the caller try again after a "
     "pause."},
    {"registry-silent", Severity::Error,
     "Check that NS is started on that node, and that nothing between drops IP protocol 241."},
    {"registry-error", Severity::Error,
     "The two nodes' NetIPC versions disagree: connect by address with IPCDEST instead."},
    {"framing-mismatch", Severity::Error,
     "Enable one framing on both nodes, or put a router between them that speaks both; MPE V before "
     "V-delta-5 has only 802.3."},
    {"fragile-options", Severity::Warning,
     "Send type of service 0, and on Linux set net.ipv4.tcp_sack and net.ipv4.tcp_window_scaling to 0: MPE V "
     "may ignore such a call, or halt with system failure 969."},
    {"modulo-mismatch", Severity::Error,
     "Configure the same packet numbering, modulo 8 or 128, at both ends."},
    {"sequence-error", Severity::Error,
     "Look for a fault in the sender's packet layer, or for a gateway that drops packets."},
    {"window-exceeded", Severity::Error,
     "Configure the same window size at both ends, or negotiate it in the call."},
    {"packet-too-long", Severity::Error,
     "Configure the same packet size at both ends, or negotiate it in the call."},
    {"circuit-reset", Severity::Warning,
     "Data in transit is lost, so the programs must agree where to go on; look just before this frame for "
     "the reason."},
    {"restart", Severity::Error,
     "Find out why that end restarted its packet layer; the programs must call again."},
    {"clear-unconfirmed", Severity::Warning,
     "The other end must confirm a clear before it closes the tunnel, or a router may keep the circuit; "
     "clear it there by hand."},
    {"link-down", Severity::Error,
     "Check the cable, modem and clocking or the tunnel's gateways, and that the line is started at both "
     "ends, one as DTE and one as DCE."},
    {"data-lost-on-abort", Severity::Warning,
     "IPCSHUTDOWN discards data in transit: wait for a last reply before it, or use graceful release (flag "
     "17)."},
    {"receiver-stalled", Severity::Warning, "Find out why the receiving program is not reading."},
    {"retransmissions", Severity::Warning,
     "A few are harmless; for many, look for a noisy line, a duplex mismatch or a receiver that is short of "
     "buffers."},
    {"slow-reply", Severity::Warning,
     "Make the server faster, or lengthen the caller's 60 s timeout with IPCCONTROL 3."},
    {"bad-block-check", Severity::Warning,
     "If every block fails, the stations disagree on the code, parity or kind of check; if only some do, the "
     "line is noisy."},
    {"ack-out-of-turn", Severity::Warning,
     "A block was lost or taken twice: compare what was sent with what arrived, and check the line."},
    {"retries-exhausted", Severity::Error,
     "Check that the other station is started, and that both agree on the code, the block check and the "
     "IDs."},
    {"cleartext-password", Severity::Warning,
     "Anyone on the path can read it: keep logons on a closed network or in an encrypted tunnel, "
     "and guard this capture."},
    {"capture-gap", Severity::Note,
     "Nothing is wrong with the network; to see everything, capture whole frames, with a larger buffer or a "
     "narrower filter."},
    {"service-error", Severity::Error,
     "Give the number to `nsscope explain` for its meaning; `nsnode serve -v` at the serving node logs each "
     "refusal."},
    {"request-unanswered", Severity::Error,
     "Check whether the serving node or its program ended, or the line failed."},
    {"child-aborted", Severity::Warning,
     "Give the child a file for its output with option 22009, to see why it ended."},
});
static_assert(fault_table.size() == code_of(Fault::ChildAborted) + 1);

constexpr auto finding_table = std::to_array<Column>({
    {"severity", "SEVERITY"},
    {"finding", "FINDING"},
    {"frame", "FRAME", Column::Align::Right},
    {"circuit", "#", Column::Align::Right},
    {"count", "COUNT", Column::Align::Right},
    {"sockerr", "SOCKERR", Column::Align::Right, Column::Fit::Keep, 0, ""},
    {"text", "WHAT HAPPENED", Column::Align::Left, Column::Fit::Cut, 30},
    {"advice", ""},
    {"time", ""},
    {"evidence", ""},
});

/// One resend is life on a network. This many are worth a look.
constexpr std::uint64_t worrying_resends = 3;

}  // namespace

std::span<const FaultInfo> all_faults() { return fault_table; }

std::string_view to_string(Severity severity) {
    constexpr std::array<std::string_view, 3> words{"note", "warning", "error"};
    return words.at(code_of(severity));
}

void describe(const Finding& finding, FieldSink& sink) {
    const Layer layer(sink, "netipc.diagnosis", {});
    layer.generate("netipc.finding", info_of(finding.fault).id);
    layer.generate("netipc.finding.severity", to_string(finding.severity()));
    layer.generate("netipc.finding.text", finding.text);
    layer.generate("netipc.finding.advice", finding.advice());
}

void Diagnosis::add(const Finding& finding) {
    auto& subjects = folded_[finding.fault];
    auto found = subjects.find(finding.subject.empty() ? finding.text : finding.subject);
    if (found == subjects.end()) {
        const bool full = subjects.size() >= limits::subjects_of_a_finding;
        bool added = false;
        std::tie(found, added) =
            subjects.emplace(full ? "" : (finding.subject.empty() ? finding.text : finding.subject), finding);
        if (added && full) found->second.text += " The count includes all further findings of this kind.";
        if (added) return;
    }
    // The row tells of the worst case, and among equals of the first.
    Finding& row = found->second;
    const std::uint64_t count = row.count + finding.count;
    const bool earlier = finding.severity() == row.severity() && finding.at.frame < row.at.frame;
    if (!found->first.empty() && (finding.severity() > row.severity() || earlier)) row = finding;
    row.count = count;
}

std::vector<Finding> Diagnosis::findings() const {
    std::vector<Finding> rows;
    for (const auto& [fault, subjects] : folded_) {
        for (const auto& [subject, finding] : subjects) {
            rows.push_back(finding);
            if (fault == Fault::Retransmissions && finding.own_advice.empty() &&
                finding.count >= worrying_resends) {
                rows.back().own_severity.reset();
            }
        }
    }
    std::stable_sort(rows.begin(), rows.end(), [](const Finding& left, const Finding& right) {
        return std::pair(right.severity(), left.at.frame) < std::pair(left.severity(), right.at.frame);
    });
    return rows;
}

Columns finding_columns() { return finding_table; }

Row finding_row(const Finding& finding) {
    constexpr std::array tones{Tone::Plain, Tone::Warning, Tone::Error};
    return {{to_string(finding.severity()), info_of(finding.fault).id, finding.at.frame, finding.circuit,
             finding.count, finding.sockerr, finding.text, finding.advice(), finding.at.time,
             to_string(Evidence::Inferred)},
            tones.at(code_of(finding.severity()))};
}

std::string finding_heading(const Finding& finding) {
    std::string text = fmt::format("{}: {}, frame {}", to_string(finding.severity()),
                                   info_of(finding.fault).id, finding.at.frame);
    if (finding.circuit) text += fmt::format(", circuit {}", *finding.circuit);
    if (finding.sockerr) text += fmt::format(", SOCKERR {}", code_of(*finding.sockerr));
    if (finding.count > 1) text += fmt::format(", {} times", finding.count);
    return text + " (inferred)";
}

}  // namespace nsscope
