// Each thing that a mirror port does, by itself.
#include <gtest/gtest.h>

#include "decoder/ip/udp.hpp"
#include "decoder/x25/xot.hpp"
#include "dissectors/model/limits.hpp"
#include "tests/support/mirror.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

/// The caller sends 5 bytes, and gets 7.
Trace exchange(std::string_view question = "ASK 1", std::uint16_t caller_port = 40000,
               std::uint16_t port = 31500) {
    Trace trace;
    TcpDialogue(trace, host(1), caller_port, host(2), port)
        .open()
        .send(Caller, text(question))
        .send(Called, text("ANSWER1"))
        .close();
    return trace;
}

Words circuits_of(const Trace& trace) {
    Words all;
    for (const CircuitInfo& each : analyze(trace).circuits) {
        all.push_back(std::string(each.service->name) + " " + std::to_string(each.bytes[Caller]) + " " +
                      std::to_string(each.bytes[Called]) + " " + std::to_string(each.missing_bytes) + " " +
                      std::string(to_string(each.ending)));
    }
    return all;
}

bool has_note(const Analysis& analysis, const std::string& part) {
    return std::any_of(analysis.notes.begin(), analysis.notes.end(),
                       [&](const std::string& note) { return contains(note, part); });
}

TEST(Tunnels, EachGivesTheCleanAnswers) {
    for (const auto& [name, wrapping] : wrappings()) {
        const Analysis analysis = analyze(wrapped(exchange(), name));
        EXPECT_EQ(analysis.calls, analyze(exchange()).calls) << name;
        EXPECT_EQ(analysis.notes, Words{}) << name;
    }
}

TEST(Tunnels, TheirOwnEndsAreNoSystems) {
    EXPECT_EQ(columns({"stats", save(wrapped(exchange(), "erspan2")), "--at", "192.0.2.1"}, {"system"}),
              Words{"192.0.2.2"});
}

TEST(Tunnels, TenantsWithTheSameAddressesAndNumbersStayApart) {
    for (const char* name : {"vxlan", "geneve", "gre", "gre_ethernet"}) {
        const Trace both = merged(wrapped(exchange("FIRST"), name, 1), wrapped(exchange("OTHER"), name, 2));
        EXPECT_EQ(analyze(both, 0).stream[Caller], "FIRST") << name;
        EXPECT_EQ(analyze(both, 1).stream[Caller], "OTHER") << name;
        EXPECT_EQ(circuits_of(both), Words(2, "netipc 5 7 0 graceful")) << name;
    }
}

TEST(Tunnels, NestingIsBoundedAndTold) {
    Trace trace = exchange();
    for (unsigned i = 0; i < limits::layer_depth; ++i) trace = wrapped(trace, "ip_in_ip");
    const Analysis analysis = analyze(trace);
    EXPECT_TRUE(analysis.circuits.empty());
    EXPECT_EQ(analysis.notes, Words{"more than 48 headers inside each other at frame 1: the innermost were "
                                    "not decoded, in 8 frames"});
}

