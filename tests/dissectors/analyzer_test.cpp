// The analyzer as a value.
#include <gtest/gtest.h>

#include "dissectors/field_tree.hpp"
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

}  // namespace
}  // namespace nsscope::test
