// nsscope records: framing, the choice of a layout, gaps, and each output.
#include <gtest/gtest.h>

#include "samples/builder/bisync_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

class Records : public testing::Test {
protected:
    /// Each row as the values of its fields, as CSV has them, or as "?" if it only tells of a problem.
    Words read(const Words& options = {}, const std::string& copybook = "01 R. 05 N PIC 99. 05 T PIC XX.") {
        Words command{"records",  save(trace), "--layout", write_file("layout.cpy", copybook),
                      "--format", "json"};
        command.insert(command.end(), options.begin(), options.end());
        result = nsscope(command);
        Words found;
        for (const std::string& line : lines(result.out)) {
            const std::size_t start = line.find(R"("fields":)") + 9;
            std::string fields = line.substr(start, line.find(R"(,"conditions")") - start);
            std::erase_if(fields,
                          [](char letter) { return letter == '"' || letter == '{' || letter == '}'; });
            found.push_back((fields == "null" ? "?" : fields) +
                            (contains(line, R"("evidence":"guess")") ? " guess" : ""));
        }
        return found;
    }

    void send_lost(const std::string& payload) {
        tcp.send(Caller, text(payload));
        trace.lose_last();
        tcp.ack(Called);
    }

    Trace trace;
    TcpDialogue tcp = TcpDialogue(trace, host(1), 40000, host(2), 31000).open();
    Result result;
};

TEST_F(Records, EveryFramingWhereverTheSegmentsBreak) {
    Random random;
    const std::map<std::string, std::pair<std::string, std::string>> framings{
        {"size", {"", ""}},
        {"size=4", {"", ""}},
        {"length2", {"0004", ""}},
        {"length2-inclusive", {"0006", ""}},
        {"length4", {"00000004", ""}},
        {"length4-inclusive", {"00000008", ""}},
        {"digits3", {"303034", ""}},
        {"digits4-inclusive", {"f0f0f0f8", ""}},
        {"delimiter=crlf", {"", "0d0a"}},
        {"delimiter=ff", {"", "ff"}}};
    for (const auto& [framing, marks] : framings) {
        trace = {};
        tcp = TcpDialogue(trace, host(1), 40000, host(2), 31000).open();
        Buffer stream;
        Words expected;
        for (int i = 10; i < 60; ++i) {
            stream = stream + hex(marks.first) + text(std::to_string(i) + "ab") + hex(marks.second);
            expected.push_back("N:" + std::to_string(i) + ",T:ab");
        }
        for (Bytes rest = stream; !rest.empty();) {
            const Bytes part = slice(rest, 0, 1 + random.below(13));
            tcp.send(Caller, part);
            rest = slice(rest, part.size());
        }
        EXPECT_EQ(read({"--framing", framing}), expected) << framing;
    }
}

TEST_F(Records, PushEndsARecord) {
    tcp.send(Caller, text("01"), tcp::Flags::None)
        .send(Caller, text("ab"))
        .send(Caller, text("02c"))
        .send(Caller, text("03def"));
    EXPECT_EQ(read({"--framing", "psh"}), (Words{"N:1,T:ab", "N:2,T:c", "N:3,T:de"}));
    EXPECT_TRUE(contains(result.out, "3 bytes came, but the record has 4") &&
                contains(result.out, "5 bytes came"));
}

TEST_F(Records, OnX25AndBisyncAMessageIsARecord) {
    trace = {};
    LapbLine line(trace);
    X25Dialogue(line.start().carrier())
        .call_socket(31001)
        .accept()
        .message(Caller, text("01ab"), 3)
        .message(Called, text("02cd03ef"))
        .message(Called, text("04"));
    EXPECT_EQ(read({"--framing", "length2"}), (Words{"N:1,T:ab", "N:2,T:cd", "N:3,T:ef", "N:4,T:null"}));

    TcpDialogue tunnel(trace, host(1), 4000, host(2), 2703);
    trace = {};
    BisyncDialogue(tunnel.open(), {}).bid(Caller).message(Caller, hex("f0f5 c1c2"));
    EXPECT_EQ(read(), Words{"N:5,T:AB"});
}

