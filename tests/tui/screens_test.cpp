// The real program in a real terminal.

#include <csignal>
#include <fstream>

#include "capture/wiretap.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

std::string viewing(const std::string& path, const Words& options = {}) {
    return quote({program_path("nsscope"), path}) + quote(options);
}

/// One circuit whose frame `3 + n` says "record n", in `size` bytes.
Trace long_dialogue(int records, std::size_t size = 0) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
    tcp.open();
    for (int i = 1; i <= records; ++i) {
        Buffer record = text("record " + std::to_string(i) + ".");
        record.resize(std::max(record.size(), size), ' ');
        tcp.send(i % 2 == 1 ? Caller : Called, record);
    }
    return trace;
}

TEST(Screens, CircuitsOpenAsALadder) {
    Tmux tmux(viewing(sample()));
    ASSERT_TRUE(tmux.shows(">E 0 tcp    192.0.2.10:4101"));
    ASSERT_TRUE(tmux.press({"j", "Enter"}).shows("Circuit 1: tcp, netipc (inferred)"));
    EXPECT_TRUE(tmux.shows("│── IPCCONNECT ──"));
    EXPECT_TRUE(tmux.shows("◀──"));
    EXPECT_TRUE(tmux.shows("0.082000"));
    EXPECT_TRUE(tmux.press({"Down", "Down"}).shows("    STOCK 4711-BOLT-M8"));
    EXPECT_TRUE(tmux.press({"G"}).shows("The called side gets SOCKERR 64"));
    EXPECT_TRUE(tmux.press({"Enter"}).shows(">   11"));
    EXPECT_TRUE(tmux.press({"Escape"}).shows("SOCKERR 64"));
    EXPECT_TRUE(tmux.press({"F"}).shows("    OK 000040 BIN 02C"));
    EXPECT_TRUE(tmux.press({"q", "q"}).shows("6 circuits by #"));
    EXPECT_TRUE(tmux.press({"q"}).shows("exit 0 icanon"));
}

TEST(Screens, CircuitsSortByKeyAndByMouse) {
    Tmux tmux(viewing(sample()));
    ASSERT_TRUE(tmux.shows("6 circuits"));
    EXPECT_TRUE(tmux.press({"r"}).shows(">  5 x25"));
    tmux.click(1, static_cast<int>(lines(tmux.screen()).at(1).find("SENT")));
    EXPECT_TRUE(tmux.shows("by SENT, descending"));
    EXPECT_TRUE(tmux.shows(">  4 tcp"));
    EXPECT_TRUE(tmux.click(3, 10).shows(">  5 x25"));
    EXPECT_TRUE(tmux.click(3, 10).shows("Circuit 5: x25"));
    EXPECT_TRUE(tmux.click(0, 25).shows("[3 Findings]"));
}

TEST(Screens, PacketsHighlightTheSelectedField) {
    Tmux tmux(viewing(sample()));
    ASSERT_TRUE(tmux.press({"2"}).shows("▸ Ethernet"));
    ASSERT_TRUE(tmux.type(":6").press({"Enter"}).shows(">    6"));
    EXPECT_TRUE(tmux.press({"o", "j", "l", "j"}).shows("Fields: eth.dst"));
    EXPECT_TRUE(tmux.shows("6 at 0x0 selected"));
    EXPECT_TRUE(contains(tmux.screen(true), "\x1b[7m14"));
    EXPECT_TRUE(tmux.press({"c", "Enter"}).shows("08:00:09:00:00:0a"));
    EXPECT_TRUE(tmux.press({"h", "h"}).lacks("Destination: "));
    EXPECT_TRUE(tmux.press({"t", "t", "t"}).shows(", EBCDIC"));
}

TEST(Screens, FindingsJumpToTheirFrame) {
    Tmux tmux(viewing(sample()));
    ASSERT_TRUE(tmux.press({"3"}).shows("To do: Start the server"));
    EXPECT_TRUE(tmux.shows("answered with a TCP reset"));
    EXPECT_TRUE(tmux.press({"Down"}).shows("answered with a clear"));
    EXPECT_TRUE(tmux.shows("diagnostic 64"));
    EXPECT_TRUE(tmux.press({"Enter"}).shows(">   16"));
}

