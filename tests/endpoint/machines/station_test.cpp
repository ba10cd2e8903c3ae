// The bisync station, with no socket and no clock; and then against Hercules.
#include "endpoint/machines/bisync/station.hpp"

#include <filesystem>

#include "capture/wiretap.hpp"
#include "tests/endpoint/support/program.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test::ipc {
namespace {

using endpoint::Station;
using endpoint::StationSettings;
using namespace std::chrono_literals;

/// A station in EBCDIC whose peer is the test. Transmissions are in hex, without their SYNs and pad.
class Line {
public:
    explicit Line(StationSettings settings = {})
        : station((settings.dialect.code = bisync::Code::Ebcdic, settings), now_) {}

    std::string sent() {
        std::string text;
        Station::Output output = station.take_output();
        for (const Station::Transmission& each : output.line) {
            if (each.outbound) text += to_hex(slice(each.bytes, 2, each.bytes.size() - 3));
        }
        for (const Buffer& message : output.messages) received += to_hex(message) + ';';
        if (output.failure) failure = output.failure->code;
        return text;
    }
    std::string given(const std::string& hex) {
        station.receive(builder::hex("3232" + hex + "ff"));
        return sent();
    }
    std::string after(Duration time) {
        station.advance(now_ += time);
        return sent();
    }

private:
    endpoint::Time now_{};

public:
    Station station;
    std::string received;
    std::int32_t failure = 0;
};

// The checks are CRC-16 of C1 and ETX or ETB, low byte first.
constexpr const char* last_block = "1002c110031191";
constexpr const char* inner_block = "1002c11026d04a";

TEST(Station, SendsBlocksWithAlternatingAcknowledgments) {
    Line line({.block_size = 1});
    line.station.send(builder::hex("c1c1"));
    EXPECT_EQ(line.sent(), "2d");
    EXPECT_EQ(line.given("1070"), inner_block);
    EXPECT_EQ(line.given("3d"), inner_block);
    EXPECT_EQ(line.given("1061"), last_block);
    EXPECT_EQ(line.after(2999ms), "");
    EXPECT_EQ(line.after(1ms), "2d");
    EXPECT_EQ(line.given("1061"), last_block);
    EXPECT_EQ(line.given("1070"), "37");
}

TEST(Station, ReceivesRefusesAndRepeatsItself) {
    Line line;
    EXPECT_EQ(line.given("2d"), "1070");
    EXPECT_EQ(line.given("1002c110030000"), "3d");
    EXPECT_EQ(line.given(inner_block), "1061");
    EXPECT_EQ(line.given("2d"), "1061");
    EXPECT_EQ(line.given("022d"), "3d");
    line.station.set_busy(true);
    EXPECT_EQ(line.given(last_block), "106b");
    EXPECT_EQ(line.given("2d"), "106b");
    line.station.set_busy(false);
    EXPECT_EQ(line.given("2d"), "1070");
    EXPECT_EQ(line.received, "c1c1;");
}

TEST(Station, WaitsAfterWackAndDelaysWithTtd) {
    Line line;
    line.station.send(builder::hex("c1"), false);
    line.sent();
    EXPECT_EQ(line.given("1070"), inner_block);
    EXPECT_EQ(line.given("106b"), "");
    EXPECT_EQ(line.after(1s), "2d");
    EXPECT_EQ(line.given("1061"), "");
    EXPECT_EQ(line.after(2s), "022d");
    line.given("3d");
    line.station.send(builder::hex("c1"));
    EXPECT_EQ(line.sent(), last_block);
}

TEST(Station, YieldsToRviAndSendsItToAPeerThatKeepsTheLine) {
    Line line;
    for (int i = 0; i < 2; ++i) line.station.send(builder::hex("c1"));
    line.sent();
    line.given("1070");
    EXPECT_EQ(line.given("107c"), "37");
    std::string replies = line.given("2d");
    for (int i = 0; i < 4; ++i) replies += ' ' + line.given(last_block);
    EXPECT_EQ(replies, "1070 1061 1070 1061 107c");
    EXPECT_EQ(line.given("37"), "2d");
}

TEST(Station, GivesUpAtItsRetryLimit) {
    Line line({.retries = 2});
    line.station.send(builder::hex("c1"));
    line.sent();
    line.given("1070");
    for (int i = 0; i < 2; ++i) EXPECT_EQ(line.given("3d"), last_block);
    EXPECT_EQ(line.given("3d"), "37");
    EXPECT_EQ(line.failure, 245);
}

TEST(Station, ThePrimaryWinsAContentionAndIdsAreExchanged) {
    for (const bool primary : {true, false}) {
        Line line({.primary = primary, .local_id = "AB", .remote_ids = {"CD"}});
        line.station.send(builder::hex("c1"));
        EXPECT_EQ(line.sent(), "c1c22d");
        EXPECT_EQ(line.given("c3c42d"), primary ? "" : "c1c21070");
    }
    Line line({.remote_ids = {"CD"}});
    EXPECT_EQ(line.given("c5c62d"), "1037");
    EXPECT_EQ(line.failure, 201);
}

/// Both stations send at once, over a line that damages and loses transmissions.
void exchange_over_a_bad_line(Random& random, bisync::Code code) {
    endpoint::Time now{};
    const auto made = [&](bool primary) {
        return Station(
            {.dialect = {code, bisync::Check::Crc16}, .primary = primary, .retries = 255, .block_size = 40},
            now);
    };
    std::array stations{made(true), made(false)};
    std::array<std::vector<Buffer>, 2> sent;
    std::array<std::vector<Buffer>, 2> arrived;
    for (int step = 0; step < 20000 && (step < 200 || sent != arrived); ++step) {
        bool quiet = true;
        for (std::size_t end = 0; end < 2; ++end) {
            stations.at(end).advance(now);
            if (step < 200 && random.below(8) == 0) {
                stations.at(end).send(sent.at(end).emplace_back(random.bytes(1 + random.below(100))));
            }
            Station::Output output = stations.at(end).take_output();
            ASSERT_FALSE(output.failure) << output.failure.value_or(endpoint::Refusal(0)).reason;
            for (const Buffer& message : output.messages) arrived.at(1 - end).push_back(message);
            for (auto& [outbound, bytes] : output.line) {
                if (!outbound || random.below(15) == 0) continue;
                if (bytes.size() > 12 && random.below(8) == 0) {
                    bytes.at(4 + random.below(bytes.size() - 5)) ^=
                        static_cast<std::uint8_t>(1U << random.below(8));
                }
                stations.at(1 - end).advance(now);
                stations.at(1 - end).receive(bytes);
                quiet = false;
            }
        }
        now += quiet ? 100ms : 1ms;
    }
    EXPECT_TRUE(sent == arrived);
}

TEST(Station, LosesAndRepeatsNoMessageOnABadLine) {
    Random random;
    for (int round = 0; round < 200 && !HasFailure(); ++round) {
        SCOPED_TRACE(round);
        exchange_over_a_bad_line(random, round % 2 == 0 ? bisync::Code::Ascii : bisync::Code::Ebcdic);
    }
}

/// S/370 storage: a program that starts each of these channel commands in turn on device 040, and then waits.
/// What a READ gets is at 0x800 and every 0x100 after it.
std::string guest_for(const Words& commands) {
    std::string core(0x1000, '\0');
    const auto put = [&](std::size_t address, const std::string& bytes) {
        core.replace(address, bytes.size(), bytes);
    };
    put(0, from_hex("00000000 00000200"));
    put(0x200, from_hex("41200400 50200048 9C000040 9D000040 4720020C 41220008 95002000 47700204 82000228 "
                        "00000000 00020000 00000000"));
    std::uint32_t written = 0x500;
    std::uint32_t read = 0x800;
    for (std::size_t i = 0; i < commands.size(); ++i) {
        const std::string data =
            commands[i] == "read" || commands[i] == "enable" ? "" : from_hex(commands[i]);
        std::string command = long_word(0x27000000) + long_word(0x20000001);
        if (commands[i] == "read") {
            command = long_word(0x02000000 | std::exchange(read, read + 0x100)) + long_word(0x20000100);
        }
        if (!data.empty()) {
            put(written, data);
            command = long_word(0x01000000 | std::exchange(written, written + 0x40)) +
                      long_word(0x20000000 | static_cast<std::uint32_t>(data.size()));
        }
        put(0x400 + 8 * i, command);
    }
    return core;
}

TEST_F(Netipc, TheStationExchangesBlocksWithHercules) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "recording a line needs pcapng";
    if (run({"sh", "-c", "command -v hercules"}).status != 0) GTEST_SKIP() << "no hercules";
    const std::string capture = scratch_path("line.pcapng");
    start_node("",
               "services = ['remote']\n[[line]]\nname = 'IBM'\ncarrier = 'bisync'\ncode = 'ebcdic'\ncheck = "
               "'none'\nlisten = '" +
                   here + ":2703'\nrecord = '" + capture + "'");
    // The guest hails, takes the greeting, and opens the line as user 16, which is DLE and so gets doubled.
    const std::string open_line =
        "0028 4e535246 01 00 02 00 0007 0018 0002 7535 0014 0004 0000 7595 0018 0004 0000 00000010 00000130";
    const std::string core = write_file(
        "guest.bin",
        guest_for({"enable", "2d", "read", "37", "read", "1070", "read", "1061", "read", "2d", "read",
                   "1002" + open_line, "1003", "read", "37", "read", "1070", "read", "1061"}));
    const std::string saved = scratch_path("core");
    const std::string script =
        write_file("hercules.rc", "loadcore " + core + " 0\nrestart\npause 6\nstop\npause 1\nsavecore " +
                                      saved + " 800 17ff\nquit\n");
    const std::string configuration =
        write_file("hercules.cnf", "ARCHMODE S/370\nMAINSIZE 2\nNUMCPU 1\n0040 2703 dial=no lhost=" + there +
                                       " lport=2703 rhost=" + here + " rport=2703\n");
    const Result result = run({"env", "HERCULES_RC=" + script, "timeout", "-s", "KILL", "60", "hercules",
                               "-d", "-f", configuration});
    ASSERT_TRUE(std::filesystem::exists(saved)) << result.out << result.err;
    const std::string storage = read_file(saved);
    Words reads;
    for (std::size_t at = 0; at < 0x800; at += 0x100) {
        const std::string bytes = storage.substr(at, 0x100);
        reads.push_back(contains(bytes, "HERE.SHOP.ORG")
                            ? "greeting"
                            : to_hex(bytes_of(bytes.substr(0, bytes.find_last_not_of('\0') + 1))));
    }
    // After a transparent block Hercules 3.13 stays in text mode, so the READ for the EOT times out, and the
    // EOT comes with the next.
    reads.erase(reads.begin() + 3);
    EXPECT_EQ(
        reads,
        (Words{"1070", "2d", "greeting", "371070", "1061", "2d",
               squeezed("1002 001c 4e535246 01 00 02 80 0007 000c 0001 7595 000c 0004 0000 00000130 1003")}));
    EXPECT_EQ(columns({"calls", capture}, {"call", "result"}), Words{"DSLINE 0"});
}

}  // namespace
}  // namespace nsscope::test::ipc
