// What Probe, the registry and Virtual Terminal reveal, and how it is used.
#include <gtest/gtest.h>

#include "samples/builder/ns_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

TEST(Ns, NamesReachTheConnectionThatFollows) {
    for (const auto make : {host, classic_hp3000}) {
        Trace trace;
        NsDialogue(trace, make(1), make(2))
            .ask_node("b.d.o")
            .answer_node()
            .ask_socket("echo")
            .answer_socket(4242);
        TcpDialogue(trace, make(1), 4000, make(2), 4242).open();
        TcpDialogue(trace, make(1), 4001, make(3), 4242).open();
        const std::string path = save(trace);
        EXPECT_EQ(
            columns({"circuits", path}, {"called", "called_name", "service", "socket_name", "evidence"}),
            (Words{"192.0.2.2:4242 b.d.o netipc echo decoded", "192.0.2.3:4242 null null null null"}));
        EXPECT_EQ(columns({"calls", path}, {"frame", "call", "result", "detail"}),
                  (Words{"4 IPCLOOKUP 0 socket echo on b.d.o (192.0.2.2): at 192.0.2.2:4242",
                         "5 IPCCONNECT 0 to b.d.o (192.0.2.2:4242), socket echo",
                         "6 IPCRECVCN 0 from 192.0.2.1:4000"}));
        EXPECT_EQ(values(trace, "hpprobe.response_to") + values(trace, "pxp.response_to"), "13");
        EXPECT_EQ(values(trace, "hpprobe.time"), "0.002000000");
        EXPECT_EQ(matching(trace, "netipc.socket_name == \"echo\""), "5 6 7");
    }
}

TEST(Ns, ReplyBelongsToTheStationThatAsked) {
    Trace trace;
    NsDialogue first(trace, host(1), host(3));
    NsDialogue second(trace, host(2), host(4));
    first.ask_node("three");
    second.ask_node("four").answer_node();
    first.answer_node();
    EXPECT_EQ(values(trace, "hpprobe.name"), "three four four three");
}

TEST(Ns, RepeatedReplyIsNoSecondCall) {
    Trace trace;
    NsDialogue(trace, host(1), host(3)).ask_socket("a").answer_socket(1);
    NsDialogue(trace, host(2), host(3)).ask_socket("a").answer_socket(1);
    trace.frames.push_back(trace.frames[1]);
    EXPECT_EQ(analyze(trace).calls.size(), 2U);
}

TEST(Ns, IbmsUseOfTheSapIsNotProbe) {
    Trace trace;
    const Buffer frame = hex("FC FC 03 00 53 00 01 00 08 40 03 00 00 00 00");
    trace.add_ethernet(host(1), host(2).mac, static_cast<EtherType>(frame.size()), frame);
    EXPECT_EQ(matching(trace, "hpext or _ws.malformed"), "");
}

TEST(Ns, ServicesByCalledPort) {
    Trace trace;
    for (const int port : {1536, 1538, 1540, 1542, 1537, 1541, 2564}) {
        TcpDialogue(trace, host(1), 40000, host(2), static_cast<std::uint16_t>(port)).open();
    }
    TcpDialogue(trace, host(1), 40000, host(2), 1570).open().send(Caller, text("GET / HTTP/1.0\r\n"));
    EXPECT_EQ(columns({"circuits", save(trace)}, {"service", "evidence"}),
              (Words{"nft inferred", "reverse-vt inferred", "ptop inferred", "rpm inferred", "nsvt inferred",
                     "null null", "null null", "null null"}));
}

/// All decoded output, in every format.
std::string everything_about(const std::string& path, const Words& options = {}) {
    std::string all;
    for (const Words& command : {Words{"packets"}, Words{"packets", "-V"}, Words{"calls", "--all"},
                                 Words{"follow", "--circuit", "0"}, Words{"diagnose"}}) {
        for (const char* format : {"text", "json"}) {
            Words arguments = command;
            arguments.insert(arguments.end(), {path, "--format", format});
            arguments.insert(arguments.end(), options.begin(), options.end());
            all += nsscope(arguments).out;
        }
    }
    return all;
}

TEST(Secrets, VtPasswordsAreMaskedUnlessAskedFor) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 40000, host(2), vt::stream_port);
    VtDialogue terminal(tcp.open());
    terminal.write(":")
        .read("HELLO mgr/hush1.sys")
        .echo(vt::Echo::Off)
        .read("hush2")
        .read("hush3")
        .echo(vt::Echo::On)
        .read("SHOWJOB");
    terminal.echo(vt::Echo::OffOnce)
        .read("hush4")
        .read("LISTF")
        .write("ENTER GROUP PASSWORD: \x1b&dS")
        .write("\x11")
        .read("hush5")
        .echo(vt::Echo::Off);
    trace.lose_last();
    trace.lose_last();
    terminal.read("hush6").read("hush7").write("\r\n:").read("HELLO mgr.sys,&").read("pub/hush8").terminate();
    const std::string path = save(trace);
    const std::string masked = everything_about(path);
    EXPECT_FALSE(contains(masked, "hush"));
    for (const char* plain : {"HELLO mgr/*****.sys", "SHOWJOB", "LISTF", "pub/*****"}) {
        EXPECT_TRUE(contains(masked, plain)) << plain;
    }
    EXPECT_TRUE(contains(everything_about(path, {"--show-secrets"}), "hush4"));
    EXPECT_TRUE(contains(nsscope({"follow", path, "--circuit", "0", "--raw"}).out, "hush2"));
}