TEST_F(Records, ALayoutForEachPortDirectionAndValue) {
    const std::string copybook =
        "01 SHORT. 05 K PIC X. 88 IS-SHORT VALUE 'S'. 05 A PIC 9.\n01 LONG. 05 K PIC X. 05 N PIC 9. 05 B PIC "
        "X OCCURS 0 TO 3 DEPENDING N.\n01 BACK. 05 C PIC XXX.";
    tcp.send(Caller, text("S1L2xyM0S")).send(Caller, text("2")).send(Called, text("yes"));
    TcpDialogue(trace, host(1), 40001, host(2), 31001).open().send(Caller, text("own\n"));
    EXPECT_EQ(read({"--record", "short,port=31000,from=caller,is-short", "--record",
                    "LONG,from=caller,port=31000,K=L|M", "--record", "BACK,from=called", "--record",
                    "BACK,port=31001,framing=delimiter=lf"},
                   copybook),
              (Words{"K:S,A:1", "K:L,N:2,B:[x,y]", "K:M,N:0,B:[]", "K:S,A:2", "C:yes", "C:own"}));
    EXPECT_EQ(
        read({"--record", "SHORT,port=31000,from=caller,K=S", "--record", "LONG,port=31000,from=caller,K=X"},
             copybook),
        (Words{"K:S,A:1", "?"}));
    EXPECT_TRUE(contains(result.err, "no --record fits: K holds \"L\": the position is lost"));
    for (const Words& wrong : {Words{"--record", "NONE"},
                               {"--record", "BACK,Z=1"},
                               {"--record", "SHORT,A=x"},
                               {"--record", "LONG,B=x"},
                               {"--record", "BACK,from=me"},
                               {"--record", "BACK", "--framing", "length3"},
                               {"--record", "BACK", "-Y", "netipc.record.D"}}) {
        EXPECT_EQ(read(wrong, copybook), Words{});
        EXPECT_EQ(result.status, 2) << result.err;
    }
}

TEST_F(Records, ATurnEndsARecord) {
    tcp.send(Caller, text("01"))
        .send(Caller, text("ab"))
        .send(Called, text("02cd"))
        .send(Caller, text("03ef"));
    EXPECT_EQ(read({"--framing", "turn"}), (Words{"N:1,T:ab", "N:2,T:cd", "N:3,T:ef"}));
}

TEST_F(Records, ACopybookCarriesItsOwnRules) {
    const std::string copybook =
        "000100* nsscope: --record ASK,from=caller --framing length2             ORDERS\n"
        "      *> NSSCOPE: --record \"TELL,T=a b\" --charset roman8\n"
        "      * nsscope: reads this.\n"
        "       01 ASK. 05 N PIC 99.\n       01 TELL. 05 T PIC XXX.\n";
    tcp.send(Caller, hex("0002") + text("07")).send(Called, hex("0003") + text("a b"));
    EXPECT_EQ(read({}, copybook), (Words{"N:7", "T:a b"}));
    // The command line goes first.
    EXPECT_EQ(read({"--record", "ASK,from=caller"}, copybook), Words{"N:7"});
    EXPECT_EQ(read({"--framing", "size=4"}, copybook).at(0), "N:invalid:true,bytes:0002");
    for (const char* wrong : {"--record NONE", "--framing", "--speed 9", "--charset klingon"}) {
        read({}, std::string("01 R. 05 N PIC 9.\n* nsscope: ") + wrong);
        EXPECT_EQ(result.status, 2);
        EXPECT_TRUE(contains(result.err, "layout.cpy, line 2: ")) << result.err;
    }
}

TEST_F(Records, WithoutRulesSizesAndValuesChoose) {
    const std::string copybook =
        "01 BUY. 05 K PIC X. 88 IS-BUY VALUE 'B'. 05 B PIC 999.\n01 SELL. 05 K PIC X. 88 IS-SELL VALUE 'S'. "
        "05 S PIC 999.\n"
        "01 DONE. 05 D PIC 9(6).\n01 ONE. 05 X PIC XX.\n01 TWIN. 05 Y PIC XX.\n77 SPARE PIC X(6).";
    tcp.send(Caller, text("B001"))
        .send(Called, text("000123"))
        .send(Caller, text("S0"))
        .send(Caller, text("Q003"));
    EXPECT_EQ(read({"--framing", "psh"}, copybook), (Words{"K:B,B:1", "D:123", "?", "?"}));
    EXPECT_TRUE(contains(result.out, "both ONE and TWIN fit these 2 bytes") &&
                contains(result.out, "both BUY and SELL"));

    trace = {};
    tcp = TcpDialogue(trace, host(1), 40000, host(2), 31000).open();
    tcp.send(Caller, text("B001S0")).send(Caller, text("02B003"));
    EXPECT_EQ(read({}, copybook.substr(0, copybook.find("01 DONE"))),
              (Words{"K:B,B:1", "K:S,S:2", "K:B,B:3"}));
    read({}, copybook.substr(copybook.find("01 ONE")));
    EXPECT_EQ(result.status, 2);
    EXPECT_EQ(columns({"records", source_path("samples/migration/orders.pcap"), "--layout",
                       source_path("samples/migration/orders.cpy"), "-Y", "netipc.circuit == 2"},
                      {"record", "evidence"}),
              (Words{"ORDER-REQUEST inferred", "ORDER-REPLY inferred"}));
}