// The headers are written out from their RFCs and drafts, with the options that our encoders never set.
TEST(Tunnels, LiteralHeadersAreSkippedWhole) {
    const Buffer frame = exchange().frames.at(0).bytes;
    const Buffer packet(frame.begin() + 14, frame.end() - 2);
    const std::map<std::string, Buffer> in_gre{
        {"checksum, key and sequence", hex("b000 0800 ffff0000 00000005 00000009") + packet},
        {"routing", hex("4000 0800 00000000 0800 00 04 c0000201 0000 00 00") + packet},
        {"WCCP 1", hex("0000 883e") + packet},
        {"PPTP", hex("3081 880b 0032 0001 00000001 00000001 ff03 0021") + packet},
        {"ERSPAN III with a platform header",
         hex("1000 22eb 00000001 2001 0001 00000000 0000 0001 0c00000000000000") + frame},
        {"ERSPAN III with IP", hex("1000 22eb 00000001 2001 0001 00000000 0000 0800") + packet}};
    for (const auto& [name, bytes] : in_gre) {
        Trace trace;
        trace.add_ip(host(8), host(9), {.protocol = ip::Protocol::Gre, .payload = bytes});
        EXPECT_EQ(values(trace, "tcp.dstport"), "31500") << name;
    }
    Trace trace;
    trace.add_ip(host(8), host(9),
                 {.protocol = ip::Protocol::Udp,
                  .payload = udp::encode({1234, 37008, 0, 0, hex("01 00 0001 00 0a01ff 01") + frame})});
    trace.add(LinkType::FrameRelay, hex("1841 03 00 80 0080c2 0007") + frame);
    trace.add(LinkType::PppSerial, hex("0f00 0800") + packet);
    trace.add(LinkType::PppWithDirection, hex("01 21") + packet);
    trace.add(LinkType::Nflog, hex("02 00 0001 0008 0001 0800 0100 0030 0009") + packet);
    EXPECT_EQ(matching(trace, "tcp.dstport == 31500 and not _ws.malformed"), "1 2 3 4 5");
    EXPECT_EQ(values(trace, "fr.dlci"), "100");
}

TEST(Unread, FramesAreToldByNumberAndKindAndNeverCalledHealthy) {
    Trace trace = exchange();
    for (int i = 0; i < 3; ++i)
        trace.add_ip(host(1), host(2), {.protocol = ip::Protocol{50}, .payload = Buffer(40)});
    trace.add_ethernet(host(1), host(2).mac, EtherType{0x88B5}, Buffer(40));
    // These hold no circuits.
    trace.add_ethernet(host(1), host(2).mac, EtherType{0x88CC}, Buffer(40));
    trace.add_ip(host(1), host(2), {.protocol = ip::Protocol{89}, .payload = Buffer(40)});
    const std::string path = save(trace);
    for (const char* command : {"packets", "circuits", "calls", "diagnose", "inventory", "stats"}) {
        const std::string told = nsscope({command, path}).err;
        EXPECT_TRUE(contains(told,
                             "4 frames (from frame 9) could not be looked into: 3 of ESP (IP protocol 50), 1 "
                             "of Ethernet type 0x88b5\n"))
            << told;
        EXPECT_FALSE(contains(told, "nothing wrong"));
    }
    const std::string page = nsscope({"report", path, "-o", "-"}).out;
    EXPECT_TRUE(contains(page, "at least 1</b>circuit"));
    EXPECT_FALSE(contains(page, "Nothing wrong"));
}

TEST(Copies, AreCountedOnceAndHideNoResend) {
    const Trace doubled = with_copies(exchange(), CopyKind::Routed, 900us);
    EXPECT_EQ(analyze(doubled).findings, Words{});
    EXPECT_TRUE(has_note(analyze(doubled), "8 frames (from frame 2) only repeat"));
    EXPECT_EQ(columns({"stats", save(doubled)}, {"packets_sent", "packets_received"}),
              columns({"stats", save(exchange())}, {"packets_sent", "packets_received"}));

    Trace trace;
    trace.tick = 300ms;
    TcpDialogue(trace, host(1), 40000, host(2), 31500)
        .open()
        .send(Caller, text("a"))
        .send(Caller, text("bc"))
        .send_at(Caller, 1, text("bc"))
        .ack(Called);
    EXPECT_EQ(columns({"diagnose", save(with_copies(trace, CopyKind::Routed, 900us))}, {"finding", "count"}),
              Words{"retransmissions 1"});
}

TEST(OutOfStep, CallsComeInTheirTrueOrderOnTheirOwnFrames) {
    EXPECT_EQ(analyze(out_of_step(exchange(), End::A, 3ms)).calls,
              (Words{"2 caller IPCCONNECT", "1 called IPCRECVCN", "5 caller IPCSEND 5", "4 called IPCSEND 7",
                     "7 caller IPCSHUTDOWN >68", "6 called IPCSHUTDOWN"}));
}

