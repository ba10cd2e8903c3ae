// The frames that the screens can go back to.
#include "tui/history.hpp"

#include <gtest/gtest.h>

#include "dissectors/model/limits.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/report_text.hpp"

namespace nsscope::test {
namespace {

/// One long connection, in a file that is read into a history.
class Histories : public testing::Test {
protected:
    void load(std::size_t messages, std::size_t size, capture::Access access) {
        Trace trace;
        TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
        tcp.open();
        for (std::size_t i = 0; i < messages; ++i) {
            tcp.send(i % 2 == 0 ? Caller : Called, text(std::to_string(i)) + Buffer(size, 'x'));
        }
        source = capture::open(save(trace), access);
        Analyzer analyzer({});
        history.emplace(*source, analyzer);
        for (capture::Record record; source->next(record) == capture::Status::Frame;) {
            reports.push_back(report_text(analyzer.process(nsscope::Frame::from(record))));
            history->add(record, analyzer);
        }
    }

    /// Returns how many frames that took.
    std::size_t expect_same_report(tui::Replay& replay, FrameNumber frame) {
        replay.approach(frame);
        std::size_t steps = 0;
        std::string report;
        for (; replay.analyzer().frames() < frame && replay.read(); ++steps) {
            report = report_text(replay.analyzer().process(nsscope::Frame::from(replay.record())));
        }
        EXPECT_EQ(report, reports.at(frame - 1)) << frame;
        return steps;
    }

    std::unique_ptr<capture::Source> source;
    std::optional<tui::History> history;
    Words reports;
};

TEST_F(Histories, AnyFrameOfAFileIsReachedFromTheCheckpointBeforeIt) {
    load(9000, 4, capture::Access::Random);
    EXPECT_EQ(history->span().first, 1U);
    EXPECT_EQ(history->span().last, 9003U);
    tui::Replay replay(*history);
    EXPECT_EQ(expect_same_report(replay, 9003), 9003U - 8192);
    EXPECT_FALSE(replay.read());
    EXPECT_EQ(expect_same_report(replay, 4097), 1U);
    // Going on is quicker than going back to the checkpoint.
    EXPECT_EQ(expect_same_report(replay, 4100), 3U);
    EXPECT_EQ(expect_same_report(replay, 1), 1U);
    EXPECT_FALSE(history->span().complete);
    history->complete();
    EXPECT_TRUE(history->span().complete);
}

TEST_F(Histories, TheOldestFramesOfAStreamLeaveAndAReplaySkipsThem) {
    constexpr std::size_t size = 60'000;
    load(1000, size, capture::Access::Sequential);
    const tui::History::Span span = history->span();
    EXPECT_GT(span.first, 1U);
    const std::size_t kept = (span.last - span.first + 1) * size;
    EXPECT_LE(kept, limits::history_bytes * 17 / 16);
    EXPECT_GE(kept, limits::history_bytes * 7 / 8);
    tui::Replay replay(*history);
    replay.approach(1);
    EXPECT_EQ(replay.analyzer().frames() + 1, span.first);
    expect_same_report(replay, span.first);
    expect_same_report(replay, span.last);
}

}  // namespace
}  // namespace nsscope::test
