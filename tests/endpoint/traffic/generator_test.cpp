// The parts of the traffic generator that need no peer.
#include <gtest/gtest.h>

#include "endpoint/replay/comparison.hpp"
#include "endpoint/traffic/load_settings.hpp"
#include "endpoint/traffic/scoreboard.hpp"

#include <bit>

namespace nsscope::traffic {
namespace {

std::vector<std::optional<Misdeed>> draws(const FaultPlan& plan, std::uint64_t circuit) {
    Faults faults(plan, circuit);
    std::vector<std::optional<Misdeed>> drawn(10'000);
    for (auto& each : drawn) each = faults.draw();
    return drawn;
}

TEST(Generator, FaultsComeAtTheirChancesAndRepeatBySeed) {
    FaultPlan plan;
    plan.add("reset=0.25");
    plan.add("stall");
    const auto drawn = draws(plan, 0);
    const auto share = [&](std::optional<Misdeed> kind) {
        return static_cast<double>(std::count(drawn.begin(), drawn.end(), kind)) / 10'000;
    };
    EXPECT_NEAR(share(Misdeed::Reset), 0.25, 0.02);
    EXPECT_NEAR(share(Misdeed::Stall), 0.1, 0.02);
    EXPECT_NEAR(share(std::nullopt), 0.65, 0.02);
    EXPECT_TRUE(draws(plan, 0) == drawn);
    EXPECT_FALSE(draws(plan, 1) == drawn);
    ++plan.seed;
    EXPECT_FALSE(draws(plan, 0) == drawn);
    for (const char* wrong : {"rest", "delay=", "delay=2", "delay=nan", "delay=0.7"}) {
        EXPECT_THROW(FaultPlan(plan).add(wrong), std::invalid_argument) << wrong;
    }
}

TEST(Generator, CorruptingChangesOneBit) {
    Faults faults({}, 0);
    for (std::size_t size = 1; size < 40; ++size) {
        Buffer message(size);
        faults.corrupt(message);
        int changed = 0;
        for (const std::uint8_t byte : message) changed += std::popcount(byte);
        EXPECT_EQ(changed, 1);
    }
}

TEST(Generator, PercentilesAreRightToTwoPercent) {
    const auto latencies = std::make_unique<Latencies>();
    EXPECT_FALSE(latencies->percentile(0.5).has_value());
    for (int i = 1; i <= 1000; ++i) latencies->add(std::chrono::milliseconds(i));
    for (const double share : {0.001, 0.5, 0.9, 0.99, 1.0}) {
        EXPECT_NEAR(std::chrono::duration<double>(*latencies->percentile(share)).count(), share, share / 50);
    }
}

TEST(Generator, ErrorsAreAllCountedAndTheFirstKindsKept) {
    const auto errors = std::make_unique<ErrorTally>();
    for (int i = 0; i < 40; ++i) errors->add("error " + std::to_string(i % 20));
    EXPECT_EQ(errors->total(), 40U);
    ASSERT_EQ(errors->kinds().size(), 16U);
    EXPECT_EQ(errors->kinds().front(), (std::pair<std::string, std::uint64_t>("error 0", 2)));
}

TEST(Generator, SizesAndPatterns) {
    LoadSettings settings;
    settings.set_sizes("100-2000");
    EXPECT_EQ(std::pair(settings.least_size, settings.most_size), std::pair(100UL, 2000UL));
    settings.set_pattern("%177777");
    EXPECT_EQ(settings.repeated, (Buffer{0xFF, 0xFF}));
    for (const char* wrong : {"0", "9-8", "30001", "x"})
        EXPECT_THROW(settings.set_sizes(wrong), std::invalid_argument);
    EXPECT_THROW(settings.set_pattern("%200000"), std::invalid_argument);
}

TEST(Generator, ADifferenceIsPlacedAndShowsNoPassword) {
    const auto compare = [](std::string_view recorded, std::string_view received) {
        const Differences found =
            compare_bytes(bytes_of(recorded), bytes_of(received), Charset::Ascii, {}, {});
        return found.empty() ? "" : found[0].text;
    };
    EXPECT_EQ(compare("same", "same"), "");
    EXPECT_EQ(compare("STOCK 31", "STOCK 32!"),
              "from offset 7; 8 bytes recorded, 9 received\nrecorded \"STOCK 31\"\nreceived \"STOCK 32!\"");
    EXPECT_EQ(compare("HELLO A/ROSE.B", "HELLO A/LILY.B"), "from offset 8, in a password");
}

}  // namespace
}  // namespace nsscope::traffic
