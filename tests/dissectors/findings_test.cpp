// Each finding has a capture that raises it, and a near miss that does not.
#include <gtest/gtest.h>

#include "decoder/ds/reference.hpp"
#include "decoder/ip/arp.hpp"
#include "decoder/ip/icmp.hpp"
#include "decoder/x25/xot.hpp"
#include "dissectors/protocols.hpp"
#include "samples/builder/bisync_dialogue.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

using Unit = bisync::Kind;
using Packet = x25::Type;

/// Every kind of dialogue, over one trace. None has written anything yet.
struct Stage {
    Trace trace;
    TcpDialogue tcp{trace, host(1), 40000, host(2), 31000};
    TcpDialogue tunnel{trace, host(1), 40001, host(2), xot::port};
    X25Dialogue xot{over_xot(tunnel)};
    LapbLine line{trace};
    X25Dialogue lapb{line.carrier()};
    NsDialogue ns{trace, host(1), host(2)};
    BisyncDialogue bisync{trace};

    /// With a window of 2 and packets of 128 bytes.
    X25Dialogue& open_xot() {
        tunnel.open();
        return xot.call_socket(31001, hex("42 07 07 43 02 02")).accept();
    }
    X25Dialogue& open_lapb() {
        line.start();
        return lapb.call_socket(31001).accept();
    }
};

struct Case {
    /// "ID SEVERITY FRAME SOCKERR".
    std::string expected;
    /// Writes the fault, or the near miss.
    void (*write)(Stage&, bool fault);
};

void PrintTo(const Case& each, std::ostream* out) { *out << each.expected; }

void answer_or_reset(Stage& s, bool fault) {
    fault ? s.tcp.syn().reset(Called) : s.tcp.open().send(Caller, text("a")).ack(Called).reset(Called);
}

std::vector<Case> call_cases() {
    return {
        {"call-refused error 2 158", answer_or_reset},
        {"call-refused error 5 158",
         [](Stage& s, bool fault) {
             s.tunnel.open();
             (fault ? s.xot.call_socket(31001) : s.xot.call_socket(31001).accept()).clear(Called, 0, 64);
         }},
        {"call-unanswered error 1 117",
         [](Stage& s, bool fault) {
             s.trace.tick = 3s;
             fault ? s.tcp.syn().syn() : s.tcp.syn().open();
         }},
        {"call-unanswered error 5 117",
         [](Stage& s, bool fault) {
             s.line.start();
             (fault ? s.lapb.call_socket(31001) : s.lapb.call_socket(31001).accept()).clear(Caller, 0, 49);
         }},
        {"call-cleared error 6 67", [](Stage& s, bool fault) { s.open_xot().clear(Called, fault ? 9 : 0); }},
        {"connection-lost error 8 67",
         [](Stage& s, bool fault) {
             s.tcp.open().send(Caller, text("ab"));
             s.trace.tick = 1s;
             for (int i = 0; i < 4; ++i) s.tcp.send_at(Caller, 0, text("ab"));
             if (!fault) s.tcp.ack(Called);
         }},
        {"host-unreachable error 1",
         [](Stage& s, bool fault) {
             const Buffer failed = ip::encode({host(1).ip, host(2).ip, ip::Protocol::Tcp});
             const auto code = static_cast<std::uint8_t>(fault ? 1 : 4);
             s.trace.add_ip(host(9), host(1),
                            {.protocol = ip::Protocol::Icmp,
                             .payload = icmp::encode({.type = 3, .code = code, .body = failed})});
         }},
        {"node-unresolved error 1 40",
         [](Stage& s, bool fault) {
             fault ? s.ns.ask_node("b").ask_node("b")
                   : s.ns.ask_node("b").ask_node("b").answer_node().ask_node("unheard");
         }},
        {"name-not-found error 2 37",
         [](Stage& s, bool fault) {
             fault ? s.ns.ask_socket("echo").deny_socket() : s.ns.ask_socket("echo").answer_socket(1);
         }},
        {"registry-silent error 1 44",
         [](Stage& s, bool fault) {
             fault ? s.ns.ask_socket("e").ask_socket("e")
                   : s.ns.ask_socket("e").ask_socket("e").answer_socket(1);
         }},
        {"registry-error error 2 118",
         [](Stage& s, bool fault) {
             s.ns.ask_socket("e").deny_socket(fault ? registry::Result::WrongVersion
                                                    : registry::Result::NoSuchName);
         }},
    };
}

