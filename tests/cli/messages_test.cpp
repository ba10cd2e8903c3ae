// nsscope messages: the framing that it finds, kinds, and reply times.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

class Messages : public testing::Test {
protected:
    [[nodiscard]] Words command(const Words& options = {}) const {
        Words all{"messages", save(trace), "--port", "31000"};
        all.insert(all.end(), options.begin(), options.end());
        return all;
    }
    /// With PSH on each.
    void send_in_pieces(Side side, Bytes bytes) {
        for (std::size_t size = 0; !bytes.empty(); bytes = slice(bytes, size))
            tcp.send(side, slice(bytes, 0, size = 1 + random.below(30)));
    }
    void restart() {
        trace = {};
        tcp = TcpDialogue(trace, host(1), 40000, host(2), 31000).open();
    }

    Trace trace;
    TcpDialogue tcp = TcpDialogue(trace, host(1), 40000, host(2), 31000).open();
    Random random;
};

TEST_F(Messages, EveryFramingIsFoundWhereverTheSegmentsBreak) {
    const std::map<std::string, std::function<Buffer(const Buffer&)>> framings{
        {"length2", [](const Buffer& body) { return Writer().u16(body.size()).bytes(body).finish(); }},
        {"length4-inclusive",
         [](const Buffer& body) { return Writer().u32(body.size() + 4).bytes(body).finish(); }},
        {"digits5", [](const Buffer& body) { return text(fmt::format("{:05}", body.size())) + body; }},
        {"delimiter=crlf", [](const Buffer& body) { return body + hex("0d0a"); }},
        {"delimiter=03", [](const Buffer& body) { return body + hex("03"); }},
        {"size=24", [](const Buffer& body) { return body; }}};
    for (const auto& [framing, framed] : framings) {
        restart();
        Words expected;
        for (int turn = 0; turn < 24; ++turn) {
            Buffer stream;
            for (std::size_t count = 1 + random.below(3); count > 0; --count) {
                const Buffer body = text(fmt::format("PART{:06}{:{}}", random.below(1000000), "BOLT",
                                                     framing == "size=24" ? 14 : 4 + random.below(40)));
                expected.push_back(to_hex(body));
                append(stream, framed(body));
            }
            send_in_pieces(turn % 2 == 0 ? Caller : Called, stream);
        }
        EXPECT_EQ(columns(command(), {"data"}), expected) << framing;
        EXPECT_EQ(nsscope(command()).err, "nsscope: the framing is taken to be " + framing + "\n");
        EXPECT_EQ(columns(command({"--framing", framing}), {"data"}), expected) << framing;
    }
}

TEST_F(Messages, NoiseGivesNoFraming) {
    for (std::size_t round = 0; round < 12; ++round) {
        trace = {};
        std::size_t segments = 0;
        for (std::size_t port = 40000; port < 40000 + 1 + round * 4; ++port) {
            tcp = TcpDialogue(trace, host(1), static_cast<std::uint16_t>(port), host(2), 31000).open();
            // Short circuits, some of which have one size by chance, and sizes that share a factor.
            for (std::size_t count = round == 0 ? 60 : 6; count > 0; --count, ++segments) {
                tcp.send(count % 2 == 0 ? Caller : Called,
                         random.bytes(round % 2 == 0 ? 1 + random.below(200) : 36 * (1 + random.below(3))));
            }
        }
        EXPECT_FALSE(contains(nsscope({"circuits", save(trace)}).err, "framing")) << round;
        EXPECT_EQ(columns(command(), {"evidence"}), Words(segments, "guess")) << round;
        for (const std::string& row :
             columns({"infer", save(trace), "--port", "31000"}, {"framing", "confidence"}))
            EXPECT_EQ(row, "null low") << round;
    }
}

TEST_F(Messages, RecordsWithNoMarksAreFoundInAStream) {
    Buffer stream;
    for (int i = 0; i < 300; ++i)
        append(stream, text(fmt::format("{:06}{:11}", i, i % 2 == 0 ? "WASHER" : "HINGE")) + hex("00012c"));
    for (Bytes rest = stream; !rest.empty(); rest = slice(rest, 1024)) tcp.send(Caller, slice(rest, 0, 1024));
    EXPECT_EQ(columns(command(), {"length"}), Words(300, "20"));
}

TEST_F(Messages, KindsThatCameAsOneArePartedByTheirSizes) {
    Words expected;
    for (int i = 0; i < 60; ++i) {
        Buffer segment;
        for (std::size_t count = i % 4 == 3 ? 2 : 1; count > 0; --count) {
            const bool adds = random.flip();
            append(segment, text(adds ? fmt::format("A{:09}", random.below(999999999))
                                      : fmt::format("Q{:14}", random.flip() ? "BOLT" : "WASHER")));
            expected.emplace_back(adds ? "A 10" : "Q 15");
        }
        tcp.send(Caller, segment);
    }
    EXPECT_EQ(columns(command(), {"kind", "length"}), expected);
}

