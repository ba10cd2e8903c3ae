// nsscope netmon
#include <gtest/gtest.h>

#include "cli/monitor/netmon_language.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

Result netmon(const std::string& commands, const std::string& format = "text") {
    return nsscope({"netmon", sample(), "--run", commands, "--format", format});
}

TEST(Netmon, PrintsTheViewsThatTheCommandsPrint) {
    std::string expected;
    for (const Words& command : {Words{"maps", sample()},
                                 {"stats", sample(), "--at", "192.0.2.20"},
                                 {"paths", sample()},
                                 {"probe", sample()}})
        expected += nsscope(command).out + "\n";
    EXPECT_EQ(netmon("MAPS; stats \\192.0.2.20;paths;  Probe; EXIT; MAPS").out, expected);
    EXPECT_EQ(
        nsscope({"netmon", sample()}, "\xEF\xBB\xBF# all; four\r\nMAPS\r\nSTATS 2\r\n\r\nPATHS; PROBE").out,
        expected);
    EXPECT_EQ(nsscope({"netmon", "-", "--run", "STATS"}, read_file(sample())).out, netmon("STATS").out);
}

TEST(Netmon, OnePathAndOneProbe) {
    Trace trace;
    for (const std::uint8_t peer : {std::uint8_t{2}, std::uint8_t{3}})
        TcpDialogue(trace, host(1), 40000, host(peer), 7).open();
    const auto rows = [path = save(trace)](const std::string& commands, const std::string& key) {
        return columns({"netmon", path, "--run", commands}, {key});
    };
    EXPECT_EQ(rows("PATHS", "neighbor"), (Words{"192.0.2.2", "192.0.2.3"}));
    EXPECT_EQ(rows("PATHS, PATH 2", "neighbor"), Words{"192.0.2.3"});
    EXPECT_EQ(rows("PATHS 3, path 1", "neighbor"), Words{"192.0.2.1"});
    EXPECT_EQ(rows("PROBE 1, PERIOD 5, SYSTEM 192.0.2.3", "system"), Words{"192.0.2.3"});
}

TEST(Netmon, DisplayFollowsTheListThePeriodAndTheThreshold) {
    Trace trace;
    TcpDialogue circuit(trace, host(1), 40000, host(2), 7);
    // One packet a second from the caller, and two in the last 20 seconds.
    for (int second = 0; second < 120; ++second) {
        trace.tick = second < 100 ? 0ms : 1ms;
        circuit.ack(Caller);
        if (second >= 100) circuit.ack(Caller);
        trace.wait(1s);
    }
    const auto shown = [path = save(trace)](const std::string& commands) {
        return columns({"netmon", path, "--run", commands + "; DISPLAY"}, {"system", "rate", "flagged"});
    };
    EXPECT_EQ(shown(""), Words{"192.0.2.1 80 false"});
    EXPECT_EQ(shown("THRESHOLD 30"), Words{"192.0.2.1 80 true"});
    EXPECT_EQ(shown("PERIOD 20; ADD ALL"), (Words{"192.0.2.1 120 true", "192.0.2.2 0 false"}));
    EXPECT_EQ(shown("ADD 1, 2; DELETE 192.0.2.1"), Words{"192.0.2.2 0 false"});
    EXPECT_EQ(netmon("ADD 2; SHOW; PERIOD 10; PERIOD; THRESHOLD").out,
              "192.0.2.20 (002)\nPERIOD is 10 seconds\nTHRESHOLD is 50 percent\n");
}

TEST(Netmon, SaysWhatItCannotKnowAndWhatIsWrong) {
    EXPECT_EQ(lines(netmon("CPUS \\X; BACKUPCPU 3; LOGCENTRAL ON").out).size(), 3U);
    EXPECT_TRUE(netmon("HELP probe").out.starts_with("PROBE [from]"));
    for (const auto& [commands, complaint] :
         std::map<std::string, std::string>{{"MAPZ", "did you mean MAPS?"},
                                            {"PERIOD 9", "from 10 to 600"},
                                            {"THRESHOLD 101", "from 1 to 100"},
                                            {"ADD", "write it as ADD"},
                                            {"ADD ALL, 1", "write it as ADD"},
                                            {"SHOW ALL", "takes nothing"},
                                            {"STATS 1, 2", "write it as STATS"},
                                            {"PATHS, PATH 9", "there is no PATH 9"},
                                            {"STATS \\NOBODY", "there is no system"},
                                            {"FC", "a line of its own"}}) {
        const Result result = netmon(commands);
        EXPECT_EQ(result.status, 2) << commands;
        EXPECT_TRUE(contains(result.err, complaint)) << result.err;
    }
    EXPECT_TRUE(contains(nsscope({"netmon", sample()}, "WRONG\nPERIOD\n").out, "60 seconds"));
    EXPECT_EQ(nsscope({"netmon", "-"}).status, 2);
}

TEST(Netmon, FcEditsByTheMarksUnderTheLine) {
    using monitor::fixed_line;
    EXPECT_EQ(fixed_line("STATTS \\ELM", "    d"), "STATS \\ELM");
    EXPECT_EQ(fixed_line("STATS \\ELM", "       rOAK.TREE"), "STATS \\OAK.TREE");
    EXPECT_EQ(fixed_line("MAPS \\ELM", "iP//  ASH"), "PMAPS \\ASH");
    EXPECT_EQ(fixed_line("MAPS", "     i7"), "MAPS 7");
    EXPECT_EQ(fixed_line("MAPS 12", "ddddiSTATS"), "STATS 12");
    EXPECT_EQ(nsscope({"netmon", sample()}, "PERIOD 20; PERIOD\nFC\n       3\n\n").out,
              "PERIOD is 20 seconds\nPERIOD is 30 seconds\n");
}

TEST(Netmon, ThePromptHasHistoryAndFollowsALivePipe) {
    const std::string pipe = scratch_fifo("live");
    Process writer({"sh", "-c", "exec cat >\"$0\"", pipe});
    Tmux tmux(quote({program_path("nsscope"), "netmon", pipe}), 120, 60);
    const std::string whole = read_file(sample());
    constexpr std::size_t file_header = 24;
    writer.write(whole.substr(0, file_header));
    ASSERT_TRUE(tmux.shows("Type HELP"));
    EXPECT_TRUE(tmux.type("STATS").press({"Enter"}).shows("shows no systems"));
    writer.write(whole.substr(file_header));
    EXPECT_TRUE(tmux.type("PROBE, PERIOD 1").press({"Enter"}).shows("NETPROBES AT 31102010"));
    tmux.press({"C-c"});
    EXPECT_TRUE(tmux.shows("^C\n>"));
    EXPECT_TRUE(tmux.press({"Up", "Up", "Enter"}).shows("NETWORK STATISTICS AT"));
    EXPECT_TRUE(tmux.type("EXIT").press({"Enter"}).shows("exit 0"));
}

}  // namespace
}  // namespace nsscope::test