std::vector<Case> tcp_cases() {
    return {
        {"framing-mismatch error 1",
         [](Stage& s, bool fault) {
             add_probe(s.trace, classic_hp3000(1), probe::multicast,
                       {probe::Type::VnaRequest, 1, {}, path_report::Report{{{host(2).ip}}}});
             TcpDialogue(s.trace, host(2), 40000, host(3), 80).open();
             Host both = host(2);
             both.framing = LanFraming::Ieee8023;
             if (!fault) add_probe(s.trace, both, classic_hp3000(1).mac, {probe::Type::VnaReply, 1});
         }},
        {"framing-mismatch error 1",
         [](Stage& s, bool fault) {
             s.trace.add_ethernet(
                 host(1), {{255, 255, 255, 255, 255, 255}}, EtherType::Arp,
                 arp::encode({.sender = {host(1).mac, host(1).ip}, .target = {{}, host(fault ? 2 : 9).ip}}));
             TcpDialogue(s.trace, classic_hp3000(2), 40000, classic_hp3000(3), 80).open();
         }},
        {"fragile-options warning 1",
         [](Stage& s, bool fault) {
             s.tcp.parties[Caller].syn_options = hex("04 02 03 03 07");
             s.tcp.parties[Called].host.checksums = !fault;
             s.tcp.open();
         }},
        {"fragile-options warning 3",
         [](Stage& s, bool fault) {
             TcpDialogue tcp(s.trace, classic_hp3000(1), 40000, classic_hp3000(2), 23);
             tcp.syn().syn_ack().parties[Caller].host.type_of_service = fault ? 0x10 : 0;
             tcp.ack(Caller);
         }},
        {"data-lost-on-abort warning 5 64",
         [](Stage& s, bool fault) {
             s.tcp.open().send(Caller, text("last words"));
             (fault ? s.tcp : s.tcp.ack(Called)).reset(Caller);
         }},
        {"receiver-stalled warning 4",
         [](Stage& s, bool fault) {
             s.tcp.open().parties[Called].window = 0;
             s.trace.tick = 2s;
             fault ? s.tcp.ack(Called) : s.tcp.reset(Called);
             s.tcp.parties[Called].window = 100;
             s.tcp.ack(Called);
         }},
        {"retransmissions warning 5",
         [](Stage& s, bool fault) {
             s.tcp.open().send(Caller, text("ab"));
             for (int i = 0; i < 3; ++i) {
                 fault ? s.tcp.send_at(Caller, 0, text("ab")).ack(Called)
                       : s.tcp.ack(Called).send_at(Caller, 1, text("b"));
             }
         }},
        {"slow-reply warning 5 59",
         [](Stage& s, bool fault) {
             s.tcp.open().send(Caller, text("ask"));
             s.trace.wait(fault ? 61s : 59s);
             s.tcp.send(Called, text("reply"));
             s.trace.wait(600s);
             s.tcp.send(Caller, text("ask again"));
         }},
        {"cleartext-password warning 5",
         [](Stage& s, bool fault) {
             s.tcp.parties[Called].port = vt::message_port;
             VtDialogue(s.tcp.open()).read(fault ? "HELLO A/SECRET.B" : "HELLO A.B");
         }},
        {"capture-gap note 4",
         [](Stage& s, bool fault) {
             s.tcp.open().send_at(Caller, 1, text("b"));
             if (!fault) s.tcp.send_at(Caller, 0, text("a"));
             s.tcp.parties[Caller].sent = 2;
             s.tcp.ack(Called);
         }},
    };
}

