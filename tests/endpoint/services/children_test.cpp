// What an RPM child is given: its argument, its environment and its terminal. Also the environments of
// DSLINE.
#include <asm/termbits.h>
#include <fcntl.h>
#include <sys/ioctl.h>

#include <filesystem>

#include "tests/endpoint/support/services.hpp"

namespace nsscope::test::ipc {
namespace {

constexpr const char* said_hello = "DSLINE RSYS1000\nREMOTE HELLO RON.DS/SESAME\n";

/// The script is in a file, so that the shell's standard input is the terminal's.
std::unique_ptr<Process> parent_with(const std::string& script) {
    return std::make_unique<Process>(Words{"sh", "-c", R"("$0" shell --node HERE "$1"; echo status $?; cat)",
                                           program_path("nsnode"), write_file("parent.ipc", script)});
}

TEST_F(Services, AChildGetsItsInfoAsAnArgumentAndACleanEnvironment) {
    const std::string script =
        write_file("show", "#!/bin/sh\necho \"$#:$1:$NETIPC_INFO:$NODE_SECRET:$OWN:${PATH:+path}\"\n");
    std::filesystem::permissions(script, std::filesystem::perms::owner_all);
    const std::string show = "[[program]]\npath = '" + script + "'\nservices = ['rpm']\n";
    setenv("NODE_SECRET", "hush", 1);
    start_node("", "services = ['rpm']\ndirectory = '" + files + "'\n" + show + "name = 'PLAIN'\n" + show +
                       "name = 'NEVER'\ninfo_argument = false\nenvironment = ['NODE_SECRET', 'OWN=1=2']\n" +
                       show + "name = 'LISTED'\narguments = ['60']\n" + show +
                       "name = 'ALWAYS'\narguments = ['60']\ninfo_argument = true\n");
    unsetenv("NODE_SECRET");
    const auto shown = [&](const std::string& program, const std::string& info) {
        const std::uint32_t flags = RPM_WAIT;
        EXPECT_EQ(
            RPMCREATE(
                program.data(), static_cast<std::int32_t>(program.size()), nullptr, 0, nullptr, 0, nullptr, 0,
                &flags,
                Opt{{22011, info + "rest"}, {22012, word(static_cast<unsigned>(info.size()))}, {22009, "out"}}
                    .get(),
                nullptr, nullptr),
            0);
        return read_file(files + "/out");
    };
    EXPECT_EQ(shown("PLAIN", "a b;$(id)"), "1:a b;$(id):a b;$(id):::path\n");
    EXPECT_EQ(shown("PLAIN", ""), "0:::::path\n");
    EXPECT_EQ(shown("PLAIN", "--force"), "0::--force:::path\n");
    EXPECT_EQ(shown("ALWAYS", "--force"), "2:60:--force:::path\n");
    EXPECT_EQ(shown("LISTED", "nightly"), "1:60:nightly:::path\n");
    EXPECT_EQ(shown("NEVER", "a"), "0::a:hush:1=2:path\n");
}

TEST_F(Services, AChildOfAHelloSessionHasItsParentsTerminal) {
    list_command("ASK",
                 "printf \"name? \"; read name; echo \"hello $name\" >&2; seq 20000; echo $(head -n 1)");
    list_command("LATE", "sleep 0.2; echo late; cat; echo over >" + folder + "/over");
    start();
    const auto parent = parent_with(
        said_hello + "RPMCREATE ASK RSYS1000 wait\nRPMCREATE ASK THERE logon=RON.DS password=SESAME wait\n"s);
    ASSERT_TRUE(parent->prints("name? "));
    parent->write("Jane\nsecond\nthe parent's own\n");
    const std::string out = parent->finish().out;
    EXPECT_TRUE(contains(out, "name? hello Jane\n1\n2\n") && contains(out, "\n19999\n20000\nsecond\nok") &&
                out.ends_with("status 0\nthe parent's own\n"))
        << out.substr(0, 400);
    // The second child had a logon of its own, and so no terminal.
    EXPECT_EQ(out.find("name? "), out.rfind("name? "));

    // It is heard while its parent does something else, and reads the end of its input once the parent has
    // gone.
    const auto busy =
        parent_with(said_hello + "RPMCREATE LATE RSYS1000\nc = IPCCREATE address=31000\nIPCRECVCN c\n"s);
    ASSERT_TRUE(busy->prints("late\n"));
    busy->write("typed\n");
    ASSERT_TRUE(busy->prints("typed\n"));
    const PlainSocket caller = PlainSocket::connect(here, 31000);
    EXPECT_EQ(written("over"), "over\n");
}

TEST_F(Services, AChildThatReadsNothingTakesNoInput) {
    list_command("MUTE", "sleep 0.3; echo done");
    start();
    const Result result = other_program(said_hello + "RPMCREATE MUTE RSYS1000 wait\n"s +
                                        std::string(20000, '\n') + "print last\n");
    EXPECT_TRUE(contains(result.out, "done\nok") && result.out.ends_with("last\n"))
        << result.out << result.err;
}

TEST_F(Services, AUserHasNoPasswordOnlyOnPurpose) {
    const std::string user = "services = ['rpm']\n[[user]]\nname = 'OPEN.DOOR'\n";
    for (const char* keys : {"", "no_password = false", "no_password = true\nhash = '$argon2id$'"}) {
        const Result result =
            run({program_path("nsnode"), "serve", "--services", write_file("bad.toml", user + keys)});
        EXPECT_TRUE(result.status == 2 && contains(result.err, "either a hash")) << result.err;
    }
    start_node();
    start_other_node(
        user + "no_password = true\n[[program]]\nname = 'TRUE'\npath = '/bin/true'\nservices = ['rpm']\n");
    EXPECT_TRUE(other_node->prints("OPEN.DOOR needs no password"));
    // An environment needs no DS line, which this node does not serve.
    const auto server = start_program("c = IPCCREATE\nIPCNAME c PRICES", "THERE");
    EXPECT_TRUE(passes(R"(DSLINE REMNODE=THERE;LOGON=OPEN.DOOR
        RPMCREATE TRUE REMNODE wait
        IPCLOOKUP PRICES REMNODE
        DSLINE REMNODE=HERE => any
        RPMCREATE TRUE REMNODE wait
        DSLINE REMNODE;CLOSE
        IPCLOOKUP PRICES REMNODE => 40
        RPMCREATE TRUE THERE logon=SHUT.DOOR => 6)"));
}

TEST_F(Services, AnEnvironmentOpensItsLineWhenItIsFirstUsed) {
    start();
    EXPECT_TRUE(
        passes("DSLINE FINANCE=THERE\nREMOTE HELLO RON.DS/SESAME\nslave = POPEN FINANCE JSLAV\nPCLOSE "
               "slave\nDSLINE FINANCE;CLOSE"));
}

TEST_F(Services, ASerialLineRunsAtTheSpeedsOfItsDay) {
    start(Carrier::Serial);
    const endpoint::Handle port(open(relay->device(0).c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC));
    for (const unsigned characters : {7000U, 250U}) {
        EXPECT_TRUE(passes("DSCONTROL RSYS1000;OPEN,SPEED=" + std::to_string(characters)));
        termios2 modes{};
        ASSERT_EQ(ioctl(port.get(), TCGETS2, &modes), 0);
        EXPECT_EQ(modes.c_ospeed, 8 * characters);
    }
}

}  // namespace
}  // namespace nsscope::test::ipc
