// Clock times, periods, and the inventory's hours. The traces begin on Friday, 1 July 1988, at midnight UTC.
#include <gtest/gtest.h>

#include "decoder/core/calendar.hpp"
#include "dissectors/network/reply_times.hpp"
#include "tests/support/mirror.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

/// Two hours ahead of UTC.
Result in_the_east(const Words& arguments) {
    Words command{"env", "TZ=EET-2", program_path("nsscope")};
    command.insert(command.end(), arguments.begin(), arguments.end());
    return run(command);
}

/// For two weeks, a batch job at 02:10 each Sunday, and a clerk's ssh at 09:10 on working days.
std::string fortnight() {
    Trace trace;
    for (std::uint16_t hour = 0; hour < 14 * 24; ++hour) {
        Trace part;
        part.wait(hour * 1h + 10min);
        part.tick = 250ms;
        const int day = (4 + hour / 24) % 7;
        const auto port = static_cast<std::uint16_t>(40000 + hour);
        if (day == 6 && hour % 24 == 2)
            TcpDialogue(part, host(1), port, host(2), 31500)
                .open()
                .send(Caller, text("POST"))
                .send(Called, text("OK"))
                .close();
        if (day < 5 && hour % 24 == 9) TcpDialogue(part, host(3), port, host(2), 22).open().close();
        trace = merged(trace, part);
    }
    return save(trace);
}

TEST(Calendar, ReadsWhatPeopleAndWiresharkWrite) {
    const Duration time = 1700000002s;
    for (const char* text : {"2023-11-14 22:13:22", "2023-11-14T22:13:22Z", "2023-11-14 23:13:22+01:00",
                             "2023-11-14 17:13:22 -0500", "Nov 14, 2023 22:13:22.000000000 UTC"}) {
        EXPECT_EQ(parse_clock_time(text), time) << text;
    }
    EXPECT_EQ(parse_clock_time("2023-11-14 22:13:22.25"), time + 250ms);
    EXPECT_EQ(parse_clock_time("2023-11-14"), time - 22h - 13min - 22s);
    for (const char* text : {"", "2023-02-30", "2023-11-14 25:00", "2023-11-14 22", "14.11.2023",
                             "2023-11-14 22:13 CET", "9999-01-01"}) {
        EXPECT_EQ(parse_clock_time(text), std::nullopt) << text;
    }
    EXPECT_EQ(timestamp_text(time + 250ms), "2023-11-14T22:13:22.250000Z");
}

TEST(Calendar, DamagedTextIsRefusedOrComesBack) {
    Random random;
    int read = 0;
    for (int round = 0; round < 5000; ++round) {
        const auto time = parse_clock_time(chars_of(random.damage(text("2023-11-14 22:13:22.25+01:00"))));
        if (!time) continue;
        ++read;
        EXPECT_EQ(parse_clock_time(clock_text(*time, Zone::Utc, 9) + "Z"), time);
    }
    EXPECT_GT(read, 500);
}

TEST(ClockTimes, EveryRowWithATimeHasATimestampInUtc) {
    const std::string orders = source_path("samples/migration/orders");
    for (Words command : std::vector<Words>{
             {"packets"},
             {"circuits"},
             {"calls"},
             {"diagnose"},
             {"log"},
             {"follow", "--circuit", "0"},
             {"records", "--layout", orders + ".cpy", "--record", "ORDER-REQUEST,from=caller"}}) {
        command.insert(command.end(), {orders + ".pcap", "--format", "json", "--time", "local"});
        const JsonRow row = json_rows(in_the_east(command).out).at(0);
        const Duration elapsed = std::llround(std::stod(row.at("time")) * 1000) * 1ms;
        EXPECT_EQ(row.at("timestamp"), timestamp_text(583'718'400s + 9h + elapsed)) << command[0];
    }
}

TEST(ClockTimes, TextHasThemAsTheOptionSays) {
    for (Words command : std::vector<Words>{{"circuits"}, {"diagnose"}, {"follow", "--circuit", "1"}}) {
        command.insert(command.end(), {sample(), "--width", "0"});
        EXPECT_TRUE(contains(in_the_east(command).out, "1988-07-01 02:00:0")) << command[0];
        command.insert(command.end(), {"--time", "utc"});
        EXPECT_TRUE(contains(in_the_east(command).out, "1988-07-01 00:00:0")) << command[0];
        command.back() = "relative";
        EXPECT_FALSE(contains(in_the_east(command).out, "1988")) << command[0];
    }
    EXPECT_FALSE(contains(in_the_east({"calls", sample()}).out, "1988"));
    EXPECT_TRUE(
        contains(in_the_east({"calls", sample(), "--time", "local"}).out, "1988-07-01 02:00:04.004000"));
}

TEST(Periods, PickRowsAndKeepWhatCameBeforeThemInMind) {
    const Words period{"--since", "1988-07-01 00:00:04.09", "--until", "1988-07-01 00:00:04.1"};
    for (const Words& filter : {Words{}, Words{"-Y", "netipc.call == \"IPCSEND\""}}) {
        Words command{"calls", sample()};
        for (const Words& more : {period, filter}) command.insert(command.end(), more.begin(), more.end());
        EXPECT_EQ(columns(command, {"frame", "circuit", "side"}), (Words{"7 1 called", "8 1 caller"}));
    }
    EXPECT_EQ(
        lines(in_the_east({"packets", sample(), "-e", "frame.number", "--until", "1988-07-01 02:00:04"}).out),
        (Words{"1", "2"}));
    EXPECT_EQ(
        lines(
            in_the_east({"packets", sample(), "-e", "frame.number", "--until", "1988-07-01T00:00:04Z"}).out),
        (Words{"1", "2"}));
    for (const Words& wrong :
         {Words{"--since", "yesterday"}, Words{"--since", "1988-07-02", "--until", "1988-07-01"},
          Words{"--since", "1988-07-02", "--until", "02:00"}}) {
        Words command{"calls", sample()};
        command.insert(command.end(), wrong.begin(), wrong.end());
        EXPECT_EQ(nsscope(command).status, 2) << wrong[1];
    }
}

