#include <filesystem>
#include <fstream>

#include "capture/wiretap.hpp"
#include "tests/endpoint/support/services.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test::ipc {
namespace {

TEST_P(OnCarrier, Examples11To13TextFiles) {
    start(GetParam());
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000
        file = DCRET LETTER 4 64 => 0 sectors=128
        repeat 5 DWRIT file "A LINE OF TEXT":72
        DWRIT file "THE END"
        DCLOS file
        file = DOPEN LETTER %100 security=0 => 0 type=4
        repeat 5 DREAD file 36 => 0 data="A LINE OF TEXT":72 length=36
        DREAD file 36 => 0 data="THE END "
        DREAD file 36 => 0 length=-1
        DCLOS file
        file = DOPEN LETTER 2 => 0 type=4
        repeat 7 DREAD file
        DREAD file => -12
        DLOCF file => 0 record=7 block=1 offset=68 sectors=128 type=4
        DCLOS file 62
        file = DOPEN LETTER
        DLOCF file => 0 sectors=4
        DPOSN file 6 absolute
        DREAD file => 0 data="THE END "
        DCLOS file
        DCRET LETTER 4 64 => -2
        DPURG LETTER
        DCRET LETTER 4 64)"));
}

TEST_P(OnCarrier, Example17Dstest) {
    start(GetParam());
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000
        file = DCRET TEMP01 3 4
        repeat 22 DWRIT file x"0009"*256
        DWIND file
        repeat 22 DREAD file 256 => 0 data=x"0009"*256
        DCLOS file
        DPURG TEMP01)"));
    EXPECT_TRUE(std::filesystem::is_empty(files));
}

TEST_F(Services, RfaFixedRecords) {
    start();
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000
        DCRET BAD 0 1 => -16
        DCRET BAD 3 0 => -16
        DCRET BAD 2 1 513 => -4
        DCRET 1BAD 3 1 => -15
        file = DCRET TABLE 2 1 32
        DWRIT file third record=3
        DWRIT file fourth
        DWRIT file fifth => -12
        DREAD file 3 record=3 => 0 data="third "
        DPOSN file -2
        DREAD file 1 => 0 data=x"0000"
        DLOCF file => 0 record=3 length=32 type=2
        DAPOS file 4
        DREAD file 3 => 0 data=fourth
        DPOSN file -9 => -12
        DREAD file 513 => -53
        DCLOS file
        DREAD file => -11
        file = DOPEN TABLE 4 => 0 type=1
        DREAD file 128 => 0 length=128
        file = DCRET BLOCKS 1 2
        DWRIT file "ab"*256
        DREAD file 128 record=2 => 0 data="ab"*128
        DCLOS file 3 => -12
        file = DOPEN BLOCKS
        DCLOS file 2
        DOPEN BLOCKS => -6)"));
}

TEST_F(Services, RfaUpdatesExtentsAndDevices) {
    start();
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000
        file = DCRET NOTES 3 1
        DWRIT file aa
        DWRIT file bb
        DWRIT file "cc"*300
        DCLOS file
        file = DOPEN NOTES 2
        DWRIT file long => -5
        DWRIT file AA
        DREAD file => 0 data=bb
        DREAD file => 0 length=300
        DAPOS file 2 0 4
        DREAD file => -5|0
        DWIND file
        DCLOS file -1
        file = DOPEN NOTES
        DPOSN file 2
        DREAD file => 0 length=-1
        DWIND file
        DWRIT file new!
        DREAD file => 0 length=-1
        printer = DOPEN PRINT => 0 type=0
        DWRIT printer down => -17
        REMOTE UP,6
        DWRIT printer "HEAD"
        DCONT printer %1100 2
        DREAD printer => -17
        DPOSN printer 1 => -9
        DLOCF printer => 0 unit=6 length=1
        DPURG PRINT => -16)"));
    EXPECT_EQ(written("printer"), "HEAD\n\n\n");
}

