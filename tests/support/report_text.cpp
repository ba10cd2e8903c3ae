#include "tests/support/report_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "dissectors/records/views.hpp"
#include "dissectors/views/diagnosis.hpp"
#include "dissectors/views/traffic_views.hpp"

namespace nsscope::test {

std::string report_text(const Report& report) {
    std::string text =
        fmt::format("frame {} of circuits {} {} {}\n", report.at.frame, fmt::join(report.circuits, ","),
                    report.already_reported.has_value(), report.socket_name);
    const auto add = [&](std::string_view kind, const Row& row) {
        text += kind;
        for (const Cell& cell : row.cells) text += "|" + cell.text();
        text += '\n';
    };
    for (const Call& call : report.calls) add("call", call_row(call, report.clock));
    for (const Call& call : report.pending_calls) add("call to come", call_row(call, report.clock));
    for (const Payload& payload : report.payloads) add("payload", payload_row(0, payload, report.clock));
    for (const records::Record& record : report.records)
        add("record", records::record_row(record, report.clock));
    for (const CircuitEvent& event : report.events) add("event", {{event.what.index(), to_hex(event.bytes)}});
    for (const CircuitInfo& circuit : report.finished) add("finished", circuit_row(circuit, report.clock));
    for (const Note& note : report.notes) add("note", {{note.weird, note.number}});
    for (const Finding& finding : report.findings) add("finding", finding_row(finding, report.clock));
    for (const CircuitInfo& circuit : report.measures.opened)
        add("opened", circuit_row(circuit, report.clock));
    for (const IpMeasure& each : report.measures.of_ip) {
        add("ip", {{each.metric, source_name(each.route), to_string(each.source), to_string(each.destination),
                    each.amount}});
    }
    for (const CircuitMeasure& each : report.measures.of_circuits) {
        add("circuit", {{each.metric, each.circuit, each.side, each.at.frame, each.amount, each.closing}});
    }
    for (const LineMeasure& each : report.measures.of_lines)
        add("line", {{each.metric, source_name(each.route), each.reason}});
    return text;
}

}  // namespace nsscope::test