std::vector<Case> x25_cases() {
    return {
        {"modulo-mismatch error 5",
         [](Stage& s, bool fault) {
             s.tunnel.open()
                 .send(Caller, xot::encode(hex(fault ? "10 01 0B 00 00" : "20 01 0B 00 00")))
                 .send(Called, xot::encode(hex("20 01 0F")))
                 .send(Caller, xot::encode(hex(fault ? "10 01 13 00 28" : "20 01 13 00 28")));
         }},
        {"sequence-error error 7",
         [](Stage& s, bool fault) {
             s.open_xot().data(Caller, text("a")).data(Caller, text("b"));
             s.trace.lose_last();
             if (fault) s.tunnel.parties[Caller].sent -= 8;
             s.xot.data(Caller, text("c")).ready(Called);
         }},
        {"sequence-error error 6",
         [](Stage& s, bool fault) {
             s.open_xot().next[Caller] = fault ? 3 : 0;
             s.xot.ready(Called).clear(Caller);
         }},
        {"window-exceeded error 8",
         [](Stage& s, bool fault) {
             s.open_xot().data(Caller, text("a")).data(Caller, text("b"));
             (fault ? s.xot : s.xot.ready(Called)).data(Caller, text("c"));
         }},
        {"packet-too-long error 6",
         [](Stage& s, bool fault) { s.open_xot().data(Called, Buffer(fault ? 129 : 128)); }},
        {"circuit-reset warning 6 146",
         [](Stage& s, bool fault) {
             fault ? s.open_xot().reset(Called, 5, 1) : s.open_xot().interrupt(Called, 1);
         }},
        {"restart error 7 168",
         [](Stage& s, bool fault) {
             fault ? s.open_lapb() : s.open_lapb().clear(Caller);
             s.line.send(End::B, x25::encode({.type = Packet::Restart, .reason = {7, 0}}));
         }},
        {"clear-unconfirmed warning 6",
         [](Stage& s, bool fault) {
             fault ? s.open_xot().send(Caller, {.type = Packet::Clear}) : s.open_xot().clear(Caller);
             s.trace.wait(61s);
             s.tunnel.close();
         }},
        {"clock-step note 4",
         [](Stage& s, bool fault) {
             s.tcp.open();
             s.trace.wait(fault ? -2s : -500ms);
             s.tcp.close();
         }},
        {"link-down error 7 67",
         [](Stage& s, bool fault) {
             if (fault) s.open_lapb();
             s.line.control(End::B, hdlc::Kind::Disconnect)
                 .control(End::A, hdlc::Kind::UnnumberedAck)
                 .start();
         }},
        {"link-down error 3",
         [](Stage& s, bool fault) {
             s.line.control(End::A, hdlc::Kind::Sabm);
             fault ? s.line.control(End::A, hdlc::Kind::Sabm).control(End::A, hdlc::Kind::Sabm)
                   : s.line.start();
         }},
        {"receiver-stalled warning 6",
         [](Stage& s, bool fault) {
             s.open_xot().send(Called, {.type = fault ? Packet::ReceiveNotReady : Packet::ReceiveReady});
         }},
        {"capture-gap note 7",
         [](Stage& s, bool fault) {
             s.open_lapb().data(Caller, text("a"));
             if (fault) s.trace.lose_last();
             s.lapb.data(Caller, text("b")).ready(Called);
         }},
    };
}

std::vector<Case> bisync_cases() {
    return {
        {"bad-block-check warning 3",
         [](Stage& s, bool fault) {
             s.bisync.bid(Caller);
             (fault ? s.bisync.damaged_block(Caller, hex("C1")) : s.bisync.block(Caller, hex("C1")))
                 .control(Called, Unit::Nak)
                 .message(Caller, hex("C1"));
         }},
        {"ack-out-of-turn warning 4",
         [](Stage& s, bool fault) {
             s.bisync.bid(Caller).block(Caller, hex("C1"));
             (fault ? s.bisync : s.bisync.control(Caller, Unit::Enq)).control(Called, Unit::Ack0);
         }},
        {"retries-exhausted error 9",
         [](Stage& s, bool fault) {
             s.bisync.bid(Caller);
             for (int i = 0; i < 3; ++i) s.bisync.block(Caller, hex("C1")).control(Called, Unit::Nak);
             (fault ? s.bisync : s.bisync.message(Caller, hex("C1"))).control(Caller, Unit::Eot);
         }},
        {"retries-exhausted error 4",
         [](Stage& s, bool fault) {
             s.bisync.control(Caller, Unit::Enq).control(Caller, Unit::Enq);
             (fault ? s.bisync.control(Caller, Unit::Enq)
                    : s.bisync.bid(Caller).control(Caller, Unit::Ttd).control(Called, Unit::Nak))
                 .control(Caller, Unit::Eot);
         }},
        {"receiver-stalled warning 4",
         [](Stage& s, bool fault) {
             s.trace.tick = 1s;
             s.bisync.bid(Caller).block(Caller, hex("C1"));
             (fault ? s.bisync.control(Called, Unit::Wack).control(Caller, Unit::Enq) : s.bisync)
                 .acknowledge(Called)
                 .message(Caller, hex("C2"));
         }},
    };
}

