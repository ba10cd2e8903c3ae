// Live capture, on the loopback of a network namespace that each test makes.
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "capture/wiretap.hpp"
#include "samples/builder/trace.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

class Live : public testing::Test {
protected:
    void SetUp() override {
        if (!in_namespace()) GTEST_SKIP() << "this machine allows no network namespace";
        std::filesystem::create_directory(folder);
    }

    /// Runs a script in the namespace. `start ARGS` starts nsscope as $id and waits until it captures, and
    /// each `call` makes two frames.
    [[nodiscard]] Result script(const std::string& text) const {
        Words command = *in_namespace();
        command.insert(command.end(), {"timeout", "100", "bash", "-c", R"(cd "$1"; unset SUDO_UID
            start() {
                rm -f notes
                "$0" "$@" 2>notes & id=$!
                until grep -qs capturing notes || ! kill -0 $id; do sleep 0.02; done
            }
            call() { (: </dev/tcp/127.0.0.1/${1:-31000}) 2>/dev/null; }
            set -m
            )" + text,
                                       program_path("nsscope"), folder});
        return run(command);
    }
    [[nodiscard]] std::size_t frames_in(const std::string& name) const {
        return lines(tshark(folder + "/" + name, {})).size();
    }

    std::string folder = scratch_path("live");
};

TEST_F(Live, FilterAndCount) {
    for (const std::string interface : {"lo", "any"}) {
        const Result result =
            script("start calls -i " + interface +
                   " -f 'port 31000' -c 2 --format json; call 80; call; wait $id; cat notes >&2");
        EXPECT_EQ(json_rows(result.out).at(1).at("peer_result"), "158");
        EXPECT_TRUE(contains(result.err, "2 frames captured, 0 dropped by the kernel")) << result.err;
    }
}

TEST_F(Live, FileIsWholeAfterASignal) {
    for (const std::string signal : {"INT", "TERM"}) {
        const std::string name = signal == "INT" && capture::has_wiretap() ? "out.pcapng" : "out.pcap";
        EXPECT_EQ(script(fmt::format("start circuits -i lo -w {}; call; call; kill -{} $id; wait $id", name,
                                     signal))
                      .status,
                  0);
        EXPECT_EQ(frames_in(name), 4U);
    }
}

TEST_F(Live, FileIsReadableAfterSigkill) {
    const Result result = script(
        "start packets -i lo -w out.pcap --width 0 >rows; call; until grep -q RST rows; do sleep 0.02; done; "
        "kill -KILL $id; wait $id");
    EXPECT_EQ(result.status, 128 + SIGKILL);
    EXPECT_EQ(frames_in("out.pcap"), 2U);
}

TEST_F(Live, RotationKeepsTheLatestFiles) {
    ASSERT_EQ(script("start stats -i lo -c 10 -w r.pcap --rotate-frames 3 --keep 2; for i in 1 2 3 4 5; do "
                     "call; done; wait $id")
                  .status,
              0);
    EXPECT_FALSE(std::filesystem::exists(folder + "/r_00002.pcap"));
    EXPECT_EQ(frames_in("r_00003.pcap"), 3U);
    EXPECT_EQ(frames_in("r_00004.pcap"), 1U);
}

TEST_F(Live, DropsAreShown) {
    // While it is stopped, more arrives than its buffer holds.
    const Result result = script(
        "start stats -i lo; kill -STOP $id; " + quote({program_path("bench-send"), "3000", "0", "60000"}) +
        "; kill -CONT $id; sleep 0.2; kill -INT $id; while kill -0 $id; do sleep 0.02; done; cat notes >&2");
    EXPECT_TRUE(contains(result.err, "dropped by the kernel. Narrow the capture")) << result.err;
}

TEST_F(Live, EachFailureSaysWhatToDo) {
    const auto outcome = [this](const std::string& command) {
        const Result result = script(command);
        return std::to_string(result.status) + " " + result.err;
    };
    EXPECT_EQ(outcome(R"("$0" calls -i eth9)"),
              "1 nsscope: there is no interface eth9. `nsscope interfaces` lists them.\n");
    EXPECT_TRUE(outcome(R"("$0" calls -i lo -f 'tcp.port == 1')").starts_with("2 nsscope: -f: "));
    EXPECT_TRUE(outcome(R"("$0" calls -i lo -w /dev/full)")
                    .starts_with("1 nsscope: cannot write /dev/full: No space left on device"));
    EXPECT_TRUE(contains(outcome(R"(setpriv --bounding-set -net_raw --inh-caps -net_raw "$0" calls -i lo)"),
                         "sudo setcap cap_net_raw=ep " + program_path("nsscope")));
    EXPECT_EQ(json_rows(script(R"("$0" interfaces --format json | grep '"lo"')").out)
                  .at(0)
                  .at("addresses")
                  .substr(0, 9),
              "127.0.0.1");
}

TEST_F(Live, RootIsGivenUpBeforeAnythingIsWritten) {
    if (geteuid() != 0) GTEST_SKIP() << "needs root";
    std::filesystem::permissions(folder, std::filesystem::perms::all);
    const Result result = script(
        "export SUDO_UID=65534 SUDO_GID=65534; start stats -i lo -c 2 -w out.pcap >/dev/null; grep ^Uid "
        "/proc/$id/status; stat -c %u out.pcap; call; wait $id");
    EXPECT_EQ(result.out, "Uid:\t65534\t65534\t65534\t65534\n65534\n");
    EXPECT_EQ(frames_in("out.pcap"), 2U);
}

