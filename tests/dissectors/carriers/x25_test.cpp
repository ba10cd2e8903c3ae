#include <gtest/gtest.h>

#include "decoder/x25/xot.hpp"
#include "dissectors/model/limits.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

using x25::Type;

class Xot : public testing::Test {
protected:
    Xot() { tunnel.open(); }
    /// Circuit 0 is the tunnel.
    [[nodiscard]] Analysis inner() const { return analyze(trace, 1); }

    Trace trace;
    TcpDialogue tunnel{trace, host(1), 40000, host(2), xot::port};
    X25Dialogue circuit{over_xot(tunnel)};
};

TEST_F(Xot, EachPacketImpliesItsCall) {
    circuit.call_socket(31001)
        .accept()
        .message(Caller, Buffer(200, 'x'))
        .interrupt(Called, 1)
        .reset(Caller, 0, 0)
        .clear(Called);
    EXPECT_EQ(inner().calls, (Words{"4 caller IPCCONNECT", "5 called IPCRECVCN", "8 caller IPCSEND 200",
                                    "10 called IPCCONTROL 1 >156", "12 caller IPCCONTROL >146",
                                    "14 called IPCSHUTDOWN >67"}));
    const CircuitInfo info = inner().circuits.at(1);
    EXPECT_EQ(info.service->name, "netipc");
    EXPECT_EQ(info.evidence, Evidence::Decoded);
    EXPECT_EQ(info.socket_address, 31001);
    EXPECT_EQ(info.carrier, 0U);
    EXPECT_EQ(info.ending, Ending::Cleared);
}

TEST_F(Xot, ClearedCallGives158) {
    circuit.call_socket(31001).clear(Called, 0, 64);
    EXPECT_EQ(inner().calls, (Words{"4 caller IPCCONNECT", "5 called - >158"}));
    EXPECT_EQ(inner().circuits.at(1).ending, Ending::Refused);
}

TEST_F(Xot, HeaderSplitAfterOneByte) {
    tunnel.send(Caller, hex("00")).send(Caller, hex("00 00 05 10 01 13 00 00"));
    EXPECT_EQ(matching(trace, "x25.type == 0x13"), "5");
    EXPECT_EQ(values(trace, "x25.type"), "0x13");
}

TEST(XotProperty, AnySplitGivesTheSamePackets) {
    Buffer stream;
    X25Dialogue([&](Side side, Bytes packet) {
        if (side == Caller) append(stream, xot::encode(packet));
    })
        .call_socket(31001)
        .message(Caller, text("split anywhere"), 5)
        .clear(Caller);
    for (std::size_t first = 1; first < stream.size(); ++first) {
        for (std::size_t second = 1; second <= 5; ++second) {
            Trace trace;
            TcpDialogue tunnel(trace, host(1), 40000, host(2), xot::port);
            tunnel.open()
                .send(Caller, slice(stream, 0, first))
                .send(Caller, slice(stream, first, second))
                .send(Caller, slice(stream, first + second));
            ASSERT_EQ(values(trace, "x25.type"), "0x0b 0x00 0x00 0x00 0x13") << first;
            ASSERT_EQ(analyze(trace, 1).stream[Caller], "split anywhere");
        }
    }
}

TEST_F(Xot, ChainsRunBothWaysAcrossTheWrap) {
    circuit.call_socket(31001).accept();
    for (char i = 0; i < 11; ++i) {
        circuit.data(Caller, text(std::string(1, static_cast<char>('a' + i))), {.more = i < 10});
        circuit.data(Called, text(std::string(1, static_cast<char>('A' + i))), {.more = i < 10});
    }
    EXPECT_EQ(inner().stream[Caller], "abcdefghijk");
    EXPECT_EQ(inner().stream[Called], "ABCDEFGHIJK");
    EXPECT_EQ(inner().calls, (Words{"4 caller IPCCONNECT", "5 called IPCRECVCN", "26 caller IPCSEND 11",
                                    "27 called IPCSEND 11"}));
}

TEST_F(Xot, DataWithNoCallIsPlain) {
    circuit.data(Caller, hex("45 00 00 14")).data(Caller, hex("01"), {.qualified = true});
    EXPECT_EQ(inner().circuits.at(1).service, &services::unknown);
    EXPECT_EQ(inner().circuits.at(1).start, Start::Midway);
    EXPECT_EQ(matching(trace, "x29 or _ws.malformed or netipc"), "");
}

TEST_F(Xot, CallWithNoUserDataIsPlain) {
    circuit.call().accept().data(Caller, hex("FC AA 79 19"));
    EXPECT_EQ(inner().circuits.at(1).service, &services::unknown);
    EXPECT_EQ(inner().stream[Caller], "\xFC\xAA\x79\x19");
}

TEST_F(Xot, FindsItsPlaceAfterAGap) {
    circuit.call_socket(31001).accept().data(Caller, text("one")).data(Caller, text("two"));
    trace.lose_last();
    circuit.data(Caller, text("three")).data(Called, text("ok"));
    EXPECT_EQ(inner().stream[Caller], "one<?>three");
    EXPECT_TRUE(inner().circuits.at(1).missing_unknown);
}

TEST_F(Xot, TunnelThatClosesEndsItsCircuit) {
    circuit.call_socket(31001).accept();
    tunnel.reset(Called);
    EXPECT_EQ(inner().calls.back(), "6 called - >67");
}

TEST_F(Xot, PvcSetupOpensAPermanentCircuit) {
    tunnel.send(Caller,
                xot::encode(xot::encode(xot::PvcSetup{.initiator_channel = 1, .responder_channel = 1})));
    circuit.data(Caller, text("pvc"));
    EXPECT_EQ(inner().circuits.at(1).start, Start::Permanent);
    EXPECT_EQ(inner().stream[Caller], "pvc");
}

