// The DSN/DS manual's examples, numbered as docs/conformance.md has them, and the lines that carry them.
#include <fmt/format.h>

#include <regex>

#include "capture/wiretap.hpp"
#include "tests/endpoint/support/services.hpp"

namespace nsscope::test::ipc {
namespace {

TEST_P(OnCarrier, Examples1To3OperatorCommands) {
    start(GetParam());
    const Result session = other_program(R"(DSLINE RSYS1000 => 0 text="DS LINE NUMBER = #L3"
        REMOTE TI
        REMOTE
        EQ,6 => 0 text="36 DV.12 0 B U 0 1"
        UP,6 => 0 text=""
        EQ,6 => 0 text="36 DV.12 0 B U 0 0"
        :
        REMOTE LU,1 => 0 text="LU #1 = E2"
        REMOTE EQ,2 => 0 text="16 DVR00 0 B U 0 0"
        DSLINE ;CLOSE => 0 text="1 DS LINE WAS CLOSED."
        DSLINE RSYS1000
        REMOTE HELLO RUSER.RACCOUNT/SESAME => 0 text=""
        REMOTE DN,6 => 0 text=""
        REMOTE TO,6,500 => 0 text=""
        REMOTE UP,6 => 0 text=""
        REMOTE BYE => 0 text=""
        REMOTE TO,6 => 0 text="TO #6 = 500"
        DSLINE RSYS1000;CLOSE)");
    EXPECT_EQ(session.status, 0) << session.err;
    EXPECT_TRUE(std::regex_search(session.out, std::regex(R"(\n2\d\d\d \d+ \d+ \d+ \d+\n)"))) << session.out;
}

TEST_P(OnCarrier, Examples4And5SharingALine) {
    start(GetParam());
    const std::string logon = "DSLINE RSYS1000\nREMOTE HELLO RON.DS/SESAME\nREMOTE TI\n";
    auto first = start_program(logon);
    EXPECT_TRUE(passes(logon + "DSLINE @;CLOSE\nDSLINE RSYS1000;EXCLUSIVE => 241"));
    first->write("REMOTE TI\nDSLINE ;CLOSE\nretry 5 DSLINE RSYS1000;EXCLUSIVE\nprint exclusive\n");
    ASSERT_TRUE(first->prints("exclusive\n"));
    EXPECT_TRUE(passes("DSLINE RSYS1000 => 241"));
    // A bisync line is one for both directions.
    if (GetParam() >= Carrier::Bisync) {
        EXPECT_TRUE(passes("DSLINE 94 => 241", "THERE"));
    }
    EXPECT_EQ(first->finish().status, 0);
    EXPECT_TRUE(passes("retry 5 DSLINE RSYS1000\nREMOTE TI"));
}

TEST_F(Services, Examples6And7IdSequences) {
    start(Carrier::Bisync, "guests = true\n", "local_id = 'A'", "local_id = 'B'\nremote_ids = ['A']");
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000;REMID="C" => 201
        sleep 0.1
        DSLINE RSYS1000;LOCID="Z" => 249)"));
    const auto first = start_program(R"(retry 5 DSLINE RSYS1000;PHNUM=555-1234;LOCID="A";REMID="B")");
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000;REMID="C" => 255
        DSLINE RSYS1000;PHNUM=555-9999;REMID="C","B"
        REMOTE TI)"));
}

TEST_F(Services, Example8NoIds) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "recording a line needs pcapng";
    start(Carrier::Bisync, "guests = true\n", "record = '" + folder + "/line.pcapng'");
    const auto first = start_program("DSLINE RSYS1000");
    EXPECT_TRUE(passes("DSLINE RSYS1000\nREMOTE TI"));
    // A bare ENQ and ACK0, in ASCII.
    EXPECT_EQ(tshark(folder + "/line.pcapng", {"-c", "2", "-T", "fields", "-e", "data.data"}),
              "161605ff\n16161030ff\n");
}

TEST_P(OnCarrier, Example9TwoLines) {
    start(GetParam());
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000 => 0 line=3
        DSLINE SECOND => 0 line=4
        DSCONTROL SECOND;OPEN,MASTER
        REMOTE 3 TI
        DSLINE #L3;CLOSE
        REMOTE 3 TI => 1304
        REMOTE TI
        DSLINE @;CLOSE
        REMOTE TI => 214)"));
}