TEST_F(Services, RfaSecurityCodesCartridgesAndExclusiveOpens) {
    start();
    const auto first = start_program(R"(DSLINE RSYS1000
        held = DCRET HELD 3 1
        file = DCRET SHARED 3 1 security=7
        DCLOS file
        file = DCRET SECRET 3 1 security=-7
        DCLOS file
        shared = DOPEN SHARED 1)");
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000
        DOPEN HELD 1 => -8
        DPURG HELD => -8
        DOPEN SHARED => -8
        file = DOPEN SHARED 1
        DWRIT file no => -7
        repeat 5 DOPEN SHARED 1 security=7
        DOPEN SHARED 1 => -8
        DOPEN SECRET => -7
        DNAME SECRET OTHER security=7 => -7
        DNAME SECRET HELD security=-7 => -2
        DNAME SECRET OTHER security=-7
        DOPEN OTHER => -7
        DSTAT => 0 cartridges=3
        DCRET BIG 3 11 cartridge=77 => -6
        file = DCRET ALL 3 -1 cartridge=-9 => 0 sectors=20
        DLOCF file => 0 unit=9
        repeat 2 DWRIT file "ab"*512
        DWRIT file "ab"*512 => -6
        DOPEN HELD cartridge=77 => -6
        DCRET ANY 3 1 cartridge=78 => -13
        DCRET ANY 3 1 cartridge=79 => -6)"));
    // A program's end closes its files.
    first->signal(SIGKILL);
    first->finish();
    EXPECT_TRUE(passes("DSLINE RSYS1000\nretry 5 DOPEN HELD"));
}

TEST_F(Services, AnAcknowledgedWriteSurvivesSigkill) {
    start();
    const auto user =
        start_program("DSLINE RSYS1000\nfile = DCRET KEPT 4 1 security=-2\nDWRIT file \"hello\"");
    other_node->signal(SIGKILL);
    other_node->finish();
    // Version 1 of the stored format, which every later nsnode must open.
    EXPECT_EQ(to_hex(bytes_of(read_file(files + "/1-KEPT.rfa"))),
              squeezed("4e53524641 46494c 0001 0004 fffe 0000 00000001 000000000000000000000000 0003 "
                       "68656c6c6f20 0003"));
    std::ofstream(files + "/1-LATER.rfa") << "NSRFAFIL" << from_hex("0002") << std::string(22, '\1');
    start_other_node(served);
    EXPECT_TRUE(passes(R"(retry 5 DSLINE RSYS1000
        file = DOPEN KEPT security=-2 => 0 type=4
        DREAD file => 0 data="hello "
        DOPEN LATER => -16
        DCRET MORE 3 1)"));
}

TEST_F(Services, AFileCrossesALineThatCorruptsOneBlockInTen) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "recording a line needs pcapng";
    std::atomic<int> blocks = 0;
    relay = std::make_unique<Relay>(there, 2700, 2703, [&](std::string& bytes) {
        if (bytes.size() > 30 && ++blocks % 10 == 0) bytes[bytes.size() / 2] ^= 4;
    });
    const std::string capture = folder + "/line.pcapng";
    start(Carrier::Bisync, "guests = true\n", "timeout = 1.0", "timeout = 1.0\nrecord = '" + capture + "'");
    Random random;
    std::string script = "DSLINE RSYS1000\nfile = DCRET COPY 3 100\n";
    std::string expected;
    for (int i = 0; i < 100; ++i) {
        const Buffer record = random.bytes(2 * (1 + random.below(512)));
        script += "DWRIT file x\"" + to_hex(record) + "\"\n";
        const std::string length = word(static_cast<unsigned>(record.size() / 2));
        expected += joined({length, std::string(chars_of(record)), length});
    }
    EXPECT_TRUE(passes(script + "DCLOS file\nDSLINE ;CLOSE"));
    relay.reset();
    EXPECT_TRUE(read_file(files + "/1-COPY.rfa").substr(32) == expected);
    EXPECT_GT(blocks, 150);
    EXPECT_EQ(columns({"diagnose", capture}, {"finding", "count"}),
              (Words{"bad-block-check " + std::to_string(blocks / 10),
                     "retransmissions " + std::to_string(blocks / 10)}));
}

}  // namespace
}  // namespace nsscope::test::ipc
