// Every parser, through the whole pipeline, on frames that are cut or damaged.
#include <gtest/gtest.h>

#include "dissectors/filter/field_tree.hpp"
#include "dissectors/views/view_set.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::test {
namespace {

bool is_safe(std::string_view text) {
    return std::none_of(text.begin(), text.end(),
                        [](char letter) { return std::iscntrl(static_cast<unsigned char>(letter)) != 0; });
}

void expect_sound_frame(Analyzer& analyzer, const TraceFrame& frame, ViewSet& views, std::size_t& finished) {
    FieldTree tree;
    Summary summary;
    tree.reset(frame.bytes);
    const Report& report = analyzer.process(frame.view(), {&tree, &summary});
    finished += report.finished.size();
    Selection everything;
    views.add(report, everything);
    ASSERT_FALSE(summary.column().empty());
    ASSERT_TRUE(is_safe(summary.text()));
    for (const FieldTree::Node& node : tree.nodes()) {
        ASSERT_TRUE(is_safe(label_of(node))) << node.field->name;
        ASSERT_LE(node.offset() + node.where.size(), node.buffer.size()) << node.field->name;
    }
}

/// Cuts each frame at every length, both as a snap length does and as damage does.
void expect_every_cut_survived(const Trace& trace) {
    Analyzer before({.calls = CallScope::All, .findings = true});
    ViewSet views(&ViewInfo::screen);
    std::size_t finished = 0;
    for (const TraceFrame& frame : trace.frames) {
        for (std::uint32_t length = 0; length < frame.bytes.size(); ++length) {
            Analyzer analyzer = before;
            const TraceFrame cut{frame.link_type,
                                 frame.direction,
                                 frame.time,
                                 {frame.bytes.data(), frame.bytes.data() + length},
                                 frame.length};
            ASSERT_NO_FATAL_FAILURE(expect_sound_frame(analyzer, cut, views, finished));
            analyzer.finish();
            Analyzer(before).process({frame.link_type, 0, frame.direction, frame.time, cut.bytes, length});
        }
        before.process(frame.view());
    }
}

TEST(Damage, EveryCutIsSurvived) {
    for (const auto& [name, trace] : zoo()) {
        SCOPED_TRACE(name);
        expect_every_cut_survived(trace);
    }
}

TEST(Damage, EveryCutOfEverySampleIsSurvived) {
    std::size_t frames = 0;
    for (const auto& [name, trace] : sample_traces()) {
        SCOPED_TRACE(name);
        frames += trace.frames.size();
        expect_every_cut_survived(trace);
    }
    EXPECT_GT(frames, 500);
}

TEST(Damage, EveryCircuitIsReportedOnce) {
    Random random;
    for (const auto& [name, trace] : zoo()) {
        for (int round = 0; round < 100; ++round) {
            SCOPED_TRACE(name + " " + std::to_string(round));
            Analyzer analyzer(
                {.calls = CallScope::All, .followed = random.below(3), .findings = true, .measures = true});
            ViewSet views(&ViewInfo::screen);
            std::size_t finished = 0;
            for (TraceFrame frame : trace.frames) {
                if (random.below(10) == 0) frame = trace.frames[random.below(trace.frames.size())];
                if (random.below(4) == 0) frame.bytes = random.damage(frame.bytes);
                ASSERT_NO_FATAL_FAILURE(expect_sound_frame(analyzer, frame, views, finished));
            }
            finished += analyzer.finish().finished.size();
            ASSERT_EQ(finished, analyzer.circuits());
            const ViewInfo& view = *all_views()[static_cast<std::size_t>(round) % all_views().size()];
            for (const std::string& line : views.text_of(view, Subject::of(analyzer), 100).lines) {
                ASSERT_TRUE(is_safe(line));
            }
        }
    }
}

TEST(Damage, MalformedFrameIsMarkedAndTheRunGoesOn) {
    Trace trace;
    trace.add_ethernet(host(1), host(2).mac, EtherType::Ipv4, hex("41 00"));
    TcpDialogue(trace, host(1), 4000, host(2), 31000).syn();
    EXPECT_EQ(matching(trace, "_ws.malformed"), "1");
    EXPECT_EQ(analyze(trace).summaries.at(0), "[Malformed: IPv4 header length is less than 20]");
    EXPECT_EQ(analyze(trace).circuits.size(), 1U);
}

}  // namespace
}  // namespace nsscope::test