TEST(Screens, NetworkViewsAreTheBatchCommands) {
    const Words options{"--network", source_path("samples/network.toml")};
    Tmux tmux(viewing(sample(), options), 100, 40);
    for (const auto& [key, view] :
         {std::pair("4", "maps"), {"5", "paths"}, {"6", "stats"}, {"7", "log"}, {"9", "probe"}}) {
        const std::string batch = nsscope({view, sample(), options[0], options[1]}).out;
        ASSERT_TRUE(contains(batch, "OFFICE"));
        EXPECT_TRUE(tmux.press({key}).shows(batch)) << batch;
    }
    EXPECT_TRUE(tmux.press({"6", "v"}).type("nobody").press({"Enter"}).shows("there is no system"));
    EXPECT_TRUE(tmux.press({"C-u", "w", "Tab", "Enter"}).shows("NETWORK STATISTICS AT \\WAREHOUSE"));
    EXPECT_TRUE(tmux.press({"?"}).shows("freeze the screens"));
    EXPECT_TRUE(tmux.press({"q", "Tab"}).shows("NETWORK LOG AT \\WAREHOUSE"));
}

TEST(Screens, DisplayFlagsAChangeOfRate) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
    trace.tick = 1s;
    for (int i = 0; i < 30; ++i) tcp.ack(Caller);
    trace.tick = 500ms;
    for (int i = 0; i < 20; ++i) tcp.ack(Caller);
    Tmux tmux(viewing(save(trace)));
    EXPECT_TRUE(tmux.press({"8"}).shows("120        75 !  ▄▄▄█"));
    EXPECT_TRUE(tmux.type("P20").press({"Enter"}).shows("90        68 !  ▆█"));
    EXPECT_TRUE(tmux.type("T51").press({"Enter"}).shows("90        68    ▆█"));
}

TEST(Screens, FilterLineCompletesRecallsAndPointsAtMistakes) {
    Tmux tmux(viewing(sample()));
    ASSERT_TRUE(tmux.shows("6 circuits"));
    EXPECT_TRUE(tmux.type("fx25.lnc == 1")
                    .press({"Enter"})
                    .shows("        ^^^^^^^ unknown field \"x25.lnc\"; did you mean x25.lcn?"));
    EXPECT_TRUE(
        tmux.press({"End", "C-u"}).type("netipc.peer").press({"Tab"}).shows("Filter: netipc.peer_result"));
    EXPECT_TRUE(tmux.type(" == 158").press({"Enter"}).shows("2 of 38 frames"));
    EXPECT_TRUE(tmux.shows("3 circuits"));
    const std::string saved = scratch_path("saved.pcap");
    EXPECT_TRUE(tmux.type("w" + sample()).press({"Enter"}).shows("that file exists"));
    EXPECT_TRUE(tmux.press({"C-u"}).type(saved).press({"Enter"}).shows("Saved 11 frames"));
    EXPECT_EQ(columns({"circuits", saved}, {"end"}), (Words{"refused", "graceful", "refused"}));
    EXPECT_TRUE(tmux.press({"f", "C-u", "Enter"}).shows("6 circuits"));
    EXPECT_TRUE(tmux.press({"f", "Up"}).shows("Filter: netipc.peer_result == 158"));
}

TEST(Screens, ATerminalSessionScreenByScreen) {
    Tmux tmux(viewing(source_path("samples/terminals.pcap")));
    ASSERT_TRUE(tmux.shows("S screens"));
    EXPECT_TRUE(tmux.press({"S"}).shows("1 of 7: frame 23"));
    EXPECT_TRUE(contains(tmux.screen(true), "\x1b[7m STORES SIGN-ON")) << tmux.screen(true);
    EXPECT_TRUE(tmux.press({"Right", "]"}).shows("Customer          ISLAND FERRIES"));
    EXPECT_TRUE(tmux.press({"End"}).shows("END OF PROGRAM"));
    EXPECT_TRUE(tmux.type("/hill farm\r").shows("4 of 7"));
    EXPECT_TRUE(tmux.press({"PageDown"}).shows("f8 MAIN MENU"));
    EXPECT_TRUE(tmux.press({"Left", "Enter"}).shows("Read response"));
}

