// The services start programs and open files for remote callers. Each rule that limits them is seen to
// refuse.
#include <filesystem>
#include <fstream>
#include <set>

#include "tests/endpoint/support/services.hpp"

namespace nsscope::test::ipc {
namespace {

namespace fs = std::filesystem;

class Safety : public Services {
protected:
    /// A plain socket that THERE has greeted.
    PlainSocket greeted(int port) {
        PlainSocket caller = PlainSocket::connect(there, port);
        EXPECT_EQ(frame_from(caller).substr(2, 7), "NSRF\x01\0\x01"s);
        return caller;
    }
    static std::string frame_from(const PlainSocket& peer) {
        const std::string length = peer.receive(2);
        return length.size() < 2 ? "" : length + peer.receive(Reader(bytes_of(length)).u16() - 2U);
    }
};

TEST_F(Safety, NothingIsServedUntilConfigured) {
    start_node();
    start_other_node();
    EXPECT_THROW(PlainSocket::connect(there, 1540), std::runtime_error);
    EXPECT_THROW(PlainSocket::connect(there, 1542), std::runtime_error);
    EXPECT_TRUE(passes("DSLINE THERE => 249\nRPMCREATE DOZE THERE => 111\nRPMCREATE DOZE => 108"));
}

TEST_F(Safety, EachServiceIsTurnedOnByItself) {
    start(Carrier::Tcp, "services = ['rfa']\nguests = true\n");
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000
        DSTAT
        POPEN RSYS1000 JSLAV => 216
        DEXEC RSYS1000 time => DS06
        REMOTE TI => 1316
        RPMCREATE DOZE THERE logon=RON.DS password=SESAME => 111)"));
    EXPECT_TRUE(passes("DSLINE 94\nREMOTE HELLO RON.DS/SESAME\nDSTAT => -18", "THERE"));
}

TEST_F(Safety, OnlyListedProgramsStartAndNeverThroughAShell) {
    start();
    const std::string mark = folder + "/mark";
    for (const std::string& name :
         {"/bin/sh"s, "../DOZE"s, "JSLAV"s, "DOZE;touch " + mark, "$(touch " + mark + ")"}) {
        EXPECT_TRUE(passes("RPMCREATE \"" + name + "\" THERE logon=RON.DS password=SESAME => 7")) << name;
    }
    EXPECT_TRUE(
        passes("DSLINE RSYS1000\nPOPEN RSYS1000 sh => 209\nDEXEC RSYS1000 schedule sh => SC05\nREMOTE "
               "RU,/bin/sh => 1316\n"
               "REMOTE RU,DOZE,`touch " +
               mark + "` => 1316"));
    EXPECT_FALSE(fs::exists(mark));
}

TEST_F(Safety, ALogonIsNeededAndAFailureIsSlowed) {
    start(Carrier::Tcp, "");
    const auto began = std::chrono::steady_clock::now();
    EXPECT_TRUE(passes(R"(DSLINE RSYS1000
        DSTAT => 227
        POPEN RSYS1000 JSLAV => 227
        REMOTE TI => 227
        REMOTE HELLO RON.DS/sesame => 1316
        RPMCREATE DOZE THERE logon=NOBODY.DS password=SESAME => 6
        REMOTE HELLO RON.DS/SESAME
        DSTAT
        REMOTE BYE
        DSTAT => 227)"));
    EXPECT_GE(std::chrono::steady_clock::now() - began, std::chrono::seconds(3));
}

TEST_F(Safety, HashesAreSaltedAndAPlainPasswordIsRefused) {
    const auto hash = [] { return run({program_path("nsnode"), "hash"}, "SESAME\n").out; };
    const std::string first = hash();
    EXPECT_TRUE(first.starts_with("hash = '$argon2id$")) << first;
    EXPECT_NE(first, hash());
    EXPECT_EQ(run({program_path("nsnode"), "hash"}, std::string(65, 'x')).status, 2);
    EXPECT_EQ(run({"sh", "-c", program_path("nsnode") + " hash >/dev/full"}, "SESAME").status, 1);
    const Result result = run({program_path("nsnode"), "serve", "--services",
                               write_file("services.toml", "[[user]]\nname = 'A.B'\nhash = 'SESAME'")});
    EXPECT_EQ(result.status, 2);
    EXPECT_TRUE(contains(result.err, "line 3") && contains(result.err, "nsnode hash")) << result.err;
}

TEST_F(Safety, NoNameLinkOrOptionLeavesTheDirectory) {
    start();
    EXPECT_TRUE(passes("DSLINE RSYS1000\nDCRET VICTIM 3 1"));
    const std::string outside = folder + "/outside";
    fs::rename(files + "/1-VICTIM.rfa", outside);
    const std::string before = read_file(outside);
    for (const char* name : {"/1-SOFT.rfa", "/soft"}) fs::create_symlink(outside, files + name);
    for (const char* name : {"/1-HARD.rfa", "/hard"}) fs::create_hard_link(outside, files + name);
    fs::create_symlink(folder + "/absent", files + "/1-LOOSE.rfa");
    fs::create_symlink(outside, files + "/.draft");
    std::string script = R"(DSLINE RSYS1000
        DOPEN SOFT => -6
        DOPEN HARD => -6
        DPURG SOFT => -6
        DCRET LOOSE 3 1 => -2
        DCRET "../X" 3 1
        DCRET ".." 3 1
        DCRET "/X" 3 1
        DCRET "A\x00B" 3 1
    )";
    for (const std::string& name : {"../outside"s, outside, "soft"s, "hard"s, "1-A.rfa"s}) {
        for (const char* option : {"stdin", "stdlist"}) {
            script += joined(
                {"RPMCREATE DOZE THERE logon=RON.DS password=SESAME ", option, "=\"", name, "\" => 18\n"});
        }
    }
    EXPECT_TRUE(passes(script));
    EXPECT_EQ(read_file(outside), before);
    EXPECT_EQ(std::distance(fs::directory_iterator(folder), {}), 2);
    EXPECT_TRUE(fs::exists(files + "/1-%2e%2e%2fX.rfa"));
}

TEST_F(Safety, AChildCannotBeGivenAUnitsFile) {
    start();
    // The printer's file, by another way into the directory.
    std::ofstream(files + "/kept") << "KEEP";
    fs::create_symlink(files + "/kept", folder + "/printer");
    EXPECT_TRUE(passes("RPMCREATE DOZE THERE logon=RON.DS password=SESAME stdlist=kept => 18"));
    EXPECT_EQ(read_file(files + "/kept"), "KEEP");
}

TEST_F(Safety, NorAListedProgramsScript) {
    std::ofstream(files + "/script") << "exit";
    list_program("RUN", files + "/script");
    start();
    EXPECT_TRUE(passes("RPMCREATE DOZE THERE logon=RON.DS password=SESAME stdlist=script => 18"));
}

TEST_F(Safety, ARefusedChildLeavesItsOutputFileAlone) {
    start(Carrier::Tcp, "children = 1\n");
    std::ofstream(files + "/kept") << "KEEP";
    const std::string create = "RPMCREATE DOZE THERE logon=RON.DS password=SESAME dependent";
    EXPECT_TRUE(passes(joined({create, "\n", create, " stdlist=kept => 9"})));
    EXPECT_EQ(read_file(files + "/kept"), "KEEP");
}

TEST_F(Safety, LogonsThatNobodyWaitsForHoldNobodyUp) {
    start();
    // Each that was checked would double the penalty.
    const std::string wrong = "RPMCREATE DOZE THERE logon=RON.DS password=WRONG logon_ms=100 => 107\n";
    std::string script;
    for (int i = 0; i < 7; ++i) script += wrong;
    EXPECT_TRUE(
        passes(script + "RPMCREATE DOZE THERE logon=RON.DS password=SESAME logon_ms=25000 dependent"));
}

TEST_F(Safety, ACallerThatGreetsStillCounts) {
    start(Carrier::Tcp, "connections = 1\n");
    const PlainSocket first = greeted(1540);
    first.send(from_hex("0010 4e535246 01 00 01 00 0000 0000 0000 0010 4e535246 01 00 06 00 0001 0000 0000"));
    EXPECT_NE(frame_from(first), "");
    const PlainSocket second = greeted(1540);
    EXPECT_EQ(first.ending(), "FIN");
}

TEST_F(Safety, TheNodesOwnCallsDoNotCount) {
    start(Carrier::Tcp, "connections = 1\n");
    EXPECT_TRUE(passes("RPMCREATE DOZE dependent", "THERE"));
}

TEST_F(Safety, DescriptorsAreRandomAndChildrenAreLimited) {
    start(Carrier::Tcp, "children = 8\n");
    std::vector<std::string> descriptors(9, std::string(16, '\0'));
    const std::uint32_t flags = RPM_DEPENDENT;
    for (std::string& each : descriptors) {
        EXPECT_EQ(
            RPMCREATE("DOZE", 4, "THERE", 5, "RON.DS", 6, "SESAME", 6, &flags, nullptr, each.data(), nullptr),
            &each == &descriptors.back() ? 9 : 0);
    }
    // No byte is fixed, as one of a counter or a clock would be.
    for (std::size_t place = 0; place < 16; ++place) {
        std::set<char> values;
        for (const std::string& each : descriptors) values.insert(each[place]);
        EXPECT_GT(values.size(), 3);
    }
    descriptors[0][15] ^= 1;
    EXPECT_EQ(RPMKILL(descriptors[0].data(), "THERE", 5, nullptr), 8);
}

TEST_F(Safety, ConnectionsAreLimitedAndTheIdleGoFirst) {
    start(Carrier::Tcp, "connections = 2\n");
    const PlainSocket idle = greeted(1540);
    const std::string create = "RPMCREATE DOZE THERE logon=RON.DS password=SESAME dependent";
    const auto user = start_program(joined({create, "\n", create, "\n", create, " => 1|111"}));
    EXPECT_EQ(idle.receive(1), "");
}

TEST_F(Safety, AMessageThatIsTooLongOrNoMessageEndsTheConnection) {
    start();
    std::string endless;
    for (int i = 0; i < 17; ++i) {
        endless += from_hex("03f4 4e535246 01 00 06 20 0001") + std::string(1000, 'x');
    }
    for (const std::string& bytes :
         {endless, from_hex("ffff 4e535246 01 00 06 00 0001"), "GET / HTTP/1.0\r\n\r\n"s,
          from_hex("0010 4e535246 01 00 06 00 0001 ffff ffff")}) {
        const PlainSocket caller = greeted(1540);
        caller.send(bytes);
        EXPECT_EQ(caller.receive(1), "");
    }
    EXPECT_TRUE(passes("DSLINE RSYS1000\nREMOTE TI"));
}

TEST_F(Safety, AServerThatDoesNotGreetIsSentNothing) {
    start_node("", "greeting_timeout = 0.3");
    for (const auto& [port, call] : {std::pair(1540, "DSLINE THERE => 221|243"),
                                     {1542, "RPMCREATE DOZE THERE logon=RON.DS password=SESAME => 111"}}) {
        const PlainSocket listener = PlainSocket::listen(there, port);
        for (const std::string& opening : {""s, "\x00\x10some other hello"s}) {
            auto result = meanwhile([script = call] { return other_program(script); });
            const PlainSocket server = listener.accept();
            server.send(opening);
            EXPECT_EQ(server.receive(1), "");
            const Result done = result.get();
            EXPECT_EQ(done.status, 0) << done.err;
        }
    }
}

TEST_F(Safety, NorIsAnX25SocketOrABisyncStation) {
    start_node("",
               "greeting_timeout = 0.3\n[[line]]\nname = 'X'\ncarrier = 'x25'\nnode = 'THERE'\n"
               "[[line]]\nname = 'B'\ncarrier = 'bisync'\ntimeout = 0.3\nretries = 1\nconnect = '" +
                   there + ":2703'");
    const PlainSocket gateway = PlainSocket::listen(there, 1998);
    const PlainSocket modem = PlainSocket::listen(there, 2703);
    auto result = meanwhile([] { return passes("DSLINE X => 243\nDSLINE B => 243"); });
    const PlainSocket tunnel = gateway.accept();
    tunnel.send_packet(tunnel.packet().substr(0, 4) + "0f");
    EXPECT_EQ(tunnel.packet().substr(4, 2), "13");
    const PlainSocket station = modem.accept();
    EXPECT_EQ(station.receive(4), "\x16\x16\x05\xff");
    station.send("\x16\x16\x10\x30\xff");
    EXPECT_EQ(station.receive(100), "\x16\x16\x04\xff");
    EXPECT_TRUE(result.get());
}

TEST_F(Safety, TheFormatIsAsItsPageSays) {
    start();
    const PlainSocket caller = greeted(1540);
    const Words page = lines(read_file(source_path("docs/reference-format.md")));
    int exchanged = 0;
    for (const std::string& line : page) {
        if (line.starts_with("> ")) caller.send(from_hex(line.substr(2)));
        if (!line.starts_with("< ")) continue;
        EXPECT_EQ(to_hex(bytes_of(frame_from(caller))), squeezed(line.substr(2)));
        ++exchanged;
    }
    EXPECT_EQ(exchanged, 2);
}

TEST_F(Safety, WhatACommandCannotDoLeavesNoTrace) {
    start();
    const Result result = other_program(
        "DSLINE RSYS1000\nDSLINE RSYS1000;EXCLUSIVE => 241\nREMOTE HELLO,RON.DS/SESAME\nREMOTE DN,,9 => "
        "1316\nREMOTE IO",
        "HERE");
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_TRUE(contains(result.out, "LU #6")) << result.out;
    EXPECT_FALSE(contains(result.out, "LU #9") || contains(result.out, "SESAME")) << result.out;
}

}  // namespace
}  // namespace nsscope::test::ipc
