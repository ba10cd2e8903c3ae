// nsscope diagnose: how its rows fold and sort.
#include <gtest/gtest.h>

#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

TEST(Diagnose, RepeatsFoldAndTheWorstComesFirst) {
    Trace trace;
    TcpDialogue(trace, host(1), 40000, host(2), 31000).open().send(Caller, text("x")).reset(Caller);
    for (std::uint16_t port = 1; port <= 3; ++port) {
        TcpDialogue(trace, host(1), port, host(2), 31001).syn().reset(Called);
    }
    const std::string path = save(trace);
    EXPECT_EQ(columns({"diagnose", path}, {"finding", "severity", "frame", "circuit", "count", "sockerr"}),
              (Words{"call-refused error 7 1 3 158", "data-lost-on-abort warning 5 0 1 64"}));
    EXPECT_EQ(columns({"diagnose", path, "-Y", "tcp.port == 2"}, {"frame", "count"}), Words{"9 1"});
    EXPECT_EQ(columns({"packets", path, "-Y", "netipc.finding == \"call-refused\""}, {"frame"}),
              (Words{"7", "9", "11"}));
}

TEST(Diagnose, MismatchesBeyondTheLimitAreStillCounted) {
    Trace trace;
    trace.add_ip(classic_hp3000(1), host(2), {.protocol = ip::Protocol{99}});
    for (std::uint8_t i = 3; i < 253; ++i) TcpDialogue(trace, host(i), 4000, classic_hp3000(1), 31000).syn();
    int total = 0;
    for (const std::string& count :
         columns({"diagnose", save(trace), "-Y", "netipc.finding == \"framing-mismatch\""}, {"count"}))
        total += std::stoi(count);
    EXPECT_EQ(total, 250);
}

}  // namespace
}  // namespace nsscope::test