TEST(Screens, SearchAndGoToReachAnyFrameInAnyFormat) {
    const std::string plain = save(long_dialogue(10000));
    Words paths{plain};
    // Each takes a sanitizer a quarter of a minute.
    const bool other_formats = capture::has_wiretap() && !is_sanitized;
    for (const char* format : {"pcapng", "ngsniffer"}) {
        if (!other_formats) break;
        ASSERT_EQ(run({"editcap", "-F", format, plain, paths.emplace_back(scratch_path(format))}).status, 0);
    }
    if (other_formats) paths.push_back(write_file("zipped", run({"gzip", "-c", plain}).out));
    for (const std::string& path : paths) {
        Tmux tmux(viewing(path), 120, 30);
        ASSERT_TRUE(tmux.shows("10003 frames"));
        EXPECT_TRUE(tmux.type("/RECORD 9000.").press({"Enter"}).shows("> 9003  18.00"));
        EXPECT_TRUE(tmux.shows("IPCSEND 12 bytes"));
        EXPECT_TRUE(tmux.type(":4097").press({"Enter"}).shows("> 4097  8.19"));
        EXPECT_TRUE(tmux.type("/no such thing").press({"Enter"}).shows("Not found"));
        EXPECT_TRUE(tmux.type("/record 99").press({"Enter"}).shows(" of 111, in frame"));
        EXPECT_TRUE(tmux.press({"G", "N"}).shows("Match 111 of 111, in frame 10002"));
        EXPECT_TRUE(tmux.press({"1", "Enter", "G"}).shows("record 10000."));
    }
}

TEST(Screens, TheLadderShowsRecords) {
    Tmux tmux(viewing(source_path("samples/migration/orders.pcap"),
                      {"--layout", source_path("samples/migration/orders.cpy"), "--record",
                       "ORDER-REPLY,from=called"}),
              120, 40);
    ASSERT_TRUE(tmux.shows("ORDERS"));
    ASSERT_TRUE(tmux.press({"Enter"}).shows("IPCSEND 23 ORDER-REPLY 880702 \"OK\" -24.00"));
    EXPECT_TRUE(tmux.press({"Down", "Down", "Down"}).shows("TOTAL       44.00"));
}

TEST(Screens, TheLadderShowsWholeMessages) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 40000, host(2), 31000);
    tcp.open();
    for (int i = 0; i < 4; ++i) {
        tcp.send(Caller, hex("000b") + text("hello"))
            .send(Caller, text(" world"))
            .send(Called, hex("0002 6f6b 0003") + text("bye"));
    }
    Tmux tmux(viewing(save(trace)), 120, 40);
    ASSERT_TRUE(tmux.shows("31000"));
    ASSERT_TRUE(tmux.press({"Enter"}).shows("IPCSEND 11 \"hello world\""));
    EXPECT_TRUE(tmux.shows("IPCSEND 3 \"bye\"") && tmux.shows("messages by length2 (guess)"));
}

TEST(Screens, Resize) {
    Tmux tmux(viewing(sample()));
    ASSERT_TRUE(tmux.press({"2"}).shows("Fields"));
    tmux.resize(160, 50);
    EXPECT_TRUE(tmux.shows("── ─ Frame, 61 bytes"));
    tmux.resize(20, 5);
    EXPECT_TRUE(tmux.shows("Too small"));
    tmux.press({"j", "o", "G"});
    tmux.resize(40, 12);
    for (const char* key : {"1", "Enter", "3", "4", "5", "6", "7", "8", "9", "2"}) {
        EXPECT_TRUE(tmux.press({key}).shows("? help")) << key;
    }
}

TEST(Screens, SlowPipeLeavesTheKeysWorking) {
    const std::string fifo = scratch_fifo("fifo");
    Tmux tmux("cat " + fifo + " |" + viewing("-"));
    const std::string bytes = read_file(sample());
    std::ofstream pipe(fifo, std::ios::binary);
    pipe << bytes.substr(0, 200) << std::flush;
    ASSERT_TRUE(tmux.shows("stdin (live)  2 frames"));
    EXPECT_TRUE(tmux.press({"2", "G", "p"}).shows("PAUSED"));
    pipe << bytes.substr(200) << std::flush;
    EXPECT_TRUE(tmux.press({"6"}).shows("From 2 frames"));
    EXPECT_TRUE(tmux.press({"2", "p"}).shows(">   38"));
    EXPECT_TRUE(tmux.press({"q"}).lacks("Packets"));
    pipe.close();
    EXPECT_TRUE(tmux.shows("exit 0 icanon"));
}

TEST(Screens, HistoryOfAPipeIsBoundedAndItsCountersAreNot) {
    Tmux tmux("cat " + save(long_dialogue(1200, 60000)) + " |" + viewing("-"), 100, 24);
    ASSERT_TRUE(tmux.shows("1203 frames, first "));
    EXPECT_TRUE(tmux.shows("left history"));
    EXPECT_TRUE(tmux.press({"6"}).shows("36000000"));
    EXPECT_TRUE(tmux.press({"1", "Enter"}).shows("have left the history"));
    EXPECT_TRUE(tmux.type(":1").press({"Enter"}).shows("the frames are "));
    EXPECT_TRUE(tmux.press({"Escape", "2"}).type("/record 1199.").press({"Enter"}).shows("> 1202"));
}