TEST(OutOfStep, AnAcceptBeforeItsCallIsOneCircuit) {
    Trace trace;
    X25Dialogue([&](Side side, Bytes packet) {
        trace.add(LinkType::X25Packets, {packet.begin(), packet.end()},
                  side == Caller ? Direction::Outbound : Direction::Inbound);
    })
        .accept()
        .call_socket(31001)
        .message(Caller, text("hello"))
        .clear(Caller);
    EXPECT_EQ(circuits_of(trace), Words{"netipc 5 0 0 cleared"});
    EXPECT_EQ(analyze(trace).calls, (Words{"2 caller IPCCONNECT", "1 called IPCRECVCN", "3 caller IPCSEND 5",
                                           "5 caller IPCSHUTDOWN >67"}));
    EXPECT_EQ(analyze(trace).circuits.at(0).ends[Called].address, "31102030");
}

TEST(OneWay, IsToldAndWhatTheAcksShowIsCounted) {
    Trace trace = exchange();
    TcpDialogue(trace, host(1), 40001, host(2), 31501).syn().reset(Called);
    trace.wait(10s);
    trace.add_ip(host(1), host(3), {.protocol = ip::Protocol{89}});
    const auto only = [&](End end) {
        return without(trace, [&](const TraceFrame& frame) { return direction_of(frame) != end; });
    };
    EXPECT_EQ(circuits_of(only(End::A)), (Words{"netipc 5 0 7 open", "netipc 0 0 0 unanswered"}));
    EXPECT_EQ(circuits_of(only(End::B)).at(0), "netipc 0 7 5 open");
    const Analysis analysis = analyze(only(End::A));
    EXPECT_TRUE(has_note(analysis, "one direction only of 1 TCP circuit"));
    EXPECT_EQ(analysis.findings, (Words{"capture-gap note 5", "capture-gap note 6"}));
}

TEST(Loss, OfOneFinStillEndsGracefully) {
    Trace trace = exchange();
    trace.frames.erase(trace.frames.begin() + 5);
    EXPECT_EQ(circuits_of(trace), Words{"netipc 5 7 0 graceful"});
}

TEST(Clock, AStepOrAWildFrameIsANoteAndTakesNoTime) {
    for (const Duration step : {-Duration(1h), -Duration(2s), Duration(9000 * 24h)}) {
        for (const std::size_t count : {std::size_t{1}, SIZE_MAX}) {
            const Analysis analysis = analyze(with_clock_step(exchange(), 4, step, count));
            EXPECT_EQ(analysis.findings, Words{"clock-step note 5"});
            EXPECT_EQ(analysis.circuits.at(0).duration, count == 1 ? 14ms : 13ms);
            EXPECT_EQ(analysis.weirds, std::multiset{count == 1 ? Weird::WildTime : Weird::ClockStep});
        }
    }
}

TEST(Clock, AnHourForwardIsADoubtAndAMinuteIsASlowReply) {
    EXPECT_EQ(analyze(with_clock_step(exchange(), 4, 1h)).findings, Words{"clock-step note 5"});
    EXPECT_EQ(analyze(with_clock_step(exchange(), 4, 70s)).findings, Words{"slow-reply warning 5 59"});
}

TEST(Clock, TwoClocksThatTakeTurnsAddNoTime) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 40000, host(2), 31500);
    tcp.open();
    for (int i = 0; i < 200; ++i) tcp.ack(Caller);
    for (std::size_t i = 2; i + 4 < trace.frames.size(); i += 4) trace = with_clock_step(trace, i, -5s, 2);
    EXPECT_LT(analyze(trace).circuits.at(0).duration, 1s);
}