TEST(Periods, MayComeRoundEachWeekOrDay) {
    const std::string path = fortnight();
    const auto running = [&](const std::string& since, const std::string& until) {
        return columns({"inventory", path, "--since", since, "--until", until}, {"service", "circuits"});
    };
    EXPECT_EQ(running("Sun 02:00", "03:00"), Words{"netipc 2"});
    EXPECT_EQ(running("Saturday 22:00", "Mon 09:30"), (Words{"ssh 2", "netipc 2"}));
    EXPECT_EQ(running("23:00", "02:30"), Words{"netipc 2"});
    EXPECT_EQ(running("09:00", "10:00"), Words{"ssh 10"});
    EXPECT_EQ(running("Sat 02:00", "Sat 03:00"), Words{});
}

TEST(Inventory, HasARowForEachServiceAndCaller) {
    const std::string path = fortnight();
    EXPECT_EQ(columns({"inventory", path},
                      {"called", "caller", "port", "service", "socket_name", "circuits", "failed",
                       "caller_bytes", "called_bytes", "first", "last", "replies", "reply_p95"}),
              (Words{"192.0.2.2 192.0.2.3 22 ssh null 10 0 0 0 1988-07-01T09:10:00.000000Z "
                     "1988-07-14T09:10:01.250000Z 0 null",
                     "192.0.2.2 192.0.2.1 31500 netipc null 2 0 8 4 1988-07-03T02:10:00.000000Z "
                     "1988-07-10T02:10:01.750000Z 2 0.25"}));
    const std::string text = nsscope({"inventory", path}).out;
    EXPECT_TRUE(contains(text, "Mon-Fri 09") && contains(text, "Sun 02")) << text;
    const auto busy_hour = [&](const std::string& zone) {
        const std::string row =
            lines(in_the_east({"inventory", path, "--format", "csv", "--time", zone}).out).at(2);
        const Words hours =
            split(row.substr(row.find("\"[") + 2, row.find("]\"") - row.find("\"[") - 2), ',');
        EXPECT_EQ(hours.size(), 168U);
        return std::find(hours.begin(), hours.end(), "2") - hours.begin();
    };
    EXPECT_EQ(busy_hour("utc"), 6 * 24 + 2);
    EXPECT_EQ(busy_hour("local"), 6 * 24 + 4);
    EXPECT_EQ(columns({"inventory", sample()}, {"port", "circuits", "failed"}),
              (Words{"31767 2 1", "31001 1 0", "31002 1 1"}));
}

TEST(Inventory, PercentilesAreWithinHalfAPercent) {
    Random random;
    std::vector<Duration> delays;
    std::array<ReplyTimes, 2> halves;
    for (std::size_t i = 0; i < 10000; ++i)
        halves.at(i % 2).add(delays.emplace_back((1 + random.word()) * 1us * (1 + random.byte())));
    halves[0].merge(halves[1]);
    std::sort(delays.begin(), delays.end());
    EXPECT_LE(abs(*halves[0].percentile(50) - delays[4999]), delays[4999] / 200);
    EXPECT_LE(abs(*halves[0].percentile(95) - delays[9499]), delays[9499] / 200);
    EXPECT_EQ(halves[0].longest(), delays.back());
}

TEST(Inventory, HasNoCapAndTheReportSaysWhereItsCountIsCut) {
    if (is_sanitized) GTEST_SKIP() << "it only does on a large scale what others do";
    Trace trace;
    for (std::uint32_t i = 0; i < 20000; ++i) {
        Host caller = host(1);
        caller.ip.octets = {10, 0, static_cast<std::uint8_t>(i >> 8U), static_cast<std::uint8_t>(i)};
        TcpDialogue(trace, caller, 4000, host(2), 31500).open().close();
    }
    const std::string path = save(trace);
    EXPECT_EQ(lines(nsscope({"inventory", path, "--format", "csv"}).out).size(), 20001U);
    const std::string page = nsscope({"report", path, "-o", "-"}).out;
    EXPECT_TRUE(contains(page, "\">at least ") && contains(page, "\">20,000</b>circuits"));
}

TEST(Inventory, TheReportDrawsTheHoursOfWhatMatches) {
    const std::string path = fortnight();
    const std::string page = nsscope({"report", path, "-o", "-"}).out;
    EXPECT_TRUE(contains(page, "<title>Sun 02:00, 2 circuits</title>") &&
                contains(page, "<title>Mon 09:00, 2 circuits</title>"));
    const std::string filtered = nsscope({"report", path, "-o", "-", "-Y", "tcp.port == 31500"}).out;
    EXPECT_TRUE(contains(filtered, "<title>Mon 09:00, 0 circuits</title>"));
    EXPECT_TRUE(contains(filtered, "\">2</b>systems") &&
                contains(filtered, "16 frames over 7 days, from 1988-07-03 02:10:00 UTC"));
    EXPECT_FALSE(contains(filtered, "192.0.2.3"));
}

}  // namespace
}  // namespace nsscope::test