TEST_P(OnCarrier, Example10AndTheOtherExecCalls) {
    list_command("NOTE", "echo $NETIPC_PARAMETERS >>" + folder + "/note", "dexec");
    start(GetParam());
    EXPECT_TRUE(passes(R"(DEXEC RSYS1000 time => 72
        DSLINE RSYS1000
        DEXEC RSYS1000 write 1 "ARE YOU THERE" => 0 b=13
        DEXEC RSYS1000 read 1 -80 => 0 data="YES I AM" b=8
        DEXEC RSYS1000 read 1 2 => 0 data="SECO" b=2
        DEXEC RSYS1000 read 1 -80 => 0 b=0 a=0x80
        DEXEC RSYS1000 control %401
        DEXEC RSYS1000 read 1 -3 => 0 data="YES"
        DEXEC RSYS1000 read 1 513 => DS03
        DEXEC RSYS1000 read 7 1 => IO02
        DEXEC RSYS1000 status 6 => 0 status=0x4A00 configuration=0x401E
        DEXEC RSYS1000 write 6 "down" => IO07
        REMOTE LU,6,0
        DEXEC RSYS1000 write 6 "gone" => IO03
        DEXEC RSYS1000 schedule NOTE 1 -2 3 => 0 a=0
        DEXEC RSYS1000 schedule JSLAV => SC05
        DEXEC RSYS1000 timed NOTE 0 0 -1 => SC06
        DEXEC RSYS1000 timed NOTE 1 0 5 => SC02
        DEXEC RSYS1000 timed NOTE 1 0 -30
        DEXEC RSYS1000 99 => DS06)"));
    EXPECT_EQ(written("console"), "ARE YOU THERE\n");
    EXPECT_TRUE(eventually([&] { return written("note") == "1 -2 3\n\n"; })) << written("note");
}

TEST_F(Services, RemoteControlsProgramsAndRefusesTheRestByName) {
    start();
    const auto user = start_program("DSLINE RSYS1000\nREMOTE RU,DOZE\nDEXEC RSYS1000 schedule DOZE => 0 a=1");
    const pid_t doze = dozer("");
    EXPECT_TRUE(passes("DSLINE RSYS1000\nREMOTE SS,DOZE\nDEXEC RSYS1000 schedule DOZE => 0 a=6"));
    EXPECT_TRUE(eventually([&] { return state_of(doze) == 'T'; }));
    EXPECT_TRUE(
        passes("DSLINE RSYS1000\nREMOTE GO,DOZE\nREMOTE PR,DOZE,7\nREMOTE ST,DOZE => 0 text=\"DOZE  7 1 "
               "scheduled\"\nREMOTE OF,DOZE"));
    EXPECT_TRUE(eventually([&] { return state_of(doze) == 'X'; }));
    for (const std::string name : {"AB", "BL", "BR", "RT"}) {
        const Result result = other_program("DSLINE RSYS1000\nREMOTE " + name);
        EXPECT_TRUE(contains(result.out + result.err, name + " has no meaning")) << result.err;
    }
    EXPECT_TRUE(
        passes("DSLINE RSYS1000\nREMOTE RU,FMGR => 1316\nREMOTE EQ,X => 1316\nREMOTE EQ, => 1316\nREMOTE ZZ "
               "=> 1316"));
}

TEST_P(OnCarrier, Examples14And15EitherNodeIsMaster) {
    start(GetParam());
    const std::string exchange = R"(REMOTE HELLO RON.DS/SESAME
        slave = POPEN {0} JSLAV
        PWRITE slave "ONTWTHFO" tag=x"0004" => 0 tag=x"0004"
        PREAD slave 40 => 0 data="FOTHTWON" length=4
        PREAD slave -3 => 0 data="FOT" length=3
        PCONTROL slave
        PREAD slave 40 => 226
        PCLOSE slave
        REMOTE BYE
    )";
    // It stays, since a bisync line that was dialled is only up while its caller is.
    const auto first = start_program("DSLINE RSYS1000\n" + fmt::format(fmt::runtime(exchange), "RSYS1000"));
    EXPECT_TRUE(passes("DSLINE 94\n" + fmt::format(fmt::runtime(exchange), "94"), "THERE"));
}

