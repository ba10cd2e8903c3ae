#include "dissectors/carriers/bisync/tap_framer.hpp"

#include <gtest/gtest.h>

#include "samples/builder/trace.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

using namespace std::chrono_literals;

struct Sent {
    End from;
    Buffer bytes;
};

/// Turns of either station: a bid, blocks of which some are refused once, and EOT.
std::vector<Sent> conversation(Random& random, bisync::Dialect dialect) {
    using enum bisync::Kind;
    std::vector<Sent> line;
    const auto say = [&](End from, const bisync::Unit& unit) {
        line.push_back({from, bisync::encode(unit, dialect)});
    };
    for (int turn = 0; turn < 4; ++turn) {
        const End master = random.flip() ? End::A : End::B;
        say(master, {Enq});
        say(other(master), {Ack0});
        for (std::size_t block = 0, count = random.below(4); block < count; ++block) {
            const bisync::Unit unit{.text = random.bytes(random.between(1, 40)), .transparent = true};
            for (bool refused = true; refused;) {
                refused = random.chance(20);
                say(master, unit);
                say(other(master), {refused ? Nak : (block % 2 == 0 ? Ack1 : Ack0)});
            }
        }
        say(master, {Eot});
    }
    return line;
}

TEST(TapFramer, RestoresTheLineFromTwoLatePortsInAnyPieces) {
    Random random;
    for (int round = 0; round < 60; ++round) {
        const bisync::Dialect dialect{random.flip() ? bisync::Code::Ascii : bisync::Code::Ebcdic};
        const std::vector<Sent> line = conversation(random, dialect);
        Both<End, Buffer> ports;
        for (const Sent& each : line) append(ports[each.from], each.bytes);
        TapFramer framer({}, 1s, true);
        std::vector<TapFramer::Transmission> heard;
        for (Duration now{}; now < 4s; now += ports[End::A].empty() && ports[End::B].empty() ? 1s : 1ms) {
            const End from = random.flip() ? End::A : End::B;
            const auto count = std::min<std::ptrdiff_t>(std::ssize(ports[from]), random.byte(30));
            if (count > 0) framer.feed(from, now, slice(ports[from], 0, static_cast<std::size_t>(count)));
            ports[from].erase(ports[from].begin(), ports[from].begin() + count);
            while (auto next = framer.next(now)) heard.push_back(std::move(*next));
        }
        ASSERT_EQ(heard.size(), line.size()) << round;
        for (std::size_t i = 0; i < line.size(); ++i) {
            EXPECT_EQ(std::pair(heard[i].from, heard[i].bytes), std::pair(line[i].from, line[i].bytes))
                << round << ", unit " << i;
        }
    }
}

TEST(TapFramer, LosesNothingOfALineThatIsOutOfOrder) {
    TapFramer framer({}, 1s, true);
    // Both bid, an idle line's fill, and a block that breaks off.
    framer.feed(End::A, 0ms, builder::hex("32322DFF"));
    framer.feed(End::B, 1ms, builder::hex("32322DFF 32323232"));
    framer.feed(End::A, 2ms, builder::hex("323202C1C2"));
    EXPECT_EQ(framer.next(3ms).value_or(TapFramer::Transmission{End::B}).from, End::A);
    EXPECT_FALSE(framer.next(900ms));
    EXPECT_EQ(framer.next(3s).value_or(TapFramer::Transmission{}).from, End::B);
    EXPECT_EQ(framer.next(3s).value_or(TapFramer::Transmission{}).bytes, builder::hex("323202C1C2"));
    EXPECT_FALSE(framer.next(9s));
}

}  // namespace
}  // namespace nsscope::test
