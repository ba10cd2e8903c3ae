// Telnet, VT and X.29 sessions, through the commands.
#include <gtest/gtest.h>

#include <regex>

#include "tests/support/programs.hpp"
#include "tests/support/terminals.hpp"

namespace nsscope::test {
namespace {

std::string terminals_sample() { return source_path("samples/terminals.pcap"); }

/// What `follow` says was typed.
Words typed_in(const Trace& trace, const std::string& circuit = "0") {
    Words typed;
    for (const JsonRow& row :
         json_rows(nsscope({"follow", save(trace), "--circuit", circuit, "--format", "json"}).out)) {
        if (row.at("kind") == "input") typed.push_back(row.at("text"));
    }
    return typed;
}

Words screens_of(const Trace& trace) {
    return columns({"screens", save(trace)}, {"form", "key", "lines", "fields", "labels"});
}
std::string last_screen(const Trace& trace) { return nsscope({"screens", save(trace)}).out; }

TEST(Telnet, CommandsAndDataMayBeCutAnywhere) {
    const Buffer stream =
        hex("fffb18 fffa18 00 485032333932 fff0 fffa1f 0050 00ffff fff0 41 ffff 42 0d00 fff3");
    for (std::size_t cut = 1; cut < stream.size(); ++cut) {
        TerminalTrace session(23);
        session.connection.send(Caller, slice(stream, 0, cut)).send(Caller, slice(stream, cut));
        ASSERT_EQ(values(session.trace, "telnet.cmd"), "251 250 240 250 240 243") << cut;
        ASSERT_EQ(values(session.trace, "telnet.string_subopt.value") +
                      values(session.trace, "telnet.naws_subopt.height"),
                  "HP2392255")
            << cut;
        std::string data = values(session.trace, "telnet.data", {.masking = Masking(true)});
        std::erase(data, ' ');
        ASSERT_EQ(data, "A\\xffB\\r") << cut;
    }
}

TEST(Telnet, FollowShowsLinesAndNotKeysOrEchoes) {
    TerminalTrace session(23);
    const auto terminal = over_telnet(session.connection);
    terminal->write(":");
    terminal->read("SHOX\bWTIME");
    terminal->write("FRI, JUL");
    terminal->write(" 1\r\n:");
    EXPECT_EQ(nsscope({"follow", save(session.trace), "--circuit", "0", "--time", "utc"}).out,
              "     6 1988-07-01 00:00:00 host     :\n"
              "    28 1988-07-01 00:00:00 terminal SHOWTIME\n"
              "    30 1988-07-01 00:00:00 host     FRI, JUL 1\n"
              "    31 1988-07-01 00:00:00 host     :\n");
    EXPECT_EQ(analyze(session.trace).findings, Words{});
}

TEST(Telnet, AClientThatEchoesHasItsLinesDrawn) {
    TerminalTrace session(23);
    TcpDialogue& tcp = session.connection;
    tcp.send(Called, text(":\x11"))
        .send(Caller, text("LISTF\r\n"))
        .send(Called, text("Code? ") + hex("fffd2d 11"))
        .send(Caller, text("hush\r\n"));
    tcp.send(Called, hex("fffe2d") + text("\r\n:\x11")).send(Caller, text("BYE\r\n"));
    EXPECT_EQ(typed_in(session.trace), (Words{"LISTF", "****", "BYE"}));
    EXPECT_TRUE(contains(last_screen(session.trace), "\n:LISTF\nCode?\n:BYE\n"))
        << last_screen(session.trace);
}

TEST(Telnet, LinesThatAreTypedAheadKeepTheirPrompts) {
    TerminalTrace session(23);
    TcpDialogue& tcp = session.connection;
    tcp.send(Called, hex("fffb01") + text("MPE XL:\x11")).send(Caller, text("HELLO A.B\rhush\rRUN P/hush\r"));
    tcp.send(Called, text("HELLO A.B\r\nENTER USER PASSWORD:\x11\r\nRUN AWAY\r\n:\x11RUN P/hush\r\n"));
    EXPECT_EQ(typed_in(session.trace), (Words{"HELLO A.B", "****", "RUN P/****"}));
    EXPECT_EQ(columns({"sessions", save(session.trace)}, {"user", "logon", "programs"}),
              Words{R"(A accepted ["P"])"});
}

TEST(Telnet, AnAnsiSessionSaysSo) {
    TerminalTrace session(23);
    over_telnet(session.connection)->write("\033[2J\033[1;1Hmenu");
    const std::string path = save(session.trace);
    EXPECT_EQ(columns({"sessions", path}, {"terminal"}), Words{"ansi"});
    const Result screens = nsscope({"screens", path});
    EXPECT_EQ(screens.out, "");
    EXPECT_TRUE(contains(screens.err, "1 session for an ANSI terminal")) << screens.err;
}

TEST(Vt, CarriageControlIsDrawn) {
    TerminalTrace session(vt::message_port);
    const auto write = [&](const char* flags, std::string_view data) {
        session.connection.send(
            Called, vt::encode(vt::Operation::Write, false, 1,
                               Buffer(6) + hex(flags) + Writer().u16(data.size()).finish() + text(data)));
    };
    write("8000", " a");
    write("8000", "0b");
    write("8000",
          "\xd0"
          "c");
    write("c000",
          "\x82"
          "d");
    write("8000", "");
    write("8000", "+ee");
    write("0000", "f");
    EXPECT_TRUE(last_screen(session.trace).ends_with("\na\nb\n\nc\n\nd\nfe\n\n"))
        << last_screen(session.trace);
}

TEST(Vt, EchoThatIsOffInBlockModeHidesNoForm) {
    TerminalTrace session(vt::message_port);
    VtDialogue(session.connection)
        .echo(vt::Echo::Off)
        .block_mode(true)
        .write(FormImage().field(1, "Part", 4).bytes())
        .read_block("BOLT");
    EXPECT_EQ(values(session.trace, "nsvt.data").substr(values(session.trace, "nsvt.data").size() - 8),
              "BOLT\\x1e");
    EXPECT_EQ(analyze(session.trace).findings, Words{});
    EXPECT_FALSE(contains(nsscope({"packets", save(session.trace)}).out, "Read response,"));
}

TEST(Vt, ANegotiationCanTurnTheEchoOff) {
    for (const std::uint8_t control : Buffer{1, 2}) {
        TerminalTrace session(vt::message_port);
        session.connection.send(Called,
                                vt::encode(vt::Operation::AmNegotiate, false, 9,
                                           hex("d0000000 1000 0000 00") + Buffer{control} + Buffer(28)));
        VtDialogue(session.connection).write("Code? ").read("abcd");
        EXPECT_EQ(typed_in(session.trace), Words{control == 1 ? "****" : "abcd"});
    }
}

TEST(Pad, HasSessionsToo) {
    Trace trace;
    LapbLine line(trace);
    X25Dialogue call(line.start().carrier());
    call.call(hex("01 00 00 00"))
        .accept()
        .message(Called, text("\r\n:"))
        .message(Caller, text("HELLO OP.SYS,PUB\r"));
    call.data(Called, hex("02 02 00"), {.qualified = true})
        .message(Called, text("\r\n?"))
        .message(Caller, text("hush\r"));
    call.data(Called, hex("02 02 01"), {.qualified = true})
        .message(Called, text("\r\n:"))
        .message(Caller, text("run p.pub\r"));
    EXPECT_EQ(typed_in(trace), (Words{"HELLO OP.SYS,PUB", "****", "run p.pub"}));
    EXPECT_EQ(
        columns({"sessions", save(trace)}, {"service", "user", "account", "group", "logon", "programs"}),
        Words{R"(x29 OP SYS PUB accepted ["P.PUB"])"});
}

TEST(Sessions, EachAcceptedLogonHasARow) {
    TerminalTrace session(vt::message_port);
    VtDialogue terminal(session.connection);
    terminal.write("MPE XL:")
        .read("HELLO nobody.sys")
        .write("NON-EXISTENT USER. (CIERR 1438)\r\nMPE XL:")
        .read("night,op/pw.sys,pub;term=10");
    terminal.write(":")
        .read("RUN A/pw.PUB.SYS;LIB=G")
        .write(":")
        .read("b.pub")
        .write(":")
        .read("hello mgr.stores")
        .write("MPE XL:");
    EXPECT_EQ(columns({"sessions", save(session.trace)},
                      {"user", "account", "group", "logon", "failed_logons", "programs"}),
              (Words{R"(OP SYS PUB accepted 1 ["A.PUB.SYS","B.PUB"])", "MGR STORES null failed 1 []"}));
}

TEST(Sessions, TimeTheHostAndNotTheEcho) {
    TerminalTrace session(23);
    const auto terminal = over_telnet(session.connection);
    terminal->write(":");
    terminal->read("REPORT");
    session.trace.wait(std::chrono::seconds(3));
    terminal->write("DONE");
    EXPECT_EQ(columns({"sessions", save(session.trace)}, {"responses", "response_max", "user", "logon"}),
              Words{"1 3.004 null null"});
}

TEST(TerminalScreens, AreTheSameOverVtAndTelnetHoweverTheStreamIsCut) {
    TerminalTrace by_vt(vt::message_port);
    TerminalTrace by_telnet(23);
    enter_orders(*over_vt(by_vt.connection), "CLERK", [] {});
    enter_orders(*over_telnet(by_telnet.connection), "CLERK", [] {});
    const Words expected = screens_of(by_vt.trace);
    ASSERT_EQ(expected.size(), 7U);
    EXPECT_TRUE(contains(expected[2], "  Customer          ISLAND FERRIES\"")) << expected[2];
    EXPECT_EQ(screens_of(by_telnet.trace), expected);
    Random random;
    for (const std::size_t longest : {1U, 2U, 3U, 5U, 17U, 64U, 500U}) {
        for (const Trace* trace : {&by_vt.trace, &by_telnet.trace}) {
            EXPECT_EQ(screens_of(cut_and_resent(*trace, random, longest)), expected) << longest;
        }
    }
}

TEST(TerminalScreens, TheCatalogueHasEachFormOnceAndBlank) {
    const std::vector<JsonRow> forms =
        json_rows(nsscope({"screens", terminals_sample(), "--distinct", "--format", "json"}).out);
    ASSERT_EQ(forms.size(), 3U);
    EXPECT_EQ(forms[2].at("title") + forms[2].at("count") + forms[2].at("users"),
              R"(ORDER ENTRY6["BUYER.STORES","CLERK.STORES"])");
    EXPECT_TRUE(contains(forms[2].at("next"), R"("form":")" + forms[1].at("form") + R"(","key":"f8")"))
        << forms[2].at("next");
    const std::string page = nsscope({"report", terminals_sample(), "-o", "-", "--payload"}).out;
    EXPECT_TRUE(contains(page, "<td>CLERK.STORES<td>1") && contains(page, ">ORDER ENTRY</h3>") &&
                contains(page, ">f8</text>"));
    for (const char* data : {"ISLAND", "880701", "4711", "JMW"}) {
        EXPECT_FALSE(contains(page + nsscope({"screens", terminals_sample(), "--distinct"}).out, data))
            << data;
    }
}

TEST(TerminalScreens, AnAnswerToAFormThatWasNotCapturedIsLeftOut) {
    TerminalTrace session(23);
    const auto terminal = over_telnet(session.connection);
    terminal->write("\033&k1B" + FormImage().field(1, "Part", 4).field(2, "Bin", 4).bytes());
    terminal->write(FormImage().field(1, "User", 4).field(2, "Password", 4).bytes());
    session.trace.lose_last();
    terminal->read_block("JOHN\037hush");
    const std::string path = save(session.trace);
    const Result result = nsscope({"screens", path});
    EXPECT_FALSE(contains(result.out + nsscope({"packets", path}).out, "hush"));
    EXPECT_TRUE(contains(result.out, "incomplete") && contains(result.err, "may be incomplete"))
        << result.out;
}

TEST(TerminalScreens, StatusRepliesStayOffTheScreen) {
    TerminalTrace session(23);
    TcpDialogue& tcp = session.connection;
    for (const char* mode : {"", "\033&k1B\033&s1D"}) {
        tcp.send(Called, text(mode) + text("\033^\x11"))
            .send(Caller, text("\033\\?008000\r"))
            .send(Called, text("\033*s^\x11"))
            .send(Caller, text("2392A\r"));
    }
    EXPECT_EQ(typed_in(session.trace), Words{});
    EXPECT_EQ(columns({"screens", save(session.trace)}, {"key"}), Words{"null"});
}

TEST(TerminalScreens, OnlyOurOwnEscapesReachATerminal) {
    TerminalTrace session(23);
    const auto terminal = over_telnet(session.connection);
    const std::string attack =
        "\033]0;x\a\x9b"
        "31m\033P\x07";
    terminal->write("\033&k1B\033&j12L" + attack +
                    FormImage().title(attack).field(1, attack, 20).key(1, attack).bytes());
    terminal->read_block(attack);
    const std::string path = save(session.trace);
    for (const char* command :
         {"screens", "screens --distinct", "sessions", "follow --circuit 0", "packets -V"}) {
        std::string out = run({"env", "TERM=xterm", "script", "-qec",
                               program_path("nsscope") + " " + command + " " + path, "/dev/null"})
                              .out;
        EXPECT_EQ(std::string_view(command).starts_with("screens"), contains(out, "\033[7m")) << command;
        out = std::regex_replace(out, std::regex("\033\\[[0-9;]*m|\r\n"), "");
        EXPECT_TRUE(is_utf8(out) && !contains(out, "\xc2\x9b") && without_controls(out) == out)
            << command << out;
    }
}

TEST(TerminalScreens, FieldsNameTheUserAndTheForm) {
    const std::string form = columns({"screens", terminals_sample(), "--distinct"}, {"form"}).at(2);
    EXPECT_EQ(
        columns({"sessions", terminals_sample(), "-Y",
                 R"(netipc.terminal.user == "BUYER.STORES" && netipc.terminal.form == ")" + form + "\""},
                {"service"}),
        Words{"telnet"});
}

}  // namespace
}  // namespace nsscope::test
