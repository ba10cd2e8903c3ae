// The commands as users run them.
#include <gtest/gtest.h>

#include <filesystem>
#include <set>

#include "capture/wiretap.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

std::string one_send(Bytes payload, std::uint16_t port = 31000) {
    Trace trace;
    TcpDialogue(trace, host(1), 4000, host(2), port).open().send(Caller, payload);
    return save(trace);
}

TEST(Commands, FileAloneIsCalls) { EXPECT_EQ(nsscope({sample()}).out, nsscope({"calls", sample()}).out); }

TEST(Commands, JsonKeysOfTheContract) {
    EXPECT_EQ(columns({"circuits", sample(), "-Y", "x25.type == 0x0f"},
                      {"circuit", "transport", "carrier", "caller", "called", "service", "socket_name",
                       "evidence", "missing_bytes", "end"}),
              (Words{"4 tcp null 192.0.2.1:11002 192.0.2.2:1998 xot null decoded 0 graceful",
                     "5 x25 4 31102010 31102030 netipc null decoded 0 cleared"}));
    EXPECT_EQ(columns({"circuits", sample()}, {"first_frame", "caller_bytes", "called_bytes"}).at(1),
              "3 40 40");
    EXPECT_EQ(columns({"calls", sample()},
                      {"frame", "circuit", "side", "call", "length", "result", "peer_result", "evidence"})
                  .at(1),
              "2 0 called null null null 158 inferred");
}

TEST(Commands, ReorderedAndRepeatedDataIsInOrderInEveryOutput) {
    for (const std::uint32_t initial : {1000U, UINT32_MAX - 2}) {
        Trace trace;
        TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
        tcp.parties[Caller].initial_sequence = initial;
        tcp.open()
            .send_at(Caller, 0, text("A"))
            .send_at(Caller, 2, text("C"))
            .send_at(Caller, 1, text("B"))
            .send_at(Caller, 1, text("B"));
        const std::string path = save(trace);
        EXPECT_EQ(nsscope({"follow", path, "--circuit", "0", "--raw"}).out, "ABC");
        EXPECT_EQ(columns({"follow", path, "--circuit", "0"}, {"text"}), (Words{"A", "B", "C"}));
        const Words text_lines = lines(nsscope({"follow", path, "--circuit", "0"}).out);
        EXPECT_EQ(text_lines.at(1) + text_lines.at(3) + text_lines.at(5), "    A    B    C");
        EXPECT_EQ(columns({"calls", path, "-Y", "netipc.length"}, {"frame", "detail"}),
                  (Words{"4 \"A\"", "6 \"B\"", "5 \"C\""}));
        EXPECT_EQ(columns({"circuits", path}, {"caller_bytes", "missing_bytes"}), Words{"3 0"});
    }
}

TEST(Commands, FollowTakesOneSide) {
    EXPECT_EQ(nsscope({"follow", sample(), "--circuit", "1", "--from", "called", "--raw"}).out,
              "OK 001250 BIN 17A   OK 000040 BIN 02C   ");
}

TEST(Commands, CallsPointsToAll) {
    const std::string path = one_send(text("GET /"), 80);
    const Result result = nsscope({"calls", path});
    EXPECT_EQ(result.status, 0);
    EXPECT_EQ(result.out, "");
    EXPECT_TRUE(contains(result.err, "--all"));
    EXPECT_EQ(columns({"calls", path, "--all"}, {"call"}).size(), 3U);
    EXPECT_EQ(columns({"calls", path, "--decode-as", "tcp.port==80,netipc"}, {"call"}).size(), 3U);
}