std::vector<Case> service_cases() {
    using reference::Message;
    using reference::Operation;
    using reference::Parameter;
    static const auto greeted = [](Stage& s) -> TcpDialogue& {
        return s.tcp.open().send(Called, reference::encode({Operation::Greeting}));
    };
    static const Message request{Operation::PControl, false, false, 1};
    return {
        {"service-error error 6",
         [](Stage& s, bool fault) {
             greeted(s)
                 .send(Caller, encode(request))
                 .send(Called, encode(request.answer().add(Parameter::Result, fault ? 226 : 211)));
         }},
        {"request-unanswered error 5",
         [](Stage& s, bool fault) {
             greeted(s).send(Caller, encode(request));
             (fault ? s.tcp : s.tcp.send(Called, encode(request.answer()))).close();
         }},
        {"child-aborted warning 5",
         [](Stage& s, bool fault) {
             greeted(s).send(Called,
                             encode(Message{Operation::ChildEnded}.add(Parameter::Signal, fault ? 11 : 9)));
         }},
    };
}

/// Faults with a near miss that is harder to tell apart.
std::vector<Case> close_cases() {
    return {
        {"window-exceeded error 12",
         [](Stage& s, bool fault) {
             s.open_xot().data(Caller, text("a")).send(Caller, {.type = Packet::Reset}).ready(Called).next =
                 {};
             s.xot.send(Called, {.type = Packet::ResetConfirmation})
                 .data(Caller, text("a"))
                 .data(Caller, text("b"));
             if (fault) s.xot.data(Caller, text("c"));
         }},
        {"sequence-error error 6",
         [](Stage& s, bool fault) {
             s.open_xot().next[Caller] = fault ? 5 : 1;
             s.xot.ready(Called).next[Caller] = 0;
             s.xot.data(Caller, text("a")).ready(Called);
         }},
        {"node-unresolved error 1 40",
         [](Stage& s, bool fault) {
             s.trace.tick = fault ? 500ms : 20us;
             s.ns.ask_node("b").ask_node("b");
         }},
        {"node-unresolved error 1",
         [](Stage& s, bool fault) {
             for (int i = 0; i < 2; ++i) {
                 add_probe(s.trace, host(1), probe::multicast,
                           {probe::Type::VnaRequest, 1, {}, path_report::Report{{{host(2).ip}}}});
             }
             if (!fault) s.tcp.open();
         }},
        {"framing-mismatch error 2",
         [](Stage& s, bool fault) {
             add_probe(s.trace, host(2), probe::multicast,
                       {probe::Type::UnsolicitedReply, 0, bytes_of("b"),
                        path_report::Report{{{host(2).ip, {}, LanFraming::EthernetII, host(2).mac}}}});
             NsDialogue(s.trace, classic_hp3000(1), host(2)).ask_node("B");
             if (!fault) {
                 TcpDialogue(s.trace, classic_hp3000(1), 4000, host(2), 23)
                     .open()
                     .send(Caller, text("it works"));
             }
         }},
        {"call-unanswered error 1 117",
         [](Stage& s, bool fault) {
             s.tcp.syn().syn_ack().syn().syn_ack().syn().syn_ack();
             if (!fault) s.tcp.ack(Caller);
         }},
        {"slow-reply warning 6 59",
         [](Stage& s, bool fault) {
             s.tcp.open().send(Caller, text("ask")).ack(Called);
             s.trace.wait(fault ? 61s : 600s);
             s.tcp.reset(Caller);
         }},
    };
}