TEST_F(Records, ARecordThatCannotBeLaidOutSpoilsNoOther) {
    const std::string copybook = "01 GOOD. 05 N PIC 99.\n01 BAD. 05 B.";
    tcp.send(Caller, text("07"));
    EXPECT_EQ(read({}, copybook), Words{"N:7"});
    EXPECT_TRUE(contains(result.err, "line 2: B has no PIC and no items under it. So BAD is left out"));
    EXPECT_EQ(read({"--record", "BAD"}, copybook), Words{});
    EXPECT_EQ(result.status, 2);
}

TEST_F(Records, WhereMachinesDifferHpsWayIsAGuess) {
    tcp.send(Caller, hex("0102"));
    EXPECT_EQ(read({}, "01 R. 05 N PIC 9(4) COMP-5."), Words{"N:258 guess"});
    EXPECT_TRUE(contains(result.err, "--machine gnucobol"));
    EXPECT_EQ(read({"--machine", "gnucobol"}, "01 R. 05 N PIC 9(4) COMP-5."), Words{"N:513"});
}

TEST_F(Records, BySocketName) {
    const Words command{"records",  source_path("samples/migration/orders.pcap"),
                        "--layout", source_path("samples/migration/orders.cpy"),
                        "--record", "ORDER-REPLY,socket=orders,from=called"};
    EXPECT_EQ(columns(command, {"circuit"}), (Words{"0", "0", "0", "2"}));
}

TEST_F(Records, AGapOfKnownLengthIsSteppedOver) {
    tcp.send(Caller, text("01ab0"));
    send_lost("2cd03ef04");
    tcp.send(Caller, text("gh05ij")).send(Called, text("9"));
    EXPECT_EQ(read(), (Words{"N:1,T:ab", "?", "N:5,T:ij", "?"}));
    EXPECT_TRUE(contains(result.out, "9 bytes missing from the capture: 3 records lost"));
    EXPECT_TRUE(contains(result.out, "the stream ends 1 byte into a record"));
}

TEST_F(Records, AfterAGapThePositionIsLostUntilARecordIsSeenToStart) {
    const std::string length("\0\4", 2);
    tcp.send(Caller, text(length + "01ab"));
    send_lost(length + "02");
    tcp.send(Caller, text("cd" + length + "03ef")).send(Caller, text(length + "04gh")).ack(Called);
    EXPECT_EQ(read({"--framing", "length2"}), (Words{"N:1,T:ab", "?", "N:4,T:gh guess"}));
    EXPECT_TRUE(contains(result.err, "the position is lost"));
}

TEST_F(Records, ADelimiterFindsThePositionAgain) {
    send_lost("0");
    tcp.send(Caller, text("1ab\n02cd\n")).ack(Called);
    EXPECT_EQ(read({"--framing", "delimiter=lf"}), (Words{"?", "N:2,T:cd"}));
}

TEST_F(Records, ADelimiterThatIsSplitFindsItToo) {
    send_lost("0");
    tcp.send(Caller, text("1ab\r")).send(Caller, text("\n02cd\r\n")).ack(Called);
    EXPECT_EQ(read({"--framing", "crlf"}), (Words{"?", "N:2,T:cd"}));
}

TEST_F(Records, NoViewShowsAPasswordField) {
    tcp.send(Caller, text("RONSES")).send(Caller, text("AME"));
    const Words options{save(trace), "--layout",
                        write_file("layout.cpy", "01 R. 05 WHO PIC XXX. 05 USER-PW PIC X(6).")};
    for (Words command : {Words{"follow", "--circuit", "0"}, {"calls"}, {"records"}, {"packets", "-V"}}) {
        command.insert(command.end(), options.begin(), options.end());
        EXPECT_FALSE(contains(nsscope(command).out, "SES")) << command[0];
        command.emplace_back("--show-secrets");
        EXPECT_TRUE(contains(nsscope(command).out, "SES")) << command[0];
    }
}