TEST_P(OnCarrier, Examples16And18Dstest) {
    start(GetParam());
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000
        slave = POPEN RSYS1000 DSTES
        PWRITE slave x"0001"*128
        PREAD slave 128 => 0 data=x"0001"*128)"));
    // The default size does not fit X.25's buffer.
    EXPECT_TRUE(passes(GetParam() == Carrier::X25 ? R"(DSLINE RSYS1000
        POPEN RSYS1000 DSTES bufsize=512 => 223
        slave = POPEN RSYS1000 DSTES bufsize=138
        PWRITE slave x"ffff"*139 => 223
        PWRITE slave x"ffff"*138
        PREAD slave 138 => 0 data=x"ffff"*138)"
                                                  : R"(retry 5 DSLINE RSYS1000;LINEBUF=304
        slave = POPEN RSYS1000 DSTES bufsize=4096
        PWRITE slave x"ffff"*512
        PREAD slave 512 => 0 data=x"ffff"*512
        PWRITE slave x"1003"*4096
        PREAD slave 4096 => 0 data=x"1003"*4096
        PWRITE slave x"1003"*4097 => 223)"));
}

TEST_F(Services, ASlaveSeesEachRequestAndMayReject) {
    list_script("PICKY", R"(ACCEPT => 207
        GET => 0 function=1 tag=open
        GET => 207
        REJECT tag=no
        GET => 0 function=3 il=2
        PREAD 3 1 => 208
        ACCEPT tag=thanks => 0 data="abc\x00"
        GET => 0 function=2 il=40
        REJECT
        GET => 0 function=4
        ACCEPT tag=passed
        GET)",
                "ptop");
    list_command("QUITS", "exit 3", "ptop");
    start();
    EXPECT_TRUE(passes(R"(POPEN RSYS1000 PICKY => 214
        GET => 220
        ACCEPT => 206
        DSLINE RSYS1000
        PCONTROL 3 => 222
        POPEN RSYS1000 DOZE => 209
        POPEN RSYS1000 QUITS => 226
        slave = POPEN RSYS1000 PICKY tag=open => 211 tag=no
        POPEN RSYS1000 JSLAV => 219
        PWRITE slave abc => 0 tag=thanks
        PREAD slave 40 => 211
        PCHECK slave => 0 icode=211
        PCONTROL slave => 0 tag=passed
        PCLOSE slave
        PCLOSE slave => 222)"));
}

TEST_F(Services, TheIntrinsicsGiveTheManualsConditionCodes) {
    start();
    const auto with_code = [](std::int32_t value) {
        return std::to_string(value) + (CCODE() == NETIPC_CCE ? " E" : (CCODE() == NETIPC_CCG ? " G" : " L"));
    };
    std::int16_t error = 0;
    EXPECT_EQ(with_code(COMMAND("DSLINE RSYS1000;LINEBUF=303\r", &error, nullptr)), "1315 L");
    EXPECT_EQ(with_code(COMMAND("DSLINE RSYS1000;EXCLUSIVE\r", &error, nullptr)), "1318 L");
    EXPECT_EQ(with_code(COMMAND(":DSLINE RSYS1000;LINEBUF=4096;QUIET\r", &error, nullptr)), "0 G");
    EXPECT_EQ(error, -1392);

    std::array<std::int16_t, 20> words{};
    EXPECT_EQ(with_code(POPEN("RSYS1000 ", "JSLAV", nullptr, nullptr, 0, 0, 0, 0, 0, 0)), "3 E");
    EXPECT_EQ(with_code(PREAD(3, words.data(), 20, nullptr)), "0 G");
    EXPECT_EQ(with_code(PCHECK(9)), "72 L");
    std::array<std::int16_t, 4> block{};
    EXPECT_EQ(with_code(DOPEN(block.data(), &error, "ABSENT", 0, 0, "\0\0RSYS1000")), "-6 E");
    EXPECT_EQ(with_code(DOPEN(block.data(), &error, "ABSENT", 0, 0, "\0\0NOWHERE ")), "72 L");
    std::string line = "RSYS1000  ";
    std::int16_t unit = 7;
    EXPECT_EQ(with_code(DEXEC(line.data(), 13, &unit, words.data(), nullptr, nullptr, nullptr, nullptr)),
              std::to_string(0x494F3032) + " G");
    EXPECT_EQ(with_code(DEXEC(line.data(), 11, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr)), "3 L");
    const std::time_t now = std::time(nullptr);
    EXPECT_EQ(with_code(DEXEC(line.data(), 11, words.data(), nullptr, nullptr, nullptr, nullptr, nullptr)),
              "0 E");
    EXPECT_GE(words[4], std::localtime(&now)->tm_yday + 1);
}

