// What the services do when the system under them fails, or a peer would fill its disk.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include "capture/wiretap.hpp"
#include "endpoint/services/carriers/line_recorder.hpp"
#include "tests/endpoint/support/services.hpp"

namespace nsscope::test::ipc {
namespace {

class SystemFailure : public Services {
protected:
    struct Failing {
        std::uint32_t system_call = 0;
        std::uint32_t error = 0;
    };

    /// False if this machine has no seccomp. The filter binds only a thread of its own, and the nodes that it
    /// starts.
    bool start_with(Failing failing) {
        auto started = meanwhile([&] {
            std::array<sock_filter, 4> steps{{{BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(seccomp_data, nr)},
                                              {BPF_JMP | BPF_JEQ | BPF_K, 0, 1, failing.system_call},
                                              {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ERRNO | failing.error},
                                              {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW}}};
            const sock_fprog filter{steps.size(), steps.data()};
            if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
                prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0) {
                return false;
            }
            start();
            return true;
        });
        return started.get();
    }
};

TEST_F(SystemFailure, AChildThatCannotBeWatchedIsRefused) {
    if (!start_with({SYS_pidfd_open, ENOSYS})) GTEST_SKIP() << "needs seccomp";
    std::array<char, 16> child{};
    EXPECT_EQ(
        RPMCREATE("DOZE", 4, "THERE", 5, "RON.DS", 6, "SESAME", 6, nullptr, nullptr, child.data(), nullptr),
        9);
    EXPECT_TRUE(contains(NETIPCREASON(), "needs Linux 5.3")) << NETIPCREASON();
    EXPECT_TRUE(passes("DSLINE RSYS1000\nDSTAT"));
}

TEST_F(SystemFailure, ANameThatMissedTheDiskIsNotAcknowledged) {
    if (!start_with({SYS_fsync, EIO})) GTEST_SKIP() << "needs seccomp";
    EXPECT_TRUE(passes("DSLINE RSYS1000\nDCRET LETTER 4 64 => -1"));
}

TEST_F(SystemFailure, AFileSystemThatCannotSyncAFolderIsUsable) {
    if (!start_with({SYS_fsync, EINVAL})) GTEST_SKIP() << "needs seccomp";
    EXPECT_TRUE(passes("DSLINE RSYS1000\nDCRET LETTER 4 64 => 0"));
}

TEST_F(SystemFailure, ALimitOnFileSizeIsTheWritersErrorAndWhatWasAcknowledgedStays) {
    rlimit before{};
    ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &before), 0);
    const rlimit small{100'000, before.rlim_max};
    ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &small), 0);
    start();
    ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &before), 0);
    // A record takes 204 bytes, after a label of 32.
    const std::string fill = "DSLINE RSYS1000\nfile = DCRET LETTER 4 64\nrepeat 490 DWRIT file \"ab\"*100\n";
    const Result result = other_program(fill + "DWRIT file \"cd\"*100 => 0\n");
    EXPECT_TRUE(contains(result.err, "line 4: ") && contains(result.err, "File too large")) << result.err;
    EXPECT_TRUE(
        passes("DSLINE RSYS1000\nfile = DOPEN LETTER\nrepeat 490 DREAD file 100 => 0 data=\"ab\"*100\nDREAD "
               "file 100 => 0 length=-1"));
}

TEST_F(SystemFailure, ATraceThatMetTheLimitSaysSoWhenItEnds) {
    const Result result =
        run({"prlimit", "--fsize=2000", "sh", "-c", R"("$0" shell --set file="$1" 2>&1 | tail -n 3)",
             program_path("nsnode"), scratch_path("trace")},
            "call = IPCCREATE tcp\nIPCCONTROL call trace file=$file\nrepeat 200 IPCCONTROL call timeout 5 => "
            "0\nIPCCONTROL call notrace\n");
    EXPECT_TRUE(contains(result.out, "is incomplete: File too large")) << result.out << result.err;
}

TEST(LineRecording, StopsAtOneGigabyte) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "recording a line needs pcapng";
    const std::string fifo = scratch_fifo("line.pcapng");
    Process counter({"wc", "-c", fifo});
    endpoint::LineRecorder recorder;
    recorder.start(fifo);
    const endpoint::Station::Transmission block{.bytes = Buffer(std::size_t{1} << 16U)};
    for (int i = 0; i < 17000; ++i) recorder.write(block);
    recorder.stop();
    const std::uint64_t size = std::stoull(counter.finish().out);
    EXPECT_LE(size, 1U << 30U);
    EXPECT_GT(size, (1U << 30U) - (1U << 20U));
}

}  // namespace
}  // namespace nsscope::test::ipc
