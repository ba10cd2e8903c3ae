// nsscope compare
#include <gtest/gtest.h>

#include "samples/builder/ns_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

void enquire(Trace& trace, std::uint8_t caller, std::uint8_t called, std::uint16_t port,
             Duration delay = {}) {
    TcpDialogue tcp(trace, host(caller), static_cast<std::uint16_t>(4000 + trace.frames.size()), host(called),
                    port);
    tcp.open().send(Caller, text("ask"));
    trace.wait(delay);
    tcp.send(Called, text("answer")).close();
}

class Compare : public testing::Test {
protected:
    void SetUp() override {
        Trace old_day;
        for (const int caller : {1, 2, 3})
            enquire(old_day, static_cast<std::uint8_t>(caller), 10, 31000, 498ms);
        enquire(old_day, 1, 10, 31001);
        before = save(old_day);
        Trace new_day;
        enquire(new_day, 1, 20, 5000, 18ms);
        enquire(new_day, 4, 20, 5000, 18ms);
        TcpDialogue(new_day, host(2), 3000, host(20), 5000).syn().reset(Called);
        enquire(new_day, 3, 10, 31000);
        after = save(new_day);
    }

    std::string before;
    std::string after;
    const std::string move = "192.0.2.10:31000=192.0.2.20:5000";
};

TEST_F(Compare, AMovedServiceIsSetBesideItsOldSelf) {
    EXPECT_EQ(
        columns({"compare", before, after, "--map", move},
                {"what", "change", "port", "caller", "circuits_before", "circuits_after", "failed_after",
                 "reply_p50_before", "reply_p50_after"}),
        (Words{"service vanished 31001 null 1 0 0 0.002 null",
               "caller vanished 31001 192.0.2.1 1 0 0 0.002 null",
               "service stayed 31000 null 0 1 0 null 0.002", "caller stayed 31000 192.0.2.3 0 1 0 null 0.002",
               "service kept 31000 null 3 3 1 0.5 0.02", "caller kept 31000 192.0.2.1 1 1 0 0.5 0.02",
               "caller kept 31000 192.0.2.2 1 1 1 0.5 null", "caller vanished 31000 192.0.2.3 1 0 0 0.5 null",
               "caller appeared 31000 192.0.2.4 0 1 0 null 0.02",
               "finding appeared 31000 null null null null null null"}));
    const Result text = nsscope({"compare", before, after, "--map", move, "--width", "0"});
    EXPECT_EQ(text.status, 0);
    EXPECT_TRUE(contains(text.out,
                         "1 service kept, 1 vanished, 1 still called at the old address. Of their callers, 2 "
                         "kept, 1 vanished and 1 appeared. 1 new finding."))
        << text.out;
}

TEST_F(Compare, ACaptureEqualsItself) {
    for (const std::string& change : columns({"compare", sample(), sample()}, {"change"}))
        EXPECT_EQ(change, "kept");
    EXPECT_TRUE(contains(nsscope({"compare", sample(), sample(), "--width", "0"}).out, "0 new findings."));
}

TEST_F(Compare, ANamedSocketIsTheSameOnAnotherPort) {
    Words paths;
    for (const int day : {0, 1}) {
        Trace trace;
        const auto port = static_cast<std::uint16_t>(31000 + day);
        const auto server = static_cast<std::uint8_t>(10 + day);
        NsDialogue(trace, host(1), host(server)).ask_socket("WAGES").answer_socket(port);
        enquire(trace, 1, server, port);
        paths.push_back(save(trace));
    }
    EXPECT_EQ(columns({"compare", paths[0], paths[1], "--map", "192.0.2.10=192.0.2.11"},
                      {"change", "socket_name", "new_called", "new_port"})
                  .at(0),
              "kept WAGES 192.0.2.11 31001");
}

TEST_F(Compare, MistakesAndDamageAreNamed) {
    EXPECT_EQ(nsscope({"compare", before}).status, 2);
    for (const char* wrong : {"a", "a=", "a:1=b", "a:0=b:0", "a:70000=b:1"})
        EXPECT_EQ(nsscope({"compare", before, after, "--map", wrong}).status, 2) << wrong;
    EXPECT_TRUE(contains(nsscope({"compare", before, after, "--map", "192.0.2.10=192.0.2.99"}).err,
                         "no circuit with 192.0.2.99"));
    const std::string whole = read_file(after);
    const Result cut = nsscope(
        {"compare", before, write_file("cut.pcap", whole.substr(0, whole.size() - 9)), "--width", "0"});
    EXPECT_EQ(cut.status, 1);
    EXPECT_TRUE(contains(cut.out, "in what could be read")) << cut.out;
}

}  // namespace
}  // namespace nsscope::test
