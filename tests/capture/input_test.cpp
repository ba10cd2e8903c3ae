// Files and pipes, good and bad, through the real program.
#include <gtest/gtest.h>

#include <csignal>
#include <fstream>

#include "capture/wiretap.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

void expect_refusal(const std::string& path, const std::string& message) {
    const Result result = nsscope({"calls", path});
    EXPECT_EQ(result.status, 1);
    EXPECT_EQ(result.out, "");
    EXPECT_TRUE(contains(result.err, message)) << result.err;
}

TEST(Input, EachBadFileHasItsOwnMessage) {
    expect_refusal(scratch_path("absent.pcap"), "no such file");
    expect_refusal(write_file("nothing.pcap", ""), "is empty");
    expect_refusal(write_file("letter.pcap", std::string(500, 'x')), "is not a capture file");
    expect_refusal(write_file("object.pcap", R"({"frames": [1, 2, 3]})"), "is not a capture file");
    expect_refusal(write_file("stub.pcap", read_file(sample()).substr(0, 10)),
                   "cut off inside its file header");
    expect_refusal("-", "standard input is empty");
}

TEST(Input, CutOffFilePrintsWhatCameBefore) {
    // The file header, two frames of 60 bytes, and part of the third.
    const std::string bytes = read_file(sample()).substr(0, 24 + 2 * (16 + 61) + 20);
    for (const Result& result :
         {nsscope({"calls", write_file("cut.pcap", bytes)}), nsscope({"calls", "-"}, bytes)}) {
        EXPECT_EQ(result.status, 1);
        EXPECT_TRUE(contains(result.out, "158")) << result.out;
        EXPECT_TRUE(contains(result.err, "cut off in frame 3")) << result.err;
    }
}

TEST(Input, AFileThatIsReadAheadLosesNothing) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
    tcp.open();
    std::string sent;
    for (std::size_t i = 0; i < 3000; ++i) {
        const std::string part = std::to_string(i) + std::string(i % 1400, '.');
        tcp.send(Caller, text(part));
        sent += part;
    }
    const std::string path = save(trace);
    const std::string bytes = read_file(path);
    ASSERT_GT(bytes.size(), 1U << 20U);
    EXPECT_TRUE(nsscope({"follow", path, "--circuit", "0", "--raw"}).out == sent);
    // The reader is still at work when this ends.
    EXPECT_EQ(nsscope({"packets", path, "-c", "2", "-e", "frame.number"}).out, "1\n2\n");

    const Result cut =
        nsscope({"packets", write_file("cut.pcap", bytes.substr(0, bytes.size() - 1)), "-e", "frame.number"});
    EXPECT_EQ(cut.status, 1);
    EXPECT_EQ(lines(cut.out).size(), trace.frames.size() - 1);
    EXPECT_TRUE(contains(cut.err, "cut off in frame " + std::to_string(trace.frames.size()))) << cut.err;
}

TEST(Input, AbsurdLengthIsDamage) {
    const Result result =
        nsscope({"packets", write_file("huge.pcap", read_file(sample()) + std::string(64, '\x7f'))});
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(contains(result.err, "is damaged at frame")) << result.err;
}

TEST(Input, UnsupportedLinkTypeIsReportedOnce) {
    Trace trace;
    for (int i = 0; i < 3; ++i) trace.add(LinkType{105}, Buffer(30));
    const Result result = nsscope({"packets", save(trace)});
    EXPECT_EQ(result.status, 0);
    EXPECT_EQ(result.err,
              "nsscope: 3 frames (from frame 1) not decoded: link type 105 (IEEE802_11) is not supported\n");
}

TEST(Input, LapbWithDirection) {
    Trace trace;
    LapbLine line(trace, LinkType::LapbWithDirection);
    X25Dialogue(line.start().carrier(End::B)).call_socket(31001);
    EXPECT_EQ(columns({"packets", save(trace), "-Y", "netipc"}, {"frame", "source"}), Words{"5 DCE"});
}

TEST(Input, PipeIsDecodedAsItArrivesAndCtrlCEndsIt) {
    Process process({program_path("nsscope"), "calls", "-"});
    process.write(read_file(sample()));
    ASSERT_TRUE(process.prints("ACCEPTED 88-0701"));
    process.signal(SIGINT);
    const Result result = process.finish(false);
    EXPECT_EQ(result.status, 0);
    EXPECT_TRUE(contains(result.err, "interrupted after"));
}

TEST(Input, FifoIsDecodedAsItArrives) {
    const std::string path = scratch_fifo("fifo");
    Process process({program_path("nsscope"), "circuits", path});
    std::ofstream fifo(path, std::ios::binary);
    fifo << read_file(sample()) << std::flush;
    EXPECT_TRUE(process.prints("refused"));
    fifo.close();
    EXPECT_EQ(process.finish().status, 0);
}

TEST(Input, StandardInputNeedNotBeReadableByName) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
    const std::string original = source_path("samples/bisync-line.pcapng");
    Words command{"sh", "-c", R"(exec <"$0" && chmod 0 "$0" && exec "$@")",
                  write_file("theirs", read_file(original))};
    if (geteuid() == 0) {
        const std::string overrides = "-dac_override,-dac_read_search";
        command.insert(command.end(), {"setpriv", "--bounding-set", overrides, "--inh-caps", overrides});
    }
    command.insert(command.end(), {program_path("nsscope"), "packets", "-"});
    const Result result = run(command);
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_EQ(result.out, nsscope({"packets", original}).out);
}

class Converted : public testing::TestWithParam<std::string> {
protected:
    void SetUp() override {
        if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
    }
};

TEST_P(Converted, GivesTheSameCallsUnderAnyName) {
    std::string path = scratch_path("misleading.txt");
    if (GetParam() == "gzip" || GetParam() == "zstd") {
        path = write_file("misleading.txt", run({GetParam(), "-c", sample()}).out);
    } else {
        ASSERT_EQ(run({"editcap", "-F", GetParam(), sample(), path}).status, 0);
    }
    const Words keys{"frame", "call", "length", "peer_result", "detail"};
    EXPECT_EQ(columns({"calls", path}, keys), columns({"calls", sample()}, keys));

    const std::string bytes = read_file(path);
    EXPECT_EQ(nsscope({"calls", "-"}, bytes).out, nsscope({"calls", path}).out);
    EXPECT_EQ(nsscope({"calls", write_file("cut", bytes.substr(0, bytes.size() / 2 + 1))}).status, 1);
}

INSTANTIATE_TEST_SUITE_P(All, Converted,
                         testing::Values("pcapng", "gzip", "zstd", "snoop", "nettl", "ngsniffer", "netmon2"),
                         [](const auto& each) { return each.param; });

TEST(Input, DirectionFromLibwiretap) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
    // A Sniffer file of a WAN line, as editcap writes it.
    const std::string dump =
        write_file("line.txt", "000000 01 00 10 01 0b 00 00 fc aa 79 19\n000000 03 20 10 01 0f\n");
    const std::string path = scratch_path("line.cap");
    ASSERT_EQ(run({"text2pcap", "-q", "-F", "ngsniffer", "-E", "lapb", dump, path}).status, 0);
    EXPECT_EQ(columns({"calls", path}, {"call", "detail"}).at(0), "IPCCONNECT socket 31001");
}

}  // namespace
}  // namespace nsscope::test
