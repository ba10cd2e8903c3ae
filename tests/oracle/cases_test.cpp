// The cases that lie in a folder of that name beside NSSCOPE_CAPTURES. Its README has their right answers.
#include <gtest/gtest.h>

#include <filesystem>

#include "tests/support/programs.hpp"
#include "tests/support/tshark_versions.hpp"

namespace nsscope::test {
namespace {

class Cases : public testing::Test {
protected:
    void SetUp() override {
        if (!public_captures() || !std::filesystem::exists(path("README.md")))
            GTEST_SKIP() << "there are no cases beside NSSCOPE_CAPTURES";
    }
    static std::string path(const std::string& name) { return *public_captures() + "../cases/" + name; }
    static std::string mirror(const std::string& name) { return path("mirror/" + name + ".pcap"); }
    static Words ends(const std::string& name) {
        return columns({"circuits", mirror(name)}, {"transport", "end"});
    }
    static Words findings(const std::string& name) {
        return columns({"diagnose", mirror(name)}, {"finding", "severity"});
    }
};

TEST_F(Cases, WrappedFramesAreAsPlainOnes) {
    EXPECT_EQ(columns({"circuits", mirror("plain")}, {"caller_bytes", "called_bytes", "end"}),
              (Words{"32 44 graceful", "0 0 refused"}));
    for (const char* name : {"erspan", "vxlan", "gre", "mpls", "chdlc", "ppp"}) {
        for (const char* command : {"circuits", "calls", "diagnose", "inventory"}) {
            EXPECT_EQ(nsscope({command, mirror(name), "--format", "json"}).out,
                      nsscope({command, mirror("plain"), "--format", "json"}).out)
                << name;
        }
    }
}

TEST_F(Cases, TheMirrorsFaultsAreNotTheNetworks) {
    EXPECT_EQ(ends("vlan-one-way"), (Words{"tcp refused", "tcp graceful"}));
    EXPECT_EQ(findings("vlan-one-way"), Words{"call-refused error"});
    EXPECT_EQ(ends("vlan-one-way-xot"), (Words{"tcp graceful", "x25 cleared"}));
    EXPECT_EQ(ends("late-syn"), Words(2, "tcp graceful"));
    for (const char* name : {"vlan-one-way-xot", "routed-copies", "late-syn", "fast-select"})
        EXPECT_EQ(findings(name), Words{}) << name;
    EXPECT_EQ(findings("clock-back"), Words{"clock-step note"});
    EXPECT_GT(std::stod(columns({"circuits", mirror("clock-back")}, {"duration"}).at(0)), 0);
    EXPECT_TRUE(contains(nsscope({"calls", mirror("fast-select")}).out, "STOCK IS 31"));
}

TEST_F(Cases, PublicTunnelsHaveTsharksSegments) {
    const std::map<std::string, std::size_t> circuits{{"gre-sample", 1},
                                                      {"vxlan-encapsulated-http", 1},
                                                      {"mixed-vlan-mpls", 3},
                                                      {"nflog-http", 1},
                                                      {"geneve", 1}};
    for (const auto& [name, count] : circuits) {
        const std::string file = path("public/" + name + ".pcap");
        EXPECT_EQ(columns({"circuits", file}, {"circuit"}).size(), count) << name;
        EXPECT_EQ(nsscope({"packets", file, "-Y", "tcp", "-e", "frame.number", "-e", "tcp.stream", "-e",
                           "tcp.seq", "-e", "tcp.len", "-e", "ip.src"})
                      .out,
                  tshark(file, {"-Y", "tcp", "-T", "fields", "-e", "frame.number", "-e", "tcp.stream", "-e",
                                "tcp.seq", "-e", "tcp.len", "-e", "ip.src"}))
            << name;
    }
}

TEST_F(Cases, CopybooksGiveWhatGnuCobolStored) {
    const std::map<std::string, std::string> cases{
        {"tag", R"({"BIN":"A-17","QUANTITY":42})"},
        {"two-tables",
         R"({"BOX-ID":["B01","B02"],"COUNTS":{"BOX-COUNT":2,"NOTE-COUNT":1},"NOTE-ID":["N1"]})"},
        {"larger-redefines", R"({"STOP-LIST":"S1S2","STOP-TABLE":{"STOP-ID":["S1","S2","S3"]},"VAN":7})"},
        {"ascii-signs", R"({"HELD":"67.80","OWED":"-123.45"})"}};
    for (const auto& [name, fields] : cases) {
        const std::string stem = path("copybooks/" + name);
        EXPECT_EQ(columns({"records", stem + ".pcap", "--layout", stem + ".cpy"}, {"fields", "problem"}),
                  Words{fields + " null"});
    }
}

TEST_F(Cases, FiltersPickWhatTsharkPicks) {
    const std::string file = path("filters/dialogue.pcap");
    const Words filters = lines(read_file(path("filters/filters.txt")));
    ASSERT_GT(filters.size(), 40U);
    for (const std::string& filter : filters) {
        const Result ours = nsscope({"packets", file, "-Y", filter, "-e", "frame.number"});
        EXPECT_EQ(ours.status, 0) << ours.err;
        // Later versions read a bare number beside a byte as decimal.
        if (tshark_is_at_least(4, 2) && contains(filter, "[")) continue;
        EXPECT_EQ(ours.out, tshark(file, {"-Y", filter, "-T", "fields", "-e", "frame.number"})) << filter;
    }
}

}  // namespace
}  // namespace nsscope::test