TEST_F(Xot, CarriesIpAndTheCircuitsInIt) {
    Trace inside;
    TcpDialogue(inside, host(7), 4000, host(8), 31000).open().send(Caller, Buffer(200, 'i'));
    circuit.call(hex("CC")).accept();
    for (const TraceFrame& frame : inside.frames) circuit.message(Caller, slice(frame.bytes, 14));
    const Analysis analysis = analyze(trace, 2);
    EXPECT_EQ(analysis.circuits.at(2).carrier, 1U);
    EXPECT_EQ(analysis.stream[Caller], std::string(200, 'i'));
}

TEST_F(Xot, EndlessChainIsShownInParts) {
    circuit.call_socket(31001).accept();
    const Buffer packet(4096, 'm');
    for (std::size_t sent = 0; sent <= limits::message_bytes; sent += packet.size()) {
        circuit.data(Caller, packet, {.more = true});
    }
    EXPECT_TRUE(inner().weirds.contains(Weird::MessageLimit));
    EXPECT_EQ(inner().stream[Caller].size(), limits::message_bytes + packet.size());
}

TEST(XotPort, AnotherNeedsDecodeAs) {
    Trace trace;
    TcpDialogue tunnel(trace, host(1), 40000, host(2), 2000);
    X25Dialogue(over_xot(tunnel.open())).call_socket(31001);
    EXPECT_EQ(values(trace, "x25.type"), "");
    EXPECT_EQ(values(trace, "x25.type", decode_as("tcp.port==2000,xot")), "0x0b");
}

class Lapb : public testing::TestWithParam<std::pair<LinkType, Modulo>> {
protected:
    Lapb() { line.start(); }

    Trace trace;
    LapbLine line{trace, GetParam().first, GetParam().second};
    X25Dialogue circuit{line.carrier(), 5, GetParam().second};
};

TEST_P(Lapb, RepeatedFrameCountsOnce) {
    circuit.call_socket(31001).accept().data(Caller, text("a"), {.more = true});
    trace.frames.push_back(trace.frames.back());
    circuit.data(Caller, text("b"));
    EXPECT_EQ(analyze(trace).stream[Caller], "ab");
    EXPECT_TRUE(analyze(trace).summaries.at(7).starts_with("[Sent again]"));
}

TEST_P(Lapb, FrameLostOnTheLineIsPutBackInOrder) {
    circuit.call_socket(31001).accept().data(Caller, text("a")).data(Caller, text("b"));
    const TraceFrame second = trace.frames.back();
    std::swap(trace.frames[6], trace.frames[7]);
    trace.frames.push_back(second);
    EXPECT_EQ(analyze(trace).stream[Caller], "ab");
}

TEST_P(Lapb, FrameLostByTheCaptureIsAGap) {
    circuit.call_socket(31001).accept().data(Caller, text("a")).data(Caller, text("b"));
    trace.lose_last();
    circuit.data(Caller, text("c")).ready(Called);
    EXPECT_EQ(analyze(trace).stream[Caller], "a<?>c");
}

TEST_P(Lapb, LostFrameThatIsAcknowledgedAtOnceIsAGapToo) {
    circuit.call_socket(31001).accept().data(Caller, text("a"));
    trace.lose_last();
    circuit.ready(Called).data(Caller, text("b")).data(Caller, text("c"));
    trace.lose_last();
    circuit.ready(Called).clear(Caller);
    const Analysis analysis = analyze(trace);
    EXPECT_EQ(analysis.stream[Caller], "<?>b<?>");
    EXPECT_EQ(analysis.circuits.size(), 1U);
    EXPECT_EQ(analysis.findings, Words{"capture-gap note 7"});
}

TEST_P(Lapb, AcknowledgmentRecordedBeforeItsFrameIsNoGap) {
    circuit.call_socket(31001).accept().data(Caller, text("a")).ready(Called).data(Caller, text("b"));
    std::swap(trace.frames[6], trace.frames[7]);
    EXPECT_EQ(analyze(trace).stream[Caller], "ab");
    EXPECT_EQ(analyze(trace).findings, Words{});
}

TEST_P(Lapb, SamePacketsInEveryCycleAreNoRepeats) {
    circuit.call_socket(31001).accept();
    for (int i = 0; i < 300; ++i) circuit.message(Caller, text("x"));
    EXPECT_EQ(analyze(trace).stream[Caller], std::string(300, 'x'));
}

TEST_P(Lapb, ChannelReuseOpensANewCircuit) {
    circuit.call_socket(31001).accept().data(Caller, text("first")).clear(Caller);
    circuit.call_socket(31002).accept().data(Caller, text("second"));
    EXPECT_EQ(analyze(trace, 1).stream[Caller], "second");
    EXPECT_EQ(analyze(trace).circuits.at(1).socket_address, 31002);
}

TEST_P(Lapb, RestartGives168) {
    circuit.call_socket(31001).accept();
    line.send(End::B, x25::encode({.type = Type::Restart, .reason = {7, 0}}));
    EXPECT_EQ(analyze(trace).calls.back(), "7 called - 168>168");
}

TEST_P(Lapb, DataAfterARestartWithNoCallIsAPvc) {
    circuit.data(Caller, text("pvc"));
    EXPECT_EQ(analyze(trace).circuits.at(0).start, Start::Permanent);
}

INSTANTIATE_TEST_SUITE_P(All, Lapb,
                         testing::Values(std::pair(LinkType::Sita, Modulo::Eight),
                                         std::pair(LinkType::LapbWithDirection, Modulo::Extended)),
                         [](const auto& each) { return each.index == 0 ? "Sita" : "WithDirection128"; });

}  // namespace
}  // namespace nsscope::test
