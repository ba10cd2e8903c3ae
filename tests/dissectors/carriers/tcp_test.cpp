#include <gtest/gtest.h>

#include "decoder/fields/field.hpp"
#include "dissectors/model/limits.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

using tcp::Flags;

class Tcp : public testing::Test {
protected:
    [[nodiscard]] std::string sent() const { return analyze(trace).stream[Caller]; }
    [[nodiscard]] CircuitInfo circuit() const { return analyze(trace).circuits.at(0); }
    [[nodiscard]] Words calls() const { return analyze(trace).calls; }

    Trace trace;
    TcpDialogue tcp{trace, classic_hp3000(1), 4000, classic_hp3000(2), 31000};
};

TEST_F(Tcp, ResetIsTheUsualShutdown) {
    tcp.open().send(Caller, text("ask")).send(Called, text("reply")).reset(Caller);
    EXPECT_EQ(calls(), (Words{"1 caller IPCCONNECT", "2 called IPCRECVCN", "4 caller IPCSEND 3",
                              "5 called IPCSEND 5", "6 caller IPCSHUTDOWN >64"}));
    EXPECT_EQ(circuit().ending, Ending::Abort);
    EXPECT_EQ(circuit().service->name, "netipc");
    EXPECT_EQ(circuit().evidence, Evidence::Inferred);
    // Neither the padding of these short frames nor their zero checksums count against them.
    EXPECT_EQ(sent(), "ask");
    EXPECT_TRUE(analyze(trace).weirds.empty());
}

TEST_F(Tcp, FinIsAGracefulRelease) {
    tcp.open().close();
    EXPECT_EQ(calls(), (Words{"1 caller IPCCONNECT", "2 called IPCRECVCN", "4 caller IPCSHUTDOWN >68",
                              "5 called IPCSHUTDOWN"}));
    EXPECT_EQ(circuit().ending, Ending::Graceful);
}

TEST_F(Tcp, RefusedCallGives158) {
    tcp.syn().reset(Called);
    EXPECT_EQ(calls(), (Words{"1 caller IPCCONNECT", "2 called - >158"}));
    EXPECT_EQ(circuit().ending, Ending::Refused);
}

TEST_F(Tcp, UnansweredCallGives117) {
    trace.tick = 3s;
    tcp.syn().syn().syn();
    EXPECT_EQ(calls(), (Words{"1 caller IPCCONNECT", "3 caller - 117>"}));
    EXPECT_EQ(circuit().ending, Ending::Unanswered);
}

TEST_F(Tcp, UnansweredResendsGive67) {
    tcp.open().send(Caller, text("anyone?"));
    trace.tick = 2s;
    for (int i = 0; i < 5; ++i) tcp.send_at(Caller, 0, text("anyone?"));
    EXPECT_EQ(calls().back(), "9 caller - 67>");
}

TEST_F(Tcp, FinOvertakesDataAndOneSegmentNeverComes) {
    tcp.open()
        .send_at(Caller, 0, text("one"))
        .send_at(Caller, 13, text("four"), Flags::Fin)
        .send_at(Caller, 8, text("three"));
    EXPECT_EQ(sent(), "one<5>threefour");
    EXPECT_EQ(circuit().missing_bytes, 5U);
    EXPECT_EQ(circuit().bytes[Caller], 12U);
    EXPECT_EQ(calls().back(), "5 caller IPCSHUTDOWN >68");
}

TEST_F(Tcp, OverlapKeepsWhatCameFirst) {
    tcp.open()
        .send_at(Caller, 2, text("CD"))
        .send_at(Caller, 6, text("G"))
        .send_at(Caller, 0, text("abcdefgh"));
    EXPECT_EQ(sent(), "abCDefGh");
}

TEST_F(Tcp, StreamGoesOnAfterAnAcknowledgedGap) {
    tcp.open().send(Caller, text("a")).send(Caller, text("lost"));
    trace.lose_last();
    tcp.send(Caller, text("b")).send(Called, text("ok")).send(Caller, text("c"));
    EXPECT_EQ(sent(), "a<4>bc");
    EXPECT_EQ(calls().at(3), "5 caller IPCSEND 1");
    EXPECT_EQ(calls().at(4), "6 called IPCSEND 2");
}

TEST_F(Tcp, SnapLengthLeavesAGapButNotAShorterSend) {
    tcp.open().send(Caller, Buffer(100, 'x'));
    trace.cut_last(57 + 4);
    tcp.send(Caller, text("y"));
    EXPECT_EQ(sent(), "xxxx<96>y");
    EXPECT_EQ(calls().at(2), "4 caller IPCSEND 100");
}

TEST_F(Tcp, HandshakeInTheWrongOrder) {
    tcp.open().send(Caller, text("a"));
    std::swap(trace.frames[0].bytes, trace.frames[1].bytes);
    EXPECT_EQ(analyze(trace).circuits.size(), 1U);
    EXPECT_EQ(circuit().ends[Called].text(), "192.0.2.2:31000");
    EXPECT_EQ(sent(), "a");
}