TEST(Commands, CapturedTextStaysText) {
    const std::string path = one_send(text("=cmd|\"x\",\x1b[2J and more text"));
    for (const char* format : {"text", "json", "csv"}) {
        for (Words command : {Words{"calls"}, Words{"packets", "-V"}, Words{"follow", "--circuit", "0"}}) {
            command.insert(command.end(), {path, "--format", format});
            const std::string out = nsscope(command).out;
            EXPECT_TRUE(contains(out, "cmd|")) << out;
            EXPECT_FALSE(contains(out, "\x1b"));
        }
    }
    EXPECT_TRUE(contains(nsscope({"follow", path, "--circuit", "0", "--format", "csv"}).out,
                         R"(,"'=cmd|""x"",\x1b[2J)"));
}

TEST(Commands, ColourOnlyOnATerminal) {
    const std::string command = program_path("nsscope") + " calls " + sample();
    EXPECT_TRUE(
        contains(run({"env", "-u", "NO_COLOR", "TERM=xterm", "script", "-qec", command, "/dev/null"}).out,
                 "\x1b[31m"));
    EXPECT_FALSE(contains(
        run({"env", "NO_COLOR=1", "TERM=xterm", "script", "-qec", command, "/dev/null"}).out, "\x1b"));
}

TEST(Commands, WrongUsageExitsWith2) {
    const std::vector<std::pair<Words, std::string>> cases{
        {{}, "name a capture file"},
        {{"circuts", sample()}, "did you mean circuits?"},
        {{"translate", sample()}, "unknown command"},
        {{"calls", sample(), "--format", "xml"}, "--format"},
        {{"calls", sample(), "-Y", "x25.lnc == 1"},
         "position 1: unknown field \"x25.lnc\"; did you mean x25.lcn?"},
        {{"calls", sample(), "--decode-as", "tcp.port==70000,xot"}, "not a port number"},
        {{"calls", sample(), "--decode-as", "tcp.port==1,gopher"}, "choose from"},
        {{"packets", sample(), "-e", "ip.scr"}, "did you mean ip.src?"},
        {{"follow", sample()}, "--circuit"},
        {{"follow", sample(), "--circuit", "99"}, "there is no circuit 99"},
        {{"explain", "banana"}, "write the code as"},
        {{"calls", sample(), "--fromat", "json"}, "unknown option \"--fromat\"; perhaps you mean --format"},
        {{"calls", sample(), "-Y", "tcp.port", "==", "80"}, "needs quotes"},
        {{sample(), "diagnose"}, "put the command first"},
        {{"calls", sample(), "--format"}, "--format needs a value: {csv,json,text}"},
        {{"calls", sample(), "-c", "x"}, "--count needs a whole number, 1 or more"},
        {{"calls", "-r", sample()}, "without -r"},
        {{"calls", sample(), "-f", "tcp"}, "filter a file with -Y"},
        {{"calls", sample(), "-Y", "size(tcp.payload) > 1"}, "size"},
    };
    for (const auto& [arguments, message] : cases) {
        const Result result = nsscope(arguments);
        EXPECT_EQ(result.status, 2) << message;
        EXPECT_TRUE(contains(result.err, message)) << result.err;
    }
}

TEST(Commands, FullDiskIsAnError) {
    const Result result =
        run({"sh", "-c", R"("$0" calls "$1" >/dev/full)", program_path("nsscope"), sample()});
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(contains(result.err, "cannot write the results"));
}

TEST(Commands, ALimitOnFileSizeIsAnErrorToo) {
    for (const char* command :
         {R"(report "$1" -o "$2")", R"(packets -V "$1" >"$2")", R"(circuits "$1" -w "$2" >/dev/null)"}) {
        const Result result =
            run({"prlimit", "--fsize=1000", "sh", "-c", std::string(R"(exec "$0" )") + command,
                 program_path("nsscope"), sample(), scratch_path("limited.pcap")});
        EXPECT_EQ(result.status, 1) << command;
        EXPECT_TRUE(contains(result.err, "File too large")) << result.err;
    }
}

TEST(Commands, Explain) {
    EXPECT_TRUE(nsscope({"explain", "158"}).out.starts_with("SOCKERR 158: "));
    EXPECT_EQ(columns({"explain", "13/64"}, {"kind", "code"}), (Words{"clear-cause 13", "diagnostic 64"}));
    EXPECT_EQ(columns({"explain", "SOCKERR", "064"}, {"kind", "code"}), Words{"sockerr 64"});
    EXPECT_EQ(columns({"explain", "reset", "cause", "5"}, {"kind", "code"}), Words{"reset-cause 5"});
    EXPECT_TRUE(nsscope({"explain", "-6"}).out.starts_with("RFA error -6: "));
    EXPECT_EQ(columns({"explain", "243"}, {"kind", "code"}), (Words{"diagnostic 243", "ds 243"}));
    EXPECT_EQ(columns({"explain", "211"}, {"kind", "code"}), Words{"ds 211"});
}

TEST(Commands, ExplainGivesTcpsMeaningFirst) {
    const std::string text = nsscope({"explain", "sockerr", "158"}).out;
    EXPECT_LT(text.find("TCP reset"), text.find("X.25"));
    EXPECT_TRUE(contains(text, "X.25"));
}

TEST(Commands, OnlyANetipcProgramsOwnResetIsANormalEnd) {
    const auto end_of = [](std::uint16_t port, std::size_t resends) {
        Trace trace;
        TcpDialogue dialogue(trace, host(1), 4000, host(2), port);
        dialogue.open().send(Caller, text("hi"));
        for (std::size_t i = 0; i < resends; ++i) {
            trace.frames.push_back(trace.frames.back());
            trace.frames.back().time += std::chrono::seconds(1);
        }
        dialogue.reset(Caller);
        const std::string path = save(trace);
        EXPECT_EQ(columns({"circuits", path}, {"end"}), Words{"abort"});
        return split(lines(nsscope({"circuits", path}).out).at(1), ' ').back();
    };
    EXPECT_EQ(end_of(31000, 0), "normal");
    EXPECT_EQ(end_of(80, 0), "abort");
    EXPECT_EQ(end_of(31000, 4), "abort");
}

TEST(Commands, ALineThatIsNotDecodedSaysHowItIsKnown) {
    const std::string services = source_path("samples/nodes/s7.pcap");
    EXPECT_TRUE(contains(nsscope({"packets", services}).out, "reference: RPMCREATE"));
    EXPECT_TRUE(contains(nsscope({"follow", services, "--circuit", "0"}).out, "reference: RPMCREATE"));
    EXPECT_TRUE(contains(nsscope({"packets", sample()}).out, "inferred: IPCCONNECT"));
}

TEST(Commands, FramesThatWereNotDecodedGetNoAllClear) {
    Trace trace;
    TcpDialogue(trace, host(1), 40000, host(2), 31000).open();
    for (TraceFrame& frame : trace.frames) frame.link_type = LinkType{9};
    const std::string notes = nsscope({"diagnose", save(trace)}).err;
    EXPECT_TRUE(contains(notes, "nothing could be checked")) << notes;
}

TEST(Commands, ANarrowPageKeepsPortsWhole) {
    Trace trace;
    TcpDialogue(trace, host(101), 40000, host(102), 31000).open();
    const std::string table = nsscope({"circuits", save(trace), "--width", "72"}).out;
    EXPECT_TRUE(contains(table, "192.0.2.101") && contains(table, "40000")) << table;
}

TEST(Commands, ANarrowPageNamesTheDayOnceIfItCan) {
    Trace trace;
    TcpDialogue(trace, host(101), 40000, host(102), 31000).open();
    const auto table = [&](const char* width) {
        return nsscope({"circuits", save(trace), "--width", width}).out;
    };
    EXPECT_TRUE(contains(table("0"), "1988-07-01 00:00:00")) << table("0");
    EXPECT_TRUE(contains(table("88"), "# 1988-07-01 VIA") && contains(table("88"), "0 00:00:00 "))
        << table("88");
    trace.wait(std::chrono::hours(25));
    TcpDialogue(trace, host(101), 40001, host(102), 31000).open();
    EXPECT_TRUE(contains(table("88"), "START") && contains(table("88"), "1 1988-07-02")) << table("88");
}

TEST(Commands, Fields) {
    EXPECT_EQ(columns({"fields", "netipc.peer"}, {"field", "type", "evidence"}),
              Words{"netipc.peer_result integer inferred"});
}

TEST(Samples, AreWhatTheScenariosMake) {
    const std::string directory = scratch_path("samples");
    std::filesystem::create_directory(directory);
    ASSERT_EQ(run({program_path("make-samples"), directory}).status, 0);
    std::size_t count = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(directory)) {
        if (entry.is_directory()) continue;
        const std::string committed =
            source_path("samples/" + entry.path().lexically_relative(directory).string());
        EXPECT_EQ(nsscope({"packets", "-V", entry.path()}).out, nsscope({"packets", "-V", committed}).out)
            << committed;
        ++count;
    }
    EXPECT_GE(count, 2U);
}

// samples/expected/NAME.COMMAND.txt holds what `nsscope COMMAND` prints for the sample NAME, and
// NAME.COMMAND.json the same with --format json.
TEST(Samples, GiveTheExpectedOutput) {
    const std::map<std::string, Words> options{
        {"follow", {"--circuit", "1"}},
        {"records",
         {"--layout", source_path("samples/migration/orders.cpy"), "--record", "ORDER-REQUEST,from=caller",
          "--record", "ORDER-REPLY,from=called"}}};
    std::set<std::string> covered;
    for (const auto& entry : std::filesystem::directory_iterator(source_path("samples/expected"))) {
        const Words parts = split(entry.path().filename(), '.');
        covered.insert(parts.at(1) + "." + parts.at(2));
        const std::string capture =
            source_path("samples/" + (parts[0] == "orders" ? "migration/orders" : parts[0]) + ".pcap");
        if (!std::filesystem::exists(capture) && !capture::has_wiretap()) continue;
        Words command{parts[1], std::filesystem::exists(capture) ? capture : capture + "ng", "--format",
                      parts[2] == "txt" ? "text" : parts[2]};
        if (const auto more = options.find(parts[1]); more != options.end()) {
            command.insert(command.end(), more->second.begin(), more->second.end());
        }
        EXPECT_EQ(nsscope(command).out, read_file(entry.path())) << entry.path();
    }
    for (const std::string command : {"packets", "circuits", "calls", "follow", "diagnose", "maps", "paths",
                                      "stats", "probe", "log", "records"}) {
        EXPECT_TRUE(covered.contains(command + ".txt") && covered.contains(command + ".json")) << command;
    }
}

TEST(PublicCaptures, PortReuseAndMidwayCircuits) {
    const auto folder = public_captures();
    if (!folder) GTEST_SKIP() << no_captures;
    EXPECT_EQ(columns({"circuits", *folder + "tcp/port-reuse-rst.pcap"}, {"circuit"}).size(), 4U);
    EXPECT_EQ(columns({"circuits", *folder + "x25/sita-lapb-x25.pcap"},
                      {"channel", "caller_bytes", "called_bytes", "start"}),
              (Words{"500 504 462 midway", "499 416 416 midway"}));
}

}  // namespace
}  // namespace nsscope::test