TEST_F(Live, OnTheScreen) {
    const std::string go = folder + "/go";
    const std::string inside = "(until [ -e " + go +
                               " ]; do sleep 0.02; done; : </dev/tcp/127.0.0.1/31000) 2>/dev/null & exec" +
                               quote({program_path("nsscope"), "-i", "lo", "-w", folder + "/out.pcap"});
    Tmux tmux("unset SUDO_UID;" + quote(*in_namespace()) +
              quote({"timeout", "--foreground", "200", "bash", "-c", inside}));
    const testing::AssertionResult started = tmux.shows("lo (live)  0 frames, 0 dropped");
    run({"touch", go});
    ASSERT_TRUE(started);
    EXPECT_TRUE(tmux.shows("127.0.0.1:31000"));
    EXPECT_TRUE(tmux.press({"3"}).shows("call-refused"));
    EXPECT_TRUE(tmux.press({"q"}).shows("2 frames captured, 0 dropped"));
    EXPECT_EQ(frames_in("out.pcap"), 2U);
}

TEST(Writing, FilteredFramesOfAFile) {
    const std::string out = scratch_path("out.pcap");
    ASSERT_EQ(nsscope({"packets", sample(), "-Y", "tcp.flags.reset == 1", "-w", out}).status, 0);
    EXPECT_EQ(tshark(out, {"-T", "fields", "-e", "tcp.srcport"}), "31767\n4102\n");
    EXPECT_EQ(nsscope({"packets", out, "-w", out}).status, 2);
}

TEST(Writing, NeverOverwritesWhatItReads) {
    const std::string folder = scratch_path("guarded");
    std::filesystem::create_directory(folder);
    std::filesystem::copy(sample(), folder + "/t_00002.pcap");
    const std::string network = write_file("network.toml", "# Nothing.\n");
    for (const Words& command :
         {Words{"circuits", folder + "/t_00002.pcap", "-w", folder + "/t.pcap", "--rotate-frames", "5"},
          {"circuits", sample(), "--network", network, "-w", network},
          {"report", sample(), "-w", folder + "/new", "-o", folder + "/./new"}}) {
        const Result result = nsscope(command);
        EXPECT_EQ(result.status, 2);
        EXPECT_TRUE(contains(result.err, "Choose another name")) << result.err;
    }
    EXPECT_EQ(read_file(folder + "/t_00002.pcap"), read_file(sample()));
    EXPECT_EQ(read_file(network), "# Nothing.\n");
}

TEST(Writing, AnOptionsValueIsNoCommand) {
    EXPECT_EQ(nsscope({"--format", "json", "--network", "log", sample()}).err,
              nsscope({"calls", "--network", "log", sample()}).err);
    EXPECT_EQ(nsscope({"--show-secrets", "log", sample()}).out, nsscope({"log", sample()}).out);
}

TEST(Writing, APseudoHeaderThatWouldChangeIsRefused) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
    builder::Trace trace;
    trace.add(LinkType{204}, builder::hex("01 ff03 0021 4500"));
    const std::string pcap = save(trace);
    const std::string pcapng = scratch_path("ppp.pcapng");
    EXPECT_TRUE(contains(nsscope({"packets", pcap, "-w", pcapng}).err, "cannot go into pcapng"));
    ASSERT_EQ(run({"editcap", "-F", "pcapng", pcap, pcapng}).status, 0);
    const std::string copy = scratch_path("ppp.pcap");
    ASSERT_EQ(nsscope({"packets", pcapng, "-w", copy}).status, 0);
    EXPECT_TRUE(read_file(copy).ends_with(std::string("\x01\xff\x03\x00\x21\x45\x00", 7)));

    // Of MTP2's pseudo-header we know nothing.
    trace.frames.front().link_type = LinkType{139};
    ASSERT_EQ(run({"editcap", "-F", "pcapng", save(trace), pcapng}).status, 0);
    EXPECT_TRUE(contains(nsscope({"packets", pcapng, "-w", scratch_path("mtp.pcap")}).err, "Use editcap"));
}

TEST(Writing, ABlockThatIsNoPacketIsLeftOut) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
    const std::string original = source_path("samples/bisync-line.pcapng");
    const Buffer custom = builder::hex("ad0b0000 14000000 d97e0000 00000000 14000000");
    const std::string out = scratch_path("out.pcapng");
    const Result result = nsscope(
        {"packets", write_file("custom.pcapng", read_file(original).append(chars_of(custom))), "-w", out});
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_EQ(nsscope({"packets", out}).out, nsscope({"packets", original}).out);
}

TEST(Writing, RotationBySizeLosesNothing) {
    const std::string folder = scratch_path("ring");
    std::filesystem::create_directory(folder);
    ASSERT_EQ(nsscope({"circuits", sample(), "-w", folder + "/r.pcap", "--rotate-size", "1kB"}).status, 0);
    std::size_t frames = 0;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
        EXPECT_LE(entry.file_size(), 1000U);
        frames += columns({"packets", entry.path()}, {"frame"}).size();
    }
    EXPECT_EQ(frames, 38U);
}

TEST(Writing, PcapngKeepsPseudoHeadersAndDirections) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
    for (const char* name : {"samples/x25-line.pcap", "samples/bisync-line.pcapng"}) {
        const std::string out = scratch_path("out.pcapng");
        const std::string before = nsscope({"packets", "-V", source_path(name), "-w", out}).out;
        EXPECT_EQ(nsscope({"packets", "-V", out}).out, before);
    }
}

}  // namespace
}  // namespace nsscope::test
