#include "dissectors/filter/filter.hpp"

#include <gtest/gtest.h>

#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::test {
namespace {

const Words& shared_filters() {
    static const Words filters{
        "arp or icmp",
        "tcp && !vlan",
        "not (tcp.port == 4000 or udp)",
        "tcp.port != 4000",
        "tcp.srcport in {4000, 4002..4003}",
        "tcp and tcp.srcport not in {4000}",
        "ip.addr == 192.0.2.4/30",
        "ipv6.src == 2001:db8::/32",
        "ip.src > 192.0.2.2",
        "tcp.payload contains \"six\"",
        "frame contains 73:69",
        "eth.src == 02:00:00:00:00:03",
        "eth.src[0:3] == 08:00:09",
        "tcp.flags & 0x04",
        "tcp.flags.syn == 1 and tcp.flags.ack == 0",
        "tcp.len ge 2",
        "frame.time_relative < 0.005",
        "tcp.srcport > tcp.dstport",
        "vlan.id == 20",
        "arp or tcp and vlan",
        R"(frame matches "S[aeiou]X")",
        R"(tcp.payload ~ r"^\w+$")",
        R"(frame.time >= "1988-07-01 00:00:00.010")",
        R"(frame.time < "Jul 1, 1988 00:00:00.010")",
        "len(tcp.payload) == 3",
        "count(vlan.id) > 1",
        R"-(string(tcp.srcport) matches "2$")-",
        R"(upper(frame.protocols) contains "VLAN")",
        "max(tcp.srcport, tcp.dstport) == 31000 and min(tcp.srcport, tcp.dstport) > 4000",
        "tcp.payload[-1] == 'x'",
        "tcp.payload[-3:2] == 73:69",
        "tcp.payload[0,2] == 73:78",
        "tcp[13] & 0x02",
        "eth.src[5] & 0x03 == 0x02",
        "ip.src & 255.255.255.254 == 192.0.2.2",
        "tcp.srcport + 1 == 4001",
        "tcp.nxtseq - tcp.seq > 1",
        "all tcp.port > 4000",
        R"(eth contains "six")",
        R"(ipv6 contains "six")",
        R"(ip.host == "192.0.2.3")",
        "ip.src#1 == 192.0.2.1",
        "tcp.time_delta > 0.001",
        "tcp.window_size == 4096",
        R"(frame.protocols == "eth:ethertype:arp")",
        "eth.addr == 0200.0000.0003",
    };
    return filters;
}

TEST(Filter, MatchesTheFramesThatTsharkDoes) {
    const Trace trace = zoo().at("lan");
    const std::string path = save(trace);
    for (const std::string& filter : shared_filters()) {
        const Words theirs = lines(tshark(path, {"-Y", filter, "-T", "fields", "-e", "frame.number"}));
        EXPECT_FALSE(theirs.empty()) << filter;
        EXPECT_EQ(split(matching(trace, filter), ' '), theirs) << filter;
    }
}

// In tshark 4.0, `not in` also picks the frames that lack the field. Later versions pick only those that have
// it, as != does, which is the more consistent. Users' filters rely on ours, so it stays as 4.0 has it.
TEST(Filter, NotInAlsoPicksFramesThatLackTheField) {
    const Trace trace = zoo().at("lan");
    EXPECT_EQ(split(matching(trace, "tcp.srcport not in {4000}"), ' '),
              lines(tshark(save(trace),
                           {"-Y", "not (tcp.srcport in {4000})", "-T", "fields", "-e", "frame.number"})));
}

// As in tshark 4.0. Later versions refuse it.
TEST(Filter, ANumberHasALength) {
    const Trace trace = zoo().at("lan");
    EXPECT_NE(matching(trace, "tcp.port"), "");
    EXPECT_EQ(matching(trace, "len(tcp.port) == 2"), matching(trace, "tcp.port"));
}

TEST(Filter, AsksAboutCalls) {
    EXPECT_EQ(matching(zoo().at("lan"), "netipc.call == \"IPCSHUTDOWN\" and netipc.peer_result == 64"), "11");
}

std::string error_in(const std::string& filter) {
    try {
        const Filter compiled(filter);
    } catch (const FilterError& error) {
        return std::to_string(error.place().offset) + ": " + error.what();
    }
    return "accepted";
}

TEST(Filter, ErrorsGiveTheirPlace) {
    EXPECT_EQ(error_in("tcp and tcp.srcprot == 1"),
              "8: unknown field \"tcp.srcprot\"; did you mean tcp.srcport?");
    EXPECT_EQ(error_in("(tcp"), "4: expected \")\" here");
    EXPECT_TRUE(error_in("ip.src == 1.2.3").starts_with("10: "));
    EXPECT_TRUE(error_in("tcp.port ==").starts_with("11: "));
    EXPECT_TRUE(error_in("tcp.port = 1").starts_with("9: "));
    EXPECT_TRUE(contains(error_in(std::string(100000, '(')), "100 levels"));
}

TEST(Filter, WhatCannotBeHonouredIsRefused) {
    for (const char* filter :
         {"http", "tcp.analysis.ack_rtt > 1", "tcp.port matches \"1\"", "frame matches \"(\"",
          "frame matches ask", "len(tcp) == 20", "lower(tcp.port) == 1", "frame.time > yesterday",
          "ip.src == tcp.port", "tcp.payload[0] == 300", "tcp.analysis.flags == 1", "tcp.port / 0 == 1",
          "tcp.payload[2:0]", "1 == 1", "dec(tcp.port)", "frame contains 'ab'"}) {
        EXPECT_NE(error_in(filter), "accepted") << filter;
    }
    std::string sum = "tcp.port";
    for (int i = 0; i < 100000; ++i) sum += " + 1";
    EXPECT_TRUE(contains(error_in(sum), "100 levels"));
}

TEST(Filter, ASearchThatWouldNotEndIsAnErrorAndNoAnswer) {
    Trace trace;
    TcpDialogue(trace, host(1), 4000, host(2), 31000).open().send(Caller, Buffer(60, 'a') + text("!b"));
    const Result result = nsscope({"packets", save(trace), "-Y", "tcp.payload matches \"^(a+)+b\""});
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(contains(result.err, "regular expression was given up")) << result.err;
}

TEST(Filter, ContainsReachesThePayloadOfAnyLayer) {
    for (const auto& [name, layer] : std::map<std::string, std::string>{{"gre", "gre"},
                                                                        {"vxlan", "vxlan"},
                                                                        {"erspan2", "erspan"},
                                                                        {"mpls", "mpls"},
                                                                        {"ppp", "ppp"},
                                                                        {"nflog", "nflog"},
                                                                        {"geneve", "data"},
                                                                        {"tzsp", "udp"}}) {
        EXPECT_EQ(matching(zoo().at(name), layer + " contains \"zoo\""), "4") << name;
    }
    EXPECT_EQ(matching(zoo().at("gre"), "ip.src#-1 == 192.0.2.2 xor ip.src#1 == 192.0.2.2"), "2");
}

TEST(Filter, DamagedTextIsRefusedInPlaceOrWorks) {
    Random random;
    const Trace trace = zoo().at("raw");
    int refused = 0;
    for (int round = 0; round < 3000; ++round) {
        const std::string filter(
            chars_of(random.damage(text(shared_filters()[random.below(shared_filters().size())]))));
        try {
            matching(trace, filter);
        } catch (const FilterError& error) {
            ASSERT_LE(error.place().offset, filter.size());
            ++refused;
        }
    }
    EXPECT_GT(refused, 1000);
}

}  // namespace
}  // namespace nsscope::test