TEST(Screens, PlainTerminals) {
    Tmux vt100("TERM=vt100 LC_ALL=C" + viewing(sample()));
    ASSERT_TRUE(vt100.shows("6 circuits"));
    EXPECT_TRUE(vt100.press({"NPage", "Enter"}).shows("|-- IPCCONNECT --"));
    const std::string screen = vt100.screen();
    EXPECT_TRUE(std::all_of(screen.begin(), screen.end(), [](char byte) { return (byte & 0x80) == 0; }));

    for (const std::string setting : {"NO_COLOR=", "NO_COLOR=1"}) {
        Tmux tmux(setting + viewing(sample()));
        ASSERT_TRUE(tmux.shows(">E 0"));
        EXPECT_EQ(contains(tmux.screen(true), "\x1b[31m"), setting == "NO_COLOR=");
    }
    EXPECT_TRUE(Tmux("TERM=dumb" + viewing(sample()) + " 2>&1", 100, 40).shows("so these are the calls"));
}

TEST(Screens, EscapeSequencesAreShownNotRun) {
    Trace trace;
    TcpDialogue(trace, host(1), 4000, host(2), 31000)
        .open()
        .send(Caller, text("a title \x1b]2;owned\x07 and \x9b"
                           "2J more text"));
    Tmux tmux(viewing(save(trace)));
    ASSERT_TRUE(tmux.shows("1 circuit"));
    EXPECT_TRUE(tmux.press({"F"}).shows(R"(a title \x1b]2;owned\x07 and \x9b2J)"));
    EXPECT_TRUE(tmux.press({"2", "G", "o", "G"}).shows("Fields: netipc"));
    EXPECT_NE(tmux.property("#{pane_title}"), "owned");
}

TEST(Screens, TerminalIsRestoredOnEveryExit) {
    for (const int signal : {SIGINT, SIGTERM, SIGABRT, SIGUSR1}) {
        const std::string id = scratch_path("id");
        Tmux tmux("ulimit -c 0; sh -c 'echo $$ >" + id + "; exec \"$@\"' sh" + viewing(sample()));
        ASSERT_TRUE(tmux.shows("6 circuits"));
        EXPECT_EQ(tmux.property("#{alternate_on}#{cursor_flag}#{mouse_any_flag}"), "101");
        kill(std::stoi(read_file(id)), signal);
        EXPECT_TRUE(tmux.shows(
            "exit " + std::to_string(signal == SIGINT || signal == SIGTERM ? 0 : 128 + signal) + " icanon"));
        EXPECT_EQ(tmux.property("#{alternate_on}#{cursor_flag}#{mouse_any_flag}"), "010");
    }
}

TEST(Screens, FilterOnACaptureWithNoFrames) {
    const std::string path = save({});
    EXPECT_EQ(nsscope({"stats", path, "-Y", "tcp"}).status, 0);
    Tmux tmux(viewing(path, {"-Y", "tcp"}));
    EXPECT_TRUE(tmux.shows("No circuits with this filter"));
    for (const char* key : {"2", "3", "4", "5", "6", "7", "8", "9"}) {
        tmux.press({key, "Enter", "o", "G", "F"});
    }
    EXPECT_TRUE(tmux.press({"Q"}).shows("exit 0"));
}

TEST(Screens, LateFindingIsOnItsFrame) {
    Tmux tmux(viewing(source_path("samples/ns-services.pcap"), {"-Y", "netipc.finding"}), 100, 50);
    ASSERT_TRUE(tmux.shows("4 of 34 frames"));
    EXPECT_TRUE(tmux.type("3/node-unr").press({"Enter", "Enter"}).shows("[Id: node-unresolved]"));
    EXPECT_TRUE(tmux.type("w" + scratch_path("late.pcap") + "\r").shows("Saved 4 frames"));
}

TEST(Screens, AFindingThatIsTakenBackLeavesItsFrame) {
    Trace trace;
    trace.tick = 1s;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
    tcp.syn().syn();
    const std::string start = read_file(save(trace));
    tcp.syn_ack().ack(Caller);
    const std::string gate = scratch_fifo("gate");
    Tmux tmux("cat " + write_file("start", start) + " " + gate + " |" + viewing("-"), 100, 60);
    ASSERT_TRUE(tmux.shows("2 frames"));
    ASSERT_TRUE(tmux.press({"2", "g", "o", "G"}).shows("call-unanswered"));
    std::ofstream(gate) << read_file(save(trace)).substr(start.size());
    ASSERT_TRUE(tmux.shows("4 frames"));
    EXPECT_TRUE(tmux.lacks("call-unanswered"));
}