TEST(Midway, AKnownServiceOrAListenerIsTheCalledEnd) {
    const auto midway = [](Trace trace) {
        trace.frames.erase(trace.frames.begin(), trace.frames.begin() + 3);
        return trace;
    };
    EXPECT_EQ(circuits_of(midway(exchange("ASK 1", 1025, 31500))), Words{"netipc 5 7 0 graceful"});
    EXPECT_EQ(circuits_of(midway(exchange("ASK 1", 1023, 31500))), Words{"netipc 5 7 0 graceful"});
    EXPECT_EQ(circuits_of(midway(exchange("ASK 1", 1025, 9000))), Words{"data 7 5 0 graceful"});
    for (const Duration when : {-Duration(1s), Duration(1s)}) {
        const Trace listening = with_clock_step(exchange("ASK 1", 50000, 9000), 0, when);
        EXPECT_EQ(circuits_of(merged(midway(exchange("ASK 1", 1025, 9000)), listening)),
                  Words(2, "data 5 7 0 graceful"));
    }
}

class LawfulX25 : public testing::Test {
protected:
    Trace trace;
    TcpDialogue tunnel{trace, host(1), 40000, host(2), xot::port};
    X25Dialogue call{over_xot(tunnel.open())};
};

TEST_F(LawfulX25, ATunnelMayCloseStraightAfterAClear) {
    call.call_socket(31001).accept().send(Caller, {.type = x25::Type::Clear});
    tunnel.close();
    EXPECT_EQ(analyze(trace).findings, Words{});
}

TEST_F(LawfulX25, APvcEndsByClosing) {
    for (const Side side : {Caller, Called}) {
        tunnel.send(side, xot::encode(hex(side == Caller ? "1001f5 81 00" : "1001f5 81 12") +
                                      hex("01 0001 01 0001 02 02 07 07 41 42")));
    }
    call.message(Caller, text("hello"));
    tunnel.close();
    EXPECT_EQ(analyze(trace).findings, Words{});
    EXPECT_EQ(circuits_of(trace).at(1), "data 5 0 0 graceful");
}

TEST_F(LawfulX25, TheDirectionsMayDifferInModuloUntilTheCircuitFails) {
    X25Dialogue extended(over_xot(tunnel), 1, Modulo::Extended);
    extended.call_socket(31001);
    call.accept();
    for (std::uint8_t i = 1; i <= 20; ++i) {
        extended.data(Caller, text("x"));
        call.next[Caller] = i % 8;
        call.ready(Called);
    }
    EXPECT_EQ(analyze(trace).findings, Words{});
    call.send(Called, {.type = x25::Type::Clear, .reason = {0, 40}});
    EXPECT_EQ(analyze(trace).findings, Words{"modulo-mismatch error 5"});
}

TEST_F(LawfulX25, AFastSelectCallMayBeAnsweredInTheClear) {
    call.call(text("HOW MANY"), hex("01 c0"));
    tunnel.send(Called, xot::encode(hex("100113 00 00 00 00") + text("STOCK IS 31")));
    EXPECT_EQ(analyze(trace).findings, Words{});
    EXPECT_EQ(columns({"calls", save(trace)}, {"peer_result", "detail"}).at(1),
              "null fast select, answered in the clear packet with \"STOCK IS 31\"");
    // The network has no such answer to give.
    trace.lose_last();
    tunnel.parties[Called].sent = 0;
    call.clear(Called, 13, 67);
    EXPECT_EQ(analyze(trace).findings, Words{"call-refused error 5 158"});
}

TEST(LapbMidway, FindsItsModulo) {
    for (const Modulo modulo : {Modulo::Eight, Modulo::Extended}) {
        for (std::uint8_t first = 0; first < code_of(modulo); ++first) {
            Trace trace;
            LapbLine line(trace, LinkType::Sita, modulo);
            line.next = {first, first};
            X25Dialogue(line.carrier(), 20)
                .call_socket(31001)
                .accept()
                .message(Caller, Buffer(1500, 'x'))
                .clear(Caller);
            EXPECT_EQ(circuits_of(trace), Words{"netipc 1500 0 0 cleared"}) << int{first};
            EXPECT_EQ(analyze(trace).findings, Words{}) << int{first};
        }
    }
}

}  // namespace
}  // namespace nsscope::test
