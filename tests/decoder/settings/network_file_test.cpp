#include "decoder/settings/network_file.hpp"

#include <gtest/gtest.h>

#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

std::string mistake_in(const std::string& text) {
    try {
        parse_network_file(text);
    } catch (const SettingsError& error) {
        return std::to_string(error.line()) + ": " + error.what();
    }
    return "accepted";
}

TEST(NetworkFile, AsEditorsSaveIt) {
    const std::string plain = read_file(source_path("samples/network.toml"));
    std::string windows = "\xEF\xBB\xBF";
    std::string wide = "\xFF\xFE";
    for (const char letter : plain) {
        windows += letter == '\n' ? "\r\n" : std::string(1, letter);
        wide += {letter, '\0'};
    }
    for (const std::string& text : {plain, windows, wide}) {
        const NetworkFile file = parse_network_file(text);
        EXPECT_EQ(file.nodes.at(1).addresses, (Words{"192.0.2.20", "31102030"}));
        EXPECT_EQ(file.nodes.at(1).system, NetworkFile::System::MpeV);
        EXPECT_EQ(file.lines.at(2).time_factor, 12U);
    }
}

TEST(NetworkFile, MistakesGiveTheirLine) {
    const std::string two = "[[node]]\nname = 'A'\naddresses = '1'\n[[node]]\nname = 'B'\n";
    EXPECT_EQ(mistake_in(two + "adresses = []"), "6: unknown key \"adresses\"; did you mean addresses?");
    EXPECT_EQ(mistake_in(two + "addresses = [\n'2',\n'1']"), "8: 1 already belongs to A");
    EXPECT_EQ(mistake_in(two + "addresses = 3110"), "6: put this value in double quotes");
    EXPECT_EQ(mistake_in(two + "[[line]]\nfrom = 'a'\nto = 'C'"), "8: no [[node]] is named \"C\"");
    EXPECT_EQ(mistake_in(two + "[[line]]\nfrom = 'a'\nto = 'b'"), "6: this entry needs the key speed");
    EXPECT_EQ(mistake_in("\n[node]\nname = 'A'"), "2: start each node with [[node]], in double brackets");
    EXPECT_TRUE(mistake_in(two + "[[line]]\nfrom = 'a'\nto = 'b'\nspeed = 0").starts_with("9: speed"));
    EXPECT_TRUE(mistake_in(two + "addresses = '192.0.2.300'").starts_with("6: "));
    EXPECT_TRUE(mistake_in(two + "os = ").starts_with("6: "));
}

TEST(NetworkFile, DamageIsRefusedOrHarmless) {
    Random random;
    const Buffer whole = builder::text(read_file(source_path("samples/network.toml")));
    int refused = 0;
    for (int round = 0; round < 500; ++round) {
        refused += mistake_in(std::string(chars_of(random.damage(whole)))) != "accepted" ? 1 : 0;
    }
    EXPECT_GT(refused, 200);
}

TEST(NetworkFile, TimeFactorsOfTandemsTable) {
    const std::map<unsigned, unsigned> table{{2400, 93}, {4800, 47}, {9600, 23},  {19200, 12},
                                             {50000, 5}, {56000, 4}, {224000, 1}, {10000000, 1}};
    for (const auto& [speed, factor] : table) EXPECT_EQ(time_factor_of(speed), factor);
}

}  // namespace
}  // namespace nsscope::test