TEST(Secrets, LogonIsMaskedOnAnyCircuitHoweverItIsSplit) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 40000, host(2), 31000);
    tcp.open()
        .send(Caller, text("HEL"))
        .send(Caller, text("LO a/"))
        .send(Caller, text("hush"))
        .send(Caller, text(".b\r"));
    tcp.send_at(Caller, 23, text("hush.d")).send(Caller, text("HELLO c/"));
    EXPECT_FALSE(contains(everything_about(save(trace)), "hush"));
}

TEST(Vt, MessagesSplitAnywhere) {
    const Buffer stream =
        vt::encode(vt::Operation::Write, false, 1, hex("0000 0000 0000 8000 0003 D0 4F 4B")) +
        vt::encode(vt::Operation::Terminate, false, 2, Buffer(4));
    for (std::size_t cut = 1; cut < stream.size(); ++cut) {
        Trace trace;
        TcpDialogue(trace, host(1), 40000, host(2), vt::message_port)
            .open()
            .send(Called, slice(stream, 0, cut))
            .send(Called, slice(stream, cut));
        ASSERT_EQ(values(trace, "nsvt.data") + " " + values(trace, "nsvt.operation"), "OK 0x0201 0x0002")
            << cut;
    }
}

class Peers : public testing::Test {
protected:
    void SetUp() override {
        if (!public_captures()) GTEST_SKIP() << no_captures;
    }
    static std::string path(const std::string& name) { return *public_captures() + name; }
};

TEST_F(Peers, Freevt3k) {
    const std::string capture = path("peers/freevt3k.pcap");
    Words dialogue = lines(nsscope({"follow", capture, "--circuit", "0"}).out);
    for (std::string& line : dialogue) line.erase(7, std::string_view("2026-12-21 11:56:05 ").size());
    EXPECT_EQ(dialogue,
              (Words{"    12 host     MPE XL:", "    17 terminal HELLO A.B",
                     "    23 host     [Set driver, echo off]", "    31 terminal [Read response, timeout]",
                     "    34 terminal [Break, control-Y]", "    39 terminal [Read response, aborted]",
                     "    43 host     [Terminate, normal]"}));
    EXPECT_EQ(columns({"circuits", capture}, {"service", "evidence"}), Words{"nsvt decoded"});
    EXPECT_EQ(nsscope({"packets", capture, "-Y", "nsvt.operation <= 1", "-e", "nsvt.version_mask", "-e",
                       "nsvt.node_name", "-e", "nsvt.response_to"})
                  .out,
              "0xd0000000\t\t\n0xd0000064\t\t4\n\tterminal1.(none)\t\n\t\t8\n");
    EXPECT_EQ(nsscope({"packets", capture, "-Y", "_ws.malformed"}).out, "");
}

TEST_F(Peers, Hercules2703) {
    const std::string capture = path("peers/hercules-2703.pcap");
    const auto units = [&](const std::string& end) {
        std::string all;
        for (const std::string& line :
             lines(nsscope({"packets", capture, "-Y", "bisync and tcp." + end + "port == 2703", "-e",
                            "bisync.type", "-e", "bisync.data"})
                       .out)) {
            const Words parts = split(line, '\t');
            all += (parts.at(0) == "0" ? parts.at(1)
                                       : std::string(names::bisync_kinds.name(std::stoul(parts[0])))) +
                   " ";
        }
        return all;
    };
    EXPECT_EQ(units("dst"), "ENQ c1103203c2 c8c5d3d3d6 ACK0 ACK1 EOT ");
    EXPECT_EQ(units("src"), "ACK0 ACK1 d110d2 f1f2 ACK0 ");
    EXPECT_EQ(columns({"circuits", capture}, {"transport", "carrier", "caller_bytes", "called_bytes"}).at(1),
              "bisync 0 10 5");
    EXPECT_TRUE(contains(nsscope({"follow", capture, "--circuit", "1"}).out, "HELLO"));
    EXPECT_EQ(nsscope({"diagnose", capture}).out, "");
}

TEST_F(Peers, ClientPortsNameNoHpService) {
    for (const char* name :
         {"tcp/client-port-1570-not-vt.pcap", "tcp/retransmit-gaps-client-port-2564.pcap"}) {
        const Words services = columns({"circuits", path(name)}, {"service"});
        ASSERT_FALSE(services.empty());
        EXPECT_EQ(services, Words(services.size(), "null"));
    }
}

}  // namespace
}  // namespace nsscope::test