TEST_F(Services, DslineNamesEachMistake) {
    start();
    EXPECT_TRUE(passes(R"(DSLINE ;CLOSE => 0 warning=1398
        DSLINE RSYS1000;OPEN;CLOSE => 1301
        DSLINE => 1302
        DSLINE #L256 => 1303
        DSLINE #L7 => 1304
        DSLINE RSYS1000;FAST => 1305
        DSLINE RSYS1000;QUIET;QUIET => 1306
        DSLINE RSYS1000;LINEBUF => 1307
        DSLINE RSYS1000;PHNUM=ABC => 1308
        DSLINE RSYS1000;LOCID=A => 1311
        DSLINE RSYS1000;LOCID=(1,256) => 1314
        DSLINE NOWHERE => 1317
        DSLINE @ => 1322
        DSLINE THERE;QUIET => 0 text=""
        REMOTE TI)"));
}

TEST_P(OnCarrier, DscontrolShutsAndOpens) {
    start(GetParam());
    const auto user = start_program("DSLINE RSYS1000");
    EXPECT_TRUE(passes(R"(DSCONTROL RSYS1000;SHUT
        DSLINE RSYS1000 => 240
        DSCONTROL RSYS1000 => 4105
        DSCONTROL RSYS1000;RETRY=256 => 4148
        DSCONTROL NOWHERE;SHUT => 4102)"));
    // Bisync lets its users finish.
    user->write(GetParam() >= Carrier::Bisync ? "REMOTE TI\n" : "REMOTE TI => 240\n");
    EXPECT_EQ(user->finish().status, 0);
    EXPECT_TRUE(passes(R"(DSCONTROL RSYS1000;OPEN,SLAVE
        DSLINE RSYS1000 => 240
        DSCONTROL RSYS1000;OPEN,MASTER;RETRY=3
        retry 10 DSLINE RSYS1000
        REMOTE TI)"));
}

TEST_P(OnCarrier, APeerThatDiesGivesAnErrorAndNoHang) {
    start(GetParam(), "guests = true\n", GetParam() == Carrier::Serial ? "timeout = 0.3\nretries = 2" : "");
    const auto user = start_program("DSLINE RSYS1000\nfile = DCRET KEPT 3 1");
    other_node->signal(SIGKILL);
    std::exchange(other_node, nullptr)->finish();
    user->write("DWRIT file more => 243|246|250\nDSLINE ;CLOSE\n");
    const Result result = user->finish();
    EXPECT_EQ(result.status, 0) << result.err;
}

TEST_F(Services, AMessageLongerThanTheLineBufferIsContinued) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "recording a line needs pcapng";
    const std::string capture = folder + "/line.pcapng";
    start(Carrier::Bisync, "guests = true\n", "record = '" + capture + "'");
    EXPECT_TRUE(passes(
        "DSLINE RSYS1000;LINEBUF=304\nslave = POPEN RSYS1000 DSTES bufsize=1000\nPWRITE slave \"ab\"*1000"));
    EXPECT_EQ(nsscope({"packets", capture, "-Y", "nsref.length > 400", "-e", "nsref.length", "-e",
                       "nsref.continued"})
                  .out,
              "608\t1\n608\t1\n608\t1\n");
    const Words calls = columns({"calls", capture}, {"call", "length", "result"});
    EXPECT_EQ(std::count(calls.begin(), calls.end(), "PWRITE 2000 0"), 1);
}

}  // namespace
}  // namespace nsscope::test::ipc
