#include "tests/support/analysis.hpp"

#include "dissectors/filter/filter.hpp"
#include "dissectors/protocols.hpp"
#include "dissectors/records/views.hpp"
#include "dissectors/results/notes.hpp"
#include "dissectors/views/diagnosis.hpp"

namespace nsscope::test {
namespace {

std::string call_text(const Call& call) {
    const auto result = [](std::optional<Sockerr> each) {
        return each.value_or(Sockerr::Ok) == Sockerr::Ok ? "" : std::to_string(code_of(*each));
    };
    std::string text = std::to_string(call.at.frame) + " " + std::string(to_string(call.side)) + " ";
    text += call.intrinsic == Intrinsic::Unknown ? "-" : to_string(call.intrinsic);
    if (call.length) text += " " + std::to_string(*call.length);
    const std::string results = result(call.result) + ">" + result(call.peer_result);
    return results == ">" ? text : text + " " + results;
}

void collect(Analysis& analysis, Diagnosis& diagnosis, NoteTally& notes, const Report& report) {
    notes.add(report);
    for (const records::Record& record : report.records)
        analysis.records.push_back(records::summary_of(record));
    for (const Finding& finding : report.findings) diagnosis.add(finding);
    analysis.circuits.insert(analysis.circuits.end(), report.finished.begin(), report.finished.end());
    for (const Call& call : report.calls) {
        analysis.calls.push_back(call_text(call));
        analysis.whole_calls.push_back(call);
    }
    for (const Note& note : report.notes) analysis.weirds.insert(note.weird);
    for (const Payload& payload : report.payloads) {
        std::string text(chars_of(payload.bytes));
        if (payload.kind == Payload::Kind::Gap) {
            text = "<" + (payload.missing ? std::to_string(*payload.missing) : "?") + ">";
        }
        analysis.stream[payload.side] += payload.late ? "[" + text + "]" : text;
        if (payload.kind > Payload::Kind::Framed) analysis.dialogue += printable(payload.shown) + "\n";
    }
    for (const ShownScreen& shown : report.screens) {
        for (std::size_t row = 0; row < terminal::screen_rows; ++row)
            analysis.dialogue += shown.screen->text(row) + "\n";
    }
}

template <typename Visit>
void for_each_tree(const Trace& trace, const Settings& settings, Visit visit) {
    Analyzer analyzer(settings);
    FieldTree tree;
    for (const TraceFrame& frame : trace.frames) {
        tree.reset(frame.bytes);
        visit(analyzer.process(frame.view(), {&tree}).at.frame, tree);
    }
}

}  // namespace

Analysis analyze(const Trace& trace, CircuitId followed, Settings settings) {
    settings.calls = CallScope::All;
    settings.followed = followed;
    settings.findings = true;
    Diagnosis diagnosis;
    NoteTally notes;
    Analyzer analyzer(settings);
    Analysis analysis;
    Summary summary;
    for (const TraceFrame& frame : trace.frames) {
        collect(analysis, diagnosis, notes, analyzer.process(frame.view(), {.summary = &summary}));
        analysis.summaries.push_back(summary.text());
    }
    collect(analysis, diagnosis, notes, analyzer.finish());
    analysis.notes = notes.sentences([](std::uint32_t number) { return std::to_string(number); });
    for (const Finding& finding : diagnosis.findings()) {
        std::string text = std::string(finding.fault->id) + " " + std::string(to_string(finding.severity())) +
                           " " + std::to_string(finding.at.frame);
        analysis.findings.push_back(finding.sockerr ? text + " " + std::to_string(code_of(*finding.sockerr))
                                                    : text);
    }
    std::sort(analysis.circuits.begin(), analysis.circuits.end(),
              [](const CircuitInfo& left, const CircuitInfo& right) { return left.id < right.id; });
    return analysis;
}

std::string matching(const Trace& trace, std::string_view filter) {
    const Filter compiled(filter);
    std::string frames;
    for_each_tree(trace, {}, [&](FrameNumber frame, const FieldTree& tree) {
        if (compiled.matches(tree)) frames.append(frames.empty() ? "" : " ").append(std::to_string(frame));
    });
    return frames;
}

std::string values(const Trace& trace, std::string_view field, const Settings& settings) {
    const FieldId wanted = FieldId::find(field).value();
    std::string text;
    for_each_tree(trace, settings, [&](FrameNumber /*frame*/, const FieldTree& tree) {
        for (const FieldTree::Node& node : tree.nodes()) {
            if (node.field == wanted) {
                text.append(text.empty() ? "" : " ").append(to_string(wanted, node.value));
            }
        }
    });
    return text;
}

Settings decode_as(std::string_view rule) {
    Settings settings;
    settings.port_rules.push_back(parse_port_rule(rule, all_services()));
    return settings;
}

}  // namespace nsscope::test
