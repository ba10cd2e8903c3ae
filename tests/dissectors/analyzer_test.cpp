// The analyzer as a value.
#include <gtest/gtest.h>

#include "dissectors/filter/field_tree.hpp"
#include "dissectors/protocols.hpp"
#include "dissectors/views/view.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/report_text.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::test {
namespace {

std::string all_said_of(Analyzer& analyzer, const TraceFrame& frame) {
    FieldTree tree;
    Summary summary;
    tree.reset(frame.bytes);
    std::string text = report_text(analyzer.process(frame.view(), {&tree, &summary}));
    for (const FieldTree::Node& node : tree.nodes()) text += label_of(node) + "\n";
    return text + summary.text();
}

Settings wanting_everything(CircuitId followed) {
    return {.plan = records::make_plan({{source_path("samples/migration/orders.cpy")},
                                        {"ORDER-REQUEST,from=caller", "ORDER-REPLY,from=called"}}),
            .calls = CallScope::All,
            .followed = followed,
            .findings = true,
            .measures = true,
            .records = true,
            .framing_hints = true,
            .events = true};
}

/// Any state that a copy lacked, or shared with its original, would show in one of the three.
void expect_copies_to_agree(const Trace& trace, CircuitId followed) {
    Analyzer never_copied(wanting_everything(followed));
    Analyzer original(wanting_everything(followed));
    Analyzer copy = original;
    for (const TraceFrame& frame : trace.frames) {
        const std::string expected = all_said_of(never_copied, frame);
        Analyzer(original).finish();
        copy = original;
        ASSERT_EQ(all_said_of(copy, frame), expected);
        ASSERT_EQ(all_said_of(original, frame), expected);
    }
    const std::string expected = report_text(never_copied.finish());
    EXPECT_EQ(report_text(copy.finish()), expected);
    EXPECT_EQ(report_text(original.finish()), expected);
}

TEST(Checkpoint, ACopyAndItsOriginalBothCarryOnUnchanged) {
    for (const auto& traces : {zoo(), sample_traces()}) {
        for (const auto& [name, trace] : traces) {
            SCOPED_TRACE(name);
            for (const CircuitId followed : {0U, 1U}) expect_copies_to_agree(trace, followed);
        }
    }
}

TEST(Time, PassesWithoutAFrame) {
    Trace trace;
    TcpDialogue(trace, host(1), 4000, host(2), 31000).syn();
    NsDialogue(trace, host(1), host(2)).ask_socket("E");
    LapbLine line(trace);
    X25Dialogue(line.start().carrier()).call_socket(31001).accept();
    Analyzer analyzer({.findings = true});
    EXPECT_TRUE(analyzer.advance(1h).finished.empty());
    for (const TraceFrame& frame : trace.frames) analyzer.process(frame.view());
    const auto after = [&](Duration silence) {
        const Report& report = analyzer.advance(trace.frames.back().time + silence);
        Words told;
        for (const Finding& finding : report.findings) told.emplace_back(finding.fault->id);
        for (const CircuitInfo& circuit : report.finished) told.emplace_back(to_string(circuit.transport));
        return told;
    };
    EXPECT_EQ(after(30s), Words{});
    EXPECT_EQ(after(61s), Words{"registry-silent"});
    EXPECT_EQ(after(181s), (Words{"call-unanswered", "tcp"}));
    // It does not go back.
    EXPECT_EQ(after(0s), Words{});
    // Silence ends no circuit that is established.
    EXPECT_EQ(after(2500h), Words{});
    EXPECT_EQ(analyzer.frames(), trace.frames.size());
}

TEST(Weight, GrowsWithWhatEachKindOfTrafficLeavesBehind) {
    for (const char* name : {"lan", "hp", "bisync", "tunnels", "serial", "trace"}) {
        Analyzer analyzer({});
        const std::size_t empty = analyzer.weight();
        std::size_t most = 0;
        const Trace trace = zoo().at(name);
        for (const TraceFrame& frame : trace.frames) {
            analyzer.process(frame.view());
            most = std::max(most, analyzer.weight());
        }
        EXPECT_GT(most, empty) << name;
    }
}

TEST(Nesting, HeadersWithoutEndAreCutOffWithANote) {
    Buffer tags;
    for (int i = 0; i < 30'000; ++i) append(tags, hex("0001 8100"));
    Trace trace;
    trace.add_ethernet(host(1), host(2).mac, EtherType::Vlan, tags);
    EXPECT_EQ(analyze(trace).weirds.count(Weird::LayerLimit), 1U);
}

TEST(Lists, NamesAndScreensAreEachUsedOnce) {
    std::set<std::string_view> ids;
    for (const Fault* fault : all_faults()) EXPECT_TRUE(ids.insert(fault->id).second) << fault->id;
    // The screens with these numbers are not views.
    std::set<unsigned> screens{1, 2, 3, 8};
    for (const ViewInfo* view : all_views()) {
        EXPECT_TRUE(ids.insert(view->name).second) << view->name;
        EXPECT_TRUE(view->screen == 0 || screens.insert(view->screen).second) << view->name;
    }
    EXPECT_EQ(*screens.rbegin(), screens.size());
}

}  // namespace
}  // namespace nsscope::test