TEST(Screens, FollowStopsAtItsLimit) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
    tcp.open();
    for (int i = 0; i < 100; ++i) tcp.send(Caller, Buffer(60000, 1));
    Tmux tmux(viewing(save(trace)), 100, 24);
    ASSERT_TRUE(tmux.shows("103 frames"));
    ASSERT_TRUE(tmux.press({"F"}).shows("Follow Circuit 0"));
    ASSERT_TRUE(tmux.lacks("reading..."));
    EXPECT_TRUE(tmux.press({"G"}).shows("Too long, so only up to frame"));
}

TEST(Screens, LadderOpensDuringAPauseAndBytesScroll) {
    Tmux tmux(viewing(save(long_dialogue(1, 1000))));
    ASSERT_TRUE(tmux.shows("4 frames"));
    EXPECT_TRUE(tmux.press({"p", "Enter"}).shows("IPCCONNECT"));
    ASSERT_TRUE(tmux.press({"2", "G"}).shows("1054 bytes"));
    EXPECT_TRUE(tmux.press({"o", "o", "G"}).shows("0410  20"));
}

TEST(Screens, ATableIsSavedByTheNameOfItsFile) {
    Tmux tmux(viewing(sample()));
    ASSERT_TRUE(tmux.shows("6 circuits"));
    for (const auto& [key, command] : std::map<std::string, std::string>{
             {"1", "circuits"}, {"2", "packets"}, {"3", "diagnose"}, {"6", "stats"}, {"0", "inventory"}}) {
        for (const std::string format : {"csv", "json"}) {
            const std::string saved = scratch_path(std::string(command).append(".").append(format));
            ASSERT_TRUE(tmux.press({key}).type("w" + saved + "\r").shows("Saved "));
            const std::string expected = nsscope({command, sample(), "--format", format}).out;
            EXPECT_EQ(lines(read_file(saved)).size(), lines(expected).size()) << command;
            EXPECT_EQ(lines(read_file(saved)).back(), lines(expected).back()) << command;
            ASSERT_TRUE(tmux.press({key}).lacks("Saved "));
        }
    }
}

TEST(Screens, ACircuitOpensAtTheFiltersMatchAndIsSavedWhole) {
    const std::string saved = scratch_path("saved.pcap");
    Trace trace = long_dialogue(500);
    TcpDialogue(trace, host(3), 4000, host(2), 31000).open();
    Tmux tmux(viewing(save(trace), {"-Y", "frame contains \"record 300.\""}));
    ASSERT_TRUE(tmux.shows("1 of 506 frames"));
    ASSERT_TRUE(tmux.type("w" + saved + "\r").shows("Saved 503 frames"));
    EXPECT_TRUE(tmux.press({"Enter"}).shows(">  303"));
    EXPECT_TRUE(tmux.shows("Frame 303 at 1988-07-01 00:00:00.604000"));
    EXPECT_TRUE(tmux.press({"F"}).shows("    record 301."));
}

TEST(Screens, QuittingWaitsForASave) {
    const std::string saved = scratch_path("saved.pcap");
    Tmux tmux(viewing(save(long_dialogue(30000))));
    ASSERT_TRUE(tmux.shows("30003 frames"));
    ASSERT_TRUE(tmux.type("w" + saved + "\rq").shows("exit 0"));
    EXPECT_EQ(columns({"circuits", saved}, {"last_frame"}), Words{"30003"});
}

TEST(Screens, QuittingEarlySaysThatTheCopyIsShort) {
    const std::string gate = scratch_fifo("gate");
    const std::string copy = scratch_path("copy.pcap");
    Tmux tmux("cat " + gate + " |" + viewing("-", {"-w", copy}), 200, 24);
    std::ofstream pipe(gate, std::ios::binary);
    pipe << read_file(sample()).substr(0, 200) << std::flush;
    ASSERT_TRUE(tmux.shows("2 frames"));
    EXPECT_TRUE(tmux.press({"q"}).shows("has only the first 2 frames"));
    EXPECT_EQ(lines(tshark(copy, {})).size(), 2U);
}

TEST(Screens, CutOffFileShowsWhatCameBefore) {
    Tmux tmux(viewing(write_file("cut", read_file(sample()).substr(0, 200))), 120, 24);
    ASSERT_TRUE(tmux.shows("is cut off in frame 3"));
    EXPECT_TRUE(tmux.shows("refused"));
    EXPECT_TRUE(tmux.press({"q"}).shows("exit 1"));
}

}  // namespace
}  // namespace nsscope::test