/// The same, on serial lines.
std::vector<Case> close_line_cases() {
    return {
        {"receiver-stalled warning 5",
         [](Stage& s, bool fault) {
             s.line.start().control(End::B, fault ? hdlc::Kind::ReceiveNotReady : hdlc::Kind::ReceiveReady);
             s.trace.wait(5s);
             s.line.control(End::B, hdlc::Kind::ReceiveReady);
         }},
        {"link-down error 9",
         [](Stage& s, bool fault) {
             s.line.start();
             for (int i = 0; i < 5; ++i) {
                 s.trace.add(LinkType::Sita, hex("00 1F 00 00 01 01 31"));
                 if (!fault) s.trace.add(LinkType::Sita, hex("01 1F 00 00 01 01 31"));
             }
         }},
        {"link-down error 4",
         [](Stage& s, bool fault) {
             s.line.control(End::A, hdlc::Kind::Sabm).control(End::B, hdlc::Kind::Sabm);
             (fault ? s.line.control(End::A, hdlc::Kind::Sabm) : s.line).start();
         }},
        {"retries-exhausted error 15",
         [](Stage& s, bool fault) {
             for (int i = 0; i < 20; ++i) {
                 s.bisync.control(Caller, Unit::Poll, hex("40 40 C1 C1"));
                 if (!fault) s.bisync.control(Called, Unit::Eot);
             }
         }},
        {"retries-exhausted error 6",
         [](Stage& s, bool fault) {
             s.bisync.bid(Caller).block(Caller, hex("C1")).block(Caller, hex("C1")).block(Caller, hex("C1"));
             (fault ? s.bisync : s.bisync.acknowledge(Called)).control(Caller, Unit::Eot);
         }},
    };
}

/// Three requests of four bytes, with their replies.
TcpDialogue& converse(TcpDialogue& tcp) {
    tcp.open();
    for (int i = 0; i < 3; ++i) tcp.send(Caller, text("ask?")).send(Called, text("yes"));
    return tcp;
}

/// The capture goes on for a while, with other hosts only.
void pass(Stage& s, int minutes) {
    for (int i = 0; i < minutes; ++i) {
        s.trace.wait(1min);
        s.trace.add_ip(host(8), host(9), {.protocol = ip::Protocol::Udp});
    }
}

/// For whole minutes: so many requests and replies in each, or only acknowledgments.
void keep_busy(Stage& s, int minutes, int rate, bool with_data = true) {
    s.trace.tick = Duration(30s) / rate;
    for (int i = 0; i < minutes * rate; ++i)
        with_data ? s.tcp.send(Caller, text("ask?")).send(Called, text("yes"))
                  : s.tcp.ack(Caller).ack(Called);
}

std::vector<Case> request_cases() {
    return {
        {"request-unanswered error 10",
         [](Stage& s, bool fault) {
             // A service that has never replied may be one that only listens.
             (fault ? converse(s.tcp) : s.tcp.open()).send(Caller, text("ask?")).ack(Called);
             pass(s, 2);
         }},
        {"request-unanswered error 10",
         [](Stage& s, bool fault) {
             converse(s.tcp).send(Caller, text("ask?")).ack(Called);
             s.trace.wait(fault ? 5s : 0s);
             s.tcp.reset(Caller);
         }},
        {"request-unanswered error 10",
         [](Stage& s, bool fault) {
             converse(s.tcp).send(Caller, text("ask?")).ack(Called);
             s.trace.wait(fault ? 5s : 0s);
             s.tcp.fin(Caller).ack(Called);
             pass(s, 2);
             s.tcp.fin(Called);
         }},
        {"request-unanswered error 10",
         [](Stage& s, bool fault) {
             // The caller tries again and again, or sends one long request.
             converse(s.tcp);
             s.trace.tick = fault ? 10s : 400ms;
             for (int i = 0; i < (fault ? 5 : 200); ++i) s.tcp.send(Caller, text("ask?")).ack(Called);
         }},
        {"request-unanswered warning 10",
         [](Stage& s, bool fault) {
             converse(s.tcp).send(Caller, text(fault ? "ask?" : "goodbye")).reset(Called);
         }},
        {"request-unanswered error 22",
         [](Stage& s, bool fault) {
             TcpDialogue earlier(s.trace, host(3), 40000, host(2), 31000);
             converse(earlier);
             (fault ? earlier : earlier.send(Caller, text("goodbye"))).close();
             converse(s.tcp).send(Caller, text("goodbye")).fin(Called).fin(Caller).ack(Called);
         }},
        {"request-unanswered error 14",
         [](Stage& s, bool fault) {
             s.open_xot().message(Caller, text("a")).message(Called, text("b")).message(Caller, text("c"));
             s.xot.message(Called, text("d")).message(Caller, text("e"));
             s.trace.wait(20s);
             (fault ? s.xot : s.xot.message(Called, text("f"))).clear(Caller);
         }},
    };
}