TEST_F(Tcp, PortReuseOpensANewCircuit) {
    tcp.open().send(Caller, text("first")).reset(Caller);
    TcpDialogue again(trace, classic_hp3000(1), 4000, classic_hp3000(2), 31000);
    again.parties[Caller].initial_sequence = 77000;
    again.open().send(Caller, text("second"));
    EXPECT_EQ(sent(), "first");
    EXPECT_EQ(analyze(trace, 1).stream[Caller], "second");
}

TEST_F(Tcp, SamePortsInAnotherVlanAreAnotherCircuit) {
    TcpDialogue tagged = tcp;
    tagged.parties[Caller].host.vlans = tagged.parties[Called].host.vlans = {7};
    tcp.open().send(Caller, text("plain"));
    tagged.open().send(Caller, text("tagged"));
    EXPECT_EQ(sent(), "plain");
    EXPECT_EQ(analyze(trace, 1).stream[Caller], "tagged");
}

TEST_F(Tcp, UrgentDataStaysInLine) {
    tcp.open().send(Caller, text("a")).send(Caller, text("!"), Flags::Urgent).send(Caller, text("b"));
    EXPECT_EQ(sent(), "a!b");
    EXPECT_EQ(analyze(trace).whole_calls.at(3).detail, "urgent, \"!\"");
}

TEST_F(Tcp, KeepAliveIsNoData) {
    tcp.open().send(Caller, text("ab")).ack(Called).send_at(Caller, 1, text("?")).send(Caller, text("c"));
    EXPECT_EQ(sent(), "abc");
}

TEST_F(Tcp, ClientPortNamesNoService) {
    Trace other;
    TcpDialogue(other, host(1), 31000, host(2), 80).open().send(Caller, text("GET /"));
    TcpDialogue(other, host(1), 1998, host(2), 80).open().send(Caller, text("GET / HTTP/1.0\r\n"));
    TcpDialogue(other, host(1), 31001, host(2), 8080).send(Caller, text("joined midway"));
    const Analysis analysis = analyze(other);
    ASSERT_EQ(analysis.circuits.size(), 3U);
    for (const CircuitInfo& each : analysis.circuits) EXPECT_EQ(each.service, &services::unknown);
    EXPECT_EQ(matching(other, "xot or x25 or _ws.malformed"), "");
}

TEST(TcpProperty, AnyOrderAndOverlapGivesTheStream) {
    Random random;
    for (int round = 0; round < 300; ++round) {
        const Buffer whole = random.bytes(1 + random.below(200));
        std::vector<Place> pieces;
        for (std::size_t offset = 0; offset < whole.size(); offset += pieces.back().length) {
            if (random.flip()) pieces.push_back({random.below(whole.size()), 1 + random.below(40)});
            pieces.push_back({offset, 1 + random.below(20)});
        }
        random.shuffle(pieces);
        Trace trace;
        TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
        tcp.parties[Caller].initial_sequence = UINT32_MAX - random.byte();
        tcp.open();
        for (const Place& piece : pieces) {
            tcp.send_at(Caller, static_cast<std::uint32_t>(piece.offset),
                        slice(whole, piece.offset, piece.length));
        }
        const Analysis analysis = analyze(trace);
        ASSERT_EQ(analysis.stream[Caller], chars_of(whole)) << round;
        std::size_t announced = 0;
        for (const Call& call : analysis.whole_calls) announced += call.length.value_or(0);
        ASSERT_EQ(announced, whole.size());
    }
}

TEST_F(Tcp, HoleIsGivenUpAtTheLimit) {
    tcp.open();
    const Buffer block(60000, 'x');
    tcp.parties[Caller].host.framing = LanFraming::EthernetII;
    for (std::uint32_t offset = 1; offset < limits::out_of_order_bytes + 60000; offset += 60000) {
        tcp.send_at(Caller, offset, block);
    }
    const Analysis analysis = analyze(trace);
    EXPECT_EQ(analysis.weirds.count(Weird::OutOfOrderLimit), 1U);
    EXPECT_TRUE(analysis.stream[Caller].starts_with("<1>xxx"));
}

TEST(TcpTable, EveryCircuitIsReportedPastTheLimit) {
    Trace trace;
    trace.tick = 1us;
    const std::size_t count = limits::tcp_connections + 100;
    for (std::size_t i = 0; i < count; ++i) {
        TcpDialogue(trace, host(1), static_cast<std::uint16_t>(i + 32668), host(2), 31000)
            .send(Caller, text("x"));
    }
    const Analysis analysis = analyze(trace);
    EXPECT_EQ(analysis.circuits.size(), count);
    EXPECT_TRUE(analysis.weirds.contains(Weird::ConnectionLimit));
}

}  // namespace
}  // namespace nsscope::test
