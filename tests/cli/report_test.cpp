// nsscope report
#include <gtest/gtest.h>

#include <filesystem>

#include "dissectors/model/limits.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

std::string page_of(const std::string& capture, const Words& options = {}) {
    Words command{"report", capture, "-o", "-"};
    command.insert(command.end(), options.begin(), options.end());
    return nsscope(command).out;
}

TEST(Report, HasEachPartAndFetchesNothing) {
    const std::string path = scratch_path("page.html");
    ASSERT_EQ(nsscope({"report", source_path("samples/migration/orders.pcap"), "-o", path}).status, 0);
    const std::string page = read_file(path);
    for (const char* part :
         {">north.shop.acme</text>", "<b>ORDERS on stores.hq.acme (192.0.2.20)</b>",
          "<td>208 bytes<td>92 bytes<td>75.000 s<td>09:00:00<td>09:15:15", "bytes on the wire in 10 seconds",
          "<b>What to do:</b> Start the server", "158 Peer refused", "NETMAPS AT", "PATHS AT",
          "STATISTICS AT", "default-src 'none'"}) {
        EXPECT_TRUE(contains(page, part)) << part;
    }
    for (const char* part : {"<script", "src=", "url(", "http:", "https:", "@import", "<link"}) {
        EXPECT_FALSE(contains(page, part)) << part;
    }
}

TEST(Report, HoldsPayloadOnlyWhenAskedAndPasswordsNever) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
    tcp.open().send(Caller, text("WAGES")).send(Caller, text("\rHELLO A.B/TULIP\r"));
    trace.wait(70s);
    tcp.send(Called, text("LATE"));
    TcpDialogue tunnel(trace, host(1), 4001, host(2), 1998);
    X25Dialogue(over_xot(tunnel.open())).call(hex("fcaa7919") + text("BONUS")).clear(Called, 0, 64);
    const std::string capture = save(trace);
    const std::string plain = page_of(capture);
    const std::string full = page_of(capture, {"--payload"});
    for (const char* word : {"WAGES", "BONUS"}) {
        EXPECT_TRUE(!contains(plain, word) && contains(full, word)) << word;
    }
    EXPECT_FALSE(contains(full, "TULIP"));
    EXPECT_EQ(nsscope({"report", capture, "-o", "-", "--show-secrets"}).status, 2);
    for (const auto& [file, secret] : {std::pair("ns-services.pcap", "DAISY"),
                                       {"ns-services.pcap", "TULIP"},
                                       {"nodes/ds-tcp.pcap", "SESAME"}}) {
        EXPECT_FALSE(contains(page_of(source_path("samples/") + file, {"--payload"}), secret)) << secret;
    }
}

TEST(Report, HostileNamesAndPayloadsStayTextEverywhere) {
    Trace trace;
    const Words names{"<script>alert(1)</script>", "=1+1", "\x1b]0;x\a\"];evil[\""};
    for (std::uint8_t i = 0; i < 3; ++i) {
        const Host node = host(i + 1U);
        add_probe(trace, node, probe::multicast,
                  {probe::Type::UnsolicitedReply, 0, bytes_of(names[i]),
                   path_report::Report{{{node.ip, {}, node.framing, node.mac}}}});
        TcpDialogue tcp(trace, node, 4000, host(9), 31000);
        tcp.open().send(Caller, text(names[i]));
        trace.wait(70s);
        tcp.send(Called, text("LATE"));
    }
    const std::string capture = scratch_path("<i>.pcap");
    trace.save(capture);
    const std::string page = page_of(capture, {"--payload"});
    EXPECT_TRUE(contains(page, "&#60;script&#62;alert(1)"));
    for (const char* markup : {"<script", "<SCRIPT", "<i>", "\x1b", "\"];"}) {
        EXPECT_FALSE(contains(page, markup)) << markup;
    }
    for (const char* command :
         {"packets", "circuits", "calls", "diagnose", "maps", "paths", "stats", "probe", "log"}) {
        EXPECT_FALSE(contains(nsscope({command, capture}).out, "\x1b")) << command;
        const std::string csv = nsscope({command, capture, "--format", "csv"}).out;
        for (const char* bad : {"\x1b", ",=1", "\n=1", ",\"=1"}) EXPECT_FALSE(contains(csv, bad)) << command;
    }
    const Result drawn = run({"dot", "-Tplain"}, nsscope({"maps", capture, "--format", "dot"}).out);
    EXPECT_EQ(drawn.status, 0);
    const Words drawn_lines = lines(drawn.out);
    EXPECT_EQ(std::count_if(drawn_lines.begin(), drawn_lines.end(),
                            [](const std::string& line) { return line.starts_with("node "); }),
              4);
}

TEST(Report, StaysSmallOnALargeNetwork) {
    Trace trace;
    for (unsigned i = 0; i < 6000; ++i) {
        TcpDialogue(trace, host(static_cast<std::uint8_t>(i % 200)), static_cast<std::uint16_t>(1024 + i),
                    host(static_cast<std::uint8_t>(200 + i % 23)), static_cast<std::uint16_t>(31000 + i % 7))
            .syn()
            .reset(Called);
    }
    const std::string page = page_of(save(trace));
    EXPECT_LT(page.size(), 300'000);
    EXPECT_TRUE(contains(page, ">6,000</b>circuits failed") &&
                contains(page, "the busiest 20 of 223 systems"));
}

TEST(Report, AScanLeavesRoomForServicesAndIsOwnedUpTo) {
    Trace trace;
    TcpDialogue(trace, host(1), 40000, host(2), 31001).open().send(Caller, text("early"));
    for (unsigned i = 0; i < limits::flows; ++i) {
        TcpDialogue(trace, host(1), 40000, host(2), static_cast<std::uint16_t>(3000 + i)).syn();
    }
    TcpDialogue(trace, host(1), 40000, host(2), 31002).open().send(Caller, text("late"));
    const std::string page = page_of(save(trace));
    EXPECT_TRUE(contains(page, "31001") && contains(page, "31002"));
    EXPECT_TRUE(contains(page, "the table lacks 8192 circuits"));
    EXPECT_TRUE(contains(page, ">at least 8,194</b>services") && contains(page, ">16,386</b>circuits"));
}

TEST(Report, ADamagedCaptureGivesAPageThatSaysSo) {
    const Result result =
        nsscope({"report", write_file("cut.pcap", read_file(sample()).substr(0, 700)), "-o", "-"});
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(contains(result.out, "could not be read beyond frame") && result.out.ends_with("</html>\n"));
}

TEST(Report, NeverOverwritesItsCapture) {
    const std::string capture = write_file("own.pcap", read_file(sample()));
    EXPECT_EQ(nsscope({"report", capture, "-o", capture}).status, 2);
    EXPECT_EQ(read_file(capture), read_file(sample()));
    EXPECT_EQ(nsscope({"report", capture, "-o", scratch_path("none") + "/page.html"}).status, 1);
}

TEST(Report, ATunnelThatIsNeverAnsweredHasFailed) {
    Trace trace;
    trace.tick = 1s;
    TcpDialogue(trace, host(1), 4000, host(2), 1998).syn().syn().syn();
    const std::string page = page_of(save(trace));
    EXPECT_TRUE(contains(page, ">1</b>circuit failed"));
    EXPECT_FALSE(contains(page, "No circuit failed"));
}

}  // namespace
}  // namespace nsscope::test