std::vector<Case> activity_cases() {
    return {
        {"host-quiet warning 120",
         [](Stage& s, bool fault) {
             keep_busy(s, fault ? 6 : 3, 10);
             // Its caller carries on elsewhere.
             TcpDialogue other(s.trace, host(1), 40000, host(3), 31000);
             for (int i = 0; i < 40; ++i) other.ack(Caller).ack(Called);
         }},
        {"service-quiet warning 123",
         [](Stage& s, bool fault) {
             s.tcp.open();
             keep_busy(s, 6, 10);
             keep_busy(s, 4, 10, !fault);
         }},
        {"rate-changed note 844",
         [](Stage& s, bool fault) {
             s.tcp.open();
             keep_busy(s, 8, 40);
             s.trace.tick = Duration(1min) / (fault ? 200 : 100);
             for (int i = 0; i < 300; ++i) i % 5 < (fault ? 4 : 3) ? s.tcp.ack(Caller) : s.tcp.ack(Called);
         }},
    };
}

std::vector<Case> all_cases() {
    std::vector<Case> cases;
    for (const auto& some : {call_cases(), tcp_cases(), x25_cases(), service_cases(), bisync_cases(),
                             close_cases(), close_line_cases(), request_cases(), activity_cases()}) {
        cases.insert(cases.end(), some.begin(), some.end());
    }
    return cases;
}

std::string id_of(const std::string& finding) { return finding.substr(0, finding.find(' ')); }

class Findings : public testing::TestWithParam<Case> {
protected:
    static Words found(bool fault) {
        Stage stage;
        GetParam().write(stage, fault);
        Words findings = analyze(stage.trace).findings;
        std::erase_if(findings,
                      [](const std::string& each) { return id_of(each) != id_of(GetParam().expected); });
        return findings;
    }
};

TEST_P(Findings, FaultRaisesItAndNearMissDoesNot) {
    EXPECT_EQ(found(true), Words{GetParam().expected});
    EXPECT_EQ(found(false), Words{});
}

INSTANTIATE_TEST_SUITE_P(All, Findings, testing::ValuesIn(all_cases()));

TEST(Diagnose, EveryFindingIsTestedAndDocumented) {
    const std::vector<Case> cases = all_cases();
    const std::string page = read_file(source_path("docs/findings.md"));
    for (const Fault* fault : all_faults()) {
        // Only `watch` raises the user's own.
        EXPECT_TRUE(fault == &faults::user_alert ||
                    std::any_of(cases.begin(), cases.end(),
                                [&](const Case& each) { return id_of(each.expected) == fault->id; }))
            << fault->id;
        EXPECT_TRUE(contains(page, "`" + std::string(fault->id) + "`")) << fault->id;
    }
}

TEST(Diagnose, HealthyTrafficHasNoFinding) {
    Stage s;
    s.ns.ask_node("b").answer_node().ask_socket("e").answer_socket(31000);
    s.tcp.open().send(Caller, text("ask")).send(Called, text("reply")).reset(Caller);
    s.open_xot().message(Caller, Buffer(2000)).message(Called, text("ok")).clear(Caller);
    s.tunnel.close();
    s.open_lapb().message(Called, Buffer(2000)).clear(Called);
    s.bisync.bid(Caller)
        .message(Caller, text("a"))
        .message(Caller, text("a"))
        .control(Caller, Unit::Eot)
        .bid(Called)
        .message(Called, text("b"));
    EXPECT_EQ(analyze(s.trace).findings, Words{});
}

TEST(Diagnose, NetworkFileSettlesWhatANodeIs) {
    Stage s;
    s.tcp.parties[Caller].syn_options = hex("04 02");
    s.tcp.syn();
    Settings settings;
    settings.network.nodes = {{"old", {"192.0.2.2"}, NetworkFile::System::MpeV}};
    EXPECT_EQ(analyze(s.trace, 0, settings).findings, Words{"fragile-options error 1"});
    s.tcp.parties[Called].host.checksums = false;
    s.tcp.syn_ack();
    settings.network.nodes[0].system = NetworkFile::System::Other;
    EXPECT_EQ(analyze(s.trace, 0, settings).findings, Words{});
}

TEST(Diagnose, Code4OfIcmpv6IsAClosedPort) {
    const std::string a = "20010db8000000000000000000000001";
    const std::string b = "20010db8000000000000000000000002";
    Trace trace;
    trace.add(LinkType::RawIp,
              hex("60000000 0030 3a 40" + b + a + "0104 0000 00000000 60000000 0000 06 40" + a + b));
    EXPECT_EQ(analyze(trace).findings, Words{"host-unreachable error 1"});
}

}  // namespace
}  // namespace nsscope::test