TEST_F(Messages, RequestsThatAreSentAheadAreAnsweredInOrder) {
    tcp.send(Called, text("hello\n")).send(Caller, text("a\n")).send(Caller, text("b\n"));
    trace.wait(1s);
    tcp.send(Called, text("A\n")).send(Caller, text("c\n")).send(Called, text("B\nC\n"));
    EXPECT_EQ(columns(command(), {"frame", "request_frame", "reply_time"}),
              (Words{"4 null null", "5 null null", "6 null null", "7 5 1.004", "8 null null", "9 6 1.006",
                     "9 8 0.002"}));
}

TEST_F(Messages, RequestsThatGetNoReplyDoNotShiftTheRest) {
    for (int i = 0; i < 3; ++i)
        tcp.send(Caller, text("note\n")).send(Caller, text("ask\n")).send(Called, text("yes\n"));
    EXPECT_EQ(columns(command({"-Y", "tcp.srcport == 31000"}), {"reply_time"}), Words(3, "0.002"));
}

TEST_F(Messages, AGapIsARowAndEndsThePairing) {
    tcp.send(Caller, text("a\n")).send(Called, text("lost\n"));
    trace.lose_last();
    tcp.ack(Caller).send(Called, text("x\ny\n")).ack(Caller);
    EXPECT_EQ(columns(command({"--framing", "lf"}), {"data", "reply_time"}),
              (Words{"61 null", "null null", "79 null"}));
    EXPECT_TRUE(contains(nsscope(command({"--framing", "lf"})).err, "5 bytes missing from the capture"));
}

TEST_F(Messages, TextIsAHexDumpOfEachMessage) {
    tcp.send(Caller, text("STOCK 4711-BOLT-M8\x1b\n")).send(Called, text("OK\n"));
    const Words dump{"    0000  53 54 4f 43 4b 20 34 37  31 31 2d 42 4f 4c 54 2d  STOCK 4711-BOLT-",
                     "    0010  4d 38 1b                                          M8."};
    EXPECT_EQ(lines(nsscope(command({"--framing", "lf"})).out),
              (Words{"caller > called, frame 4 at 0.006000, circuit 0, 19 bytes", dump[0], dump[1],
                     "called > caller, frame 5 at 0.008000, circuit 0, 2 bytes, 0.002000 s after frame 4",
                     "    0000  4f 4b                                             OK"}));
    EXPECT_EQ(lines(nsscope({"follow", save(trace), "--circuit", "0", "--hex"}).out).at(1), dump[0]);
}

TEST_F(Messages, PasswordsAreMaskedInTheHexToo) {
    tcp.send(Caller, text("HELLO A.B/")).send(Caller, text("TULIP\nxxDAISY\n"));
    const std::string layout = write_file("layout.cpy", "01 R. 05 WHO PIC XX. 05 PW PIC X(5).");
    EXPECT_EQ(columns(command({"--framing", "lf"}), {"data"}).at(0), to_hex(text("HELLO A.B/*****")));
    EXPECT_EQ(columns(command({"--framing", "lf", "--layout", layout}), {"data"}),
              (Words{to_hex(Buffer(15, '*')), to_hex(text("xx*****"))}));
    EXPECT_TRUE(contains(nsscope(command({"--framing", "lf", "--show-secrets"})).out, "TULIP"));
    EXPECT_FALSE(contains(nsscope({"calls", save(trace), "--framing", "lf"}).out, "TULIP"));

    const std::string terminals = source_path("samples/terminals.pcap");
    const Result telnet = nsscope({"messages", terminals, "--port", "23"});
    EXPECT_EQ(telnet.out, "");
    EXPECT_TRUE(contains(telnet.err, "telnet"));
    EXPECT_FALSE(contains(nsscope({"follow", terminals, "--circuit", "2", "--hex"}).out, "50 4f"));
    EXPECT_TRUE(
        contains(nsscope({"follow", terminals, "--circuit", "2", "--hex", "--show-secrets"}).out, "50 4f"));
}

TEST_F(Messages, AServiceIsNamedByItsPortOrSocket) {
    const std::string orders = source_path("samples/migration/orders.pcap");
    EXPECT_EQ(columns({"messages", orders, "--socket", "orders"}, {"circuit"}).size(), 8U);
    EXPECT_EQ(
        columns({"messages", orders, "--port", "31500", "-Y", "x25"}, {"circuit", "length", "evidence"}),
        (Words{"4 52 decoded", "4 23 decoded"}));
    EXPECT_TRUE(contains(nsscope({"messages", orders, "--port", "9"}).err, "no circuit goes to port 9"));
    for (const Words& wrong : {Words{"messages", orders},
                               {"messages", orders, "--port", "0"},
                               {"messages", orders, "--port", "1", "--framing", "size"}}) {
        EXPECT_EQ(nsscope(wrong).status, 2);
    }
}

TEST_F(Messages, APipeShowsItsMessagesBeforeItEnds) {
    tcp.send(Caller, text("first\n"));
    Process reading({program_path("nsscope"), "messages", "-", "--port", "31000", "--framing", "lf"});
    reading.write(read_file(save(trace)));
    EXPECT_TRUE(reading.prints("first"));
}

}  // namespace
}  // namespace nsscope::test