TEST_F(Records, ACaptureThatStartsInMidStream) {
    trace.frames.clear();
    tcp.send(Caller, text("ab02")).send(Caller, text("cd")).send(Caller, text("03ef"));
    EXPECT_EQ(read(), (Words{"?", "N:3,T:ef guess"}));
}

TEST_F(Records, AnImpossibleLengthIsNotWaitedFor) {
    tcp.send(Caller, text("01ab01ab"));
    EXPECT_EQ(read({"--framing", "length4"}), Words{"?"});
    EXPECT_TRUE(contains(result.err, "30 31 61 62 is not a length"));
}

TEST_F(Records, FiltersPickRecordsAndFrames) {
    tcp.send(Caller, text("05ab10cd")).send(Called, text("xxef"));
    EXPECT_EQ(read({"-Y", "netipc.record.N > 9.5"}), Words{"N:10,T:cd"});
    EXPECT_EQ(read({"-Y", "netipc.record.t in {\"ab\" \"zz\"} && netipc.record == \"R\""}),
              Words{"N:5,T:ab"});
    EXPECT_EQ(read({"-Y", "netipc.record.invalid"}), Words{"N:invalid:true,bytes:7878,T:ef"});
    EXPECT_EQ(read({"-Y", "tcp.dstport == 31000"}).size(), 2);
    const std::string layout = write_file("layout.cpy", "01 R. 05 N PIC 99. 05 T PIC XX.");
    EXPECT_EQ(columns({"calls", save(trace), "--layout", layout, "-Y", "netipc.record.N == 10"},
                      {"frame", "detail"}),
              Words{"4 R 5 \"ab\" and 1 more"});
}

TEST_F(Records, ACaptureGivenForATextFileIsCalledBinary) {
    const std::string capture = save(trace);
    for (const char* option : {"--layout", "--network"}) {
        result = nsscope({"calls", capture, option, capture});
        EXPECT_NE(result.status, 0);
        EXPECT_TRUE(contains(result.err, capture + " holds binary data")) << result.err;
    }
    const std::string padded = write_file("layout.cpy", "01 R. 05 N COMP-9.\n" + std::string(3, '\0'));
    EXPECT_TRUE(contains(nsscope({"calls", capture, "--layout", padded}).err, "line 1: expected a clause"));
}

TEST_F(Records, CapturedTextStaysTextInEveryFormat) {
    tcp.send(Caller, text("=1+1\x1b[2J\x9b,\"1J"));
    const Words command{"records", save(trace), "--layout",
                        write_file("layout.cpy", "01 R. 05 T PIC X(11). 05 N PIC S9V9."), "--format"};
    const auto shown = [&](const char* format) {
        Words whole = command;
        whole.emplace_back(format);
        return lines(nsscope(whole).out).at(format == std::string("json") ? 0 : 1);
    };
    EXPECT_EQ(shown("text"), R"(    T  "=1+1\x1b[2J\x9b,"")");
    EXPECT_EQ(shown("csv"),
              R"(4,0.006000000,0,caller,R,decoded,,"'=1+1\x1b[2J\x9b,""",-1.1,1988-07-01T00:00:00.006000Z)");
    EXPECT_TRUE(contains(shown("json"), R"("fields":{"T":"=1+1\u001b[2J\u009b,\"","N":"-1.1"})"));
}

TEST_F(Records, CircuitsSuggestsAFramingOnlyWhereItIsPlain) {
    const std::vector<Words> streams{{"0001 61", "0002 6162 0003", "616263"},
                                     {"00000005 61", "00000006 6162", "00000005 61"},
                                     {"610d0a", "61620d0a", "0d0a"},
                                     {"616263", "646566", "676869"},
                                     {"61", "6162", "616263"},
                                     {"616263", "646566"}};
    for (std::size_t i = 0; i < streams.size(); ++i) {
        TcpDialogue each(trace, host(1), static_cast<std::uint16_t>(41000 + i), host(2), 31000);
        each.open();
        for (const std::string& segment : streams[i]) each.send(Caller, hex(segment));
    }
    EXPECT_EQ(columns({"circuits", save(trace)}, {"caller_framing"}),
              (Words{"null", "length2", "length4-inclusive", "delimiter=crlf", "size=3", "null", "null"}));
}

}  // namespace
}  // namespace nsscope::test
