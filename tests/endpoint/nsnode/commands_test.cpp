// nsnode's shell and echo servers, and the library as a shop would build against it.
#include <sys/socket.h>

#include <filesystem>

#include "tests/endpoint/support/xot_peer.hpp"
#include "tests/support/random.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test::ipc {
namespace {

using Shell = Netipc;
using Echo = Netipc;
using Samples = Netipc;

TEST_F(Shell, RunsAScriptAndShowsEachResult) {
    start_node();
    const Result result = other_program(R"(call = IPCCREATE tcp address=31000  # a comment
o = INITOPT 1
ADDOPT o 0 3 2000
dest = IPCDEST localhost 31000
vc = IPCCONNECT dest opt=$o
IPCRECV vc
repeat 2 IPCSEND vc "a\x1b\"" x"00" "b":3 "c"*2
ipccontrol call nowait
IPCRECVCN call
other = IOWAIT => 0 descriptor=call
IPCRECV other 18 exactly => 0 urgent=0
IPCERRMSG 64
IPCLOOKUP NOBODY => 37|40
)");
    EXPECT_EQ(result.status, 0) << result.err;
    for (const char* line : {R"(ok record=x"000a00010003000c0002000007d0")",
                             R"(ok data="a\x1b\"\x00b  cca\x1b\"\x00b  cc" length=18 more=1)",
                             "ok msg=\"Peer aborted (SOCKERR 64)\"",
                             "> IPCLOOKUP NOBODY => 37|40\nSOCKERR 37, No such name\n"}) {
        EXPECT_TRUE(contains(result.out, line)) << result.out;
    }
}

TEST_F(Shell, TakesIpcintsAbbreviations) {
    start_node();
    const Result result = other_program(R"(call = CR tcp address=31000 => 0
NAME call HERE => 0
NAMERASE HERE => 0
dest = DEST localhost 31000
vc = cn dest
R vc => 0
other = RCN call
GIVE other GIFT => 0
other = GET GIFT
S vc "hello" => 0
CTR other nowait => 0
R other
WAIT => 0 data="hello"
R other
NOWAIT
CHECK vc => 0
ERR 64 => 0
SHUT vc => 0
E
print not reached
)");
    EXPECT_EQ(result.status, 0) << result.out << result.err;
    EXPECT_TRUE(contains(result.out, "Peer aborted"));
    EXPECT_FALSE(contains(result.out, "not reached"));
}

TEST_F(Shell, StopsWhereAResultDiffers) {
    const Result result = other_program("IPCERRMSG 0\nIPCLOOKUP X\nprint never\n");
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(contains(result.err, "line 2: expected 0, but got SOCKERR 4") &&
                contains(result.err, "nsnode serve"))
        << result.err;
    EXPECT_FALSE(contains(result.out, "never"));
    EXPECT_TRUE(contains(other_program("OPTOVERHEAD 1 => 0 size=13").err, "expected size=13, but got 12"));
}

TEST_F(Shell, ChecksAWholeFileBeforeRunningIt) {
    for (const auto& [line, message] :
         std::map<std::string, std::string>{{"IPCSNED 1 x", "did you mean IPCSEND?"},
                                            {"IPCSEND", "VCDESC is missing"},
                                            {"IPCSEND 1 \"x", "closing quote"},
                                            {"IPCRECV 1 lenght=2", "unknown key lenght"},
                                            {"IPCGET a b", "too many"},
                                            {"x=IPCCREATE", "blanks around"}}) {
        const Result result =
            run({program_path("nsnode"), "shell", write_file("bad.ipc", "print started\n" + line)});
        EXPECT_EQ(std::pair(result.status, result.out), std::pair(2, ""s));
        EXPECT_TRUE(contains(result.err, "line 2") && contains(result.err, message)) << result.err;
    }
}

TEST_F(Shell, ReadsScriptsAsWindowsSavesThem) {
    std::string wide = "\xFF\xFE";
    for (const char letter : "print $who\r\n"s) wide += {letter, '\0'};
    for (const std::string& text : {wide, "\xEF\xBB\xBFprint $who\r\n"s, "# first\rprint $who\r"s}) {
        EXPECT_EQ(run({program_path("nsnode"), "shell", "--set", "who=me"}, text).out, "me\n");
        EXPECT_EQ(run({program_path("nsnode"), "shell", "--set", "who=me", write_file("dos.ipc", text)}).out,
                  "me\n");
    }
}

TEST_F(Shell, HasHistoryCompletionAndInterrupts) {
    Tmux terminal(quote({"env", "HOME="s + std::getenv("NETIPC_DIR"),
                         "NETIPC_DIR="s + std::getenv("NETIPC_DIR"), program_path("nsnode"), "shell"}));
    ASSERT_TRUE(terminal.shows("ipc>"));
    EXPECT_TRUE(terminal.type("listener = IPCCR")
                    .press({"Tab"})
                    .type("que")
                    .press({"Tab"})
                    .type("2")
                    .shows("listener = IPCCREATE queue=2"));
    EXPECT_TRUE(terminal.press({"Enter"}).shows("ok calldesc=1"));
    EXPECT_TRUE(terminal.press({"Up", "Enter"}).shows("ok calldesc=2"));
    EXPECT_TRUE(terminal.type("IPCRECVCN lis").press({"Tab", "Enter"}).shows("IPCRECVCN listener"));
    std::this_thread::sleep_for(std::chrono::milliseconds(300));
    EXPECT_TRUE(terminal.press({"C-c"}).shows("interrupted"));
    EXPECT_TRUE(terminal.type("quit").press({"Enter"}).shows("exit 0"));
}

TEST_F(Shell, CtrlCEndsAReceiveOnX25) {
    start_node();
    start_other_node();
    const auto server = start_program("c = IPCCREATE x25 network=X25NET address=31001", "THERE");
    server->write("IPCRECVCN c\n");
    Tmux terminal(
        quote({"env", "HOME="s + std::getenv("NETIPC_DIR"), "NETIPC_DIR="s + std::getenv("NETIPC_DIR"),
               program_path("nsnode"), "shell", "--node", "HERE"}));
    ASSERT_TRUE(terminal.shows("ipc>"));
    terminal.type(
        "c = IPCCREATE x25 network=X25NET address=31000\rd = IPCDEST THERE 31001 x25\rvc = IPCCONNECT c "
        "d\rIPCRECV vc => 0\rprint \"con\\x6eected\"\r");
    ASSERT_TRUE(terminal.shows("connected"));
    ASSERT_TRUE(terminal.type("IPCRECV vc 77\r").shows("ipc> IPCRECV vc 77"));
    std::this_thread::sleep_for(std::chrono::milliseconds(300));
    EXPECT_TRUE(terminal.press({"C-c"}).shows("interrupted"));
    EXPECT_TRUE(terminal.type("quit\r").shows("exit 0"));
}

std::unique_ptr<Process> started(const Words& command, const std::string& text) {
    auto process = std::make_unique<Process>(command);
    EXPECT_TRUE(process->prints(text));
    return process;
}

TEST_F(Echo, TcpServesMoreClientsThanMpeWould) {
    const auto echo = started({program_path("nsnode"), "echo", "--tcp", here + ":7007"}, "echoing");
    std::vector<PlainSocket> clients;
    clients.reserve(100);
    for (int i = 0; i < 100; ++i) clients.push_back(PlainSocket::connect(here, 7007));
    for (const PlainSocket& client : clients) client.send(std::to_string(client.number() + 1000));
    for (const PlainSocket& client : clients) {
        EXPECT_EQ(client.receive(4), std::to_string(client.number() + 1000));
    }
    const std::string sent(chars_of(Random().bytes(3'000'000)));
    auto back = meanwhile([&] { return clients[0].receive(sent.size()); });
    clients[0].send(sent);
    shutdown(clients[0].number(), SHUT_WR);
    EXPECT_TRUE(back.get() == sent);
    EXPECT_EQ(clients[0].ending(), "FIN");
    echo->signal(SIGTERM);
    EXPECT_EQ(echo->finish().status, 0);
}

TEST_F(Echo, X25ReturnsMessagesWholeAndRefusesOtherAddresses) {
    const auto echo =
        started({program_path("nsnode"), "echo", "--xot", here + ":2998", "--address", "7"}, "echoing");
    const PlainSocket stranger = PlainSocket::connect(here, 2998);
    stranger.send_packet("10010B 00 00 FCAA0008");
    EXPECT_EQ(stranger.packet(), "1001130040");

    const PlainSocket peer = PlainSocket::connect(here, 2998);
    peer.send_packet("14000B 00 06 420404 430202 FCAA0007");
    EXPECT_EQ(peer.packet(), squeezed("14000F 00 06 420404 430202"));
    peer.send_packet("940010" + filler(16));
    peer.send_packet("140023 00");
    EXPECT_EQ(peer.packet(), "140027");
    peer.send_packet("940002 62");
    EXPECT_EQ(joined({peer.packet(), peer.packet()}), "940050" + filler(16) + "94004262");
    peer.send_packet("14001B 0000");
    EXPECT_EQ(peer.packet(), "14001f");
    peer.send_packet("140000 63");
    EXPECT_EQ(peer.packet(), "14002063");
    echo->signal(SIGTERM);
    EXPECT_EQ(peer.packet(), "1400130000");
    const Result result = echo->finish();
    EXPECT_EQ(result.status, 0) << result.err;
}

TEST_F(Echo, AFlagOutweighsTheEnvironment) {
    start_node();
    const Result result =
        run({"env", "NETIPC_NODE=ABSENT", program_path("nsnode"), "status", "--node", "HERE"});
    EXPECT_EQ(result.status, 0) << result.err;
}

TEST_F(Echo, WrongUsageSaysWhatIsWanted) {
    const PlainSocket taken = PlainSocket::listen(here, 7007);
    for (const auto& [arguments, status, message] :
         std::vector<std::tuple<Words, int, std::string>>{{{"echo"}, 2, "--tcp"},
                                                          {{"echo", "--xot", here + ":1998"}, 2, "--address"},
                                                          {{"echo", "--tcp", "nothing"}, 2, "HOST:PORT"},
                                                          {{"echo", "--tcp", here + ":7007"}, 1, "in use"},
                                                          {{"serve", "--node", "JANE"}, 2, "--network"},
                                                          {{"status"}, 1, "nsnode serve"}}) {
        Words command = arguments;
        command.insert(command.begin(), program_path("nsnode"));
        const Result result = run(command);
        EXPECT_TRUE(result.status == status && contains(result.err, message)) << result.err;
    }
}

TEST_F(Samples, TheStockServerServes63AtOnce) {
    const auto server =
        started({"env", "NETIPC_LISTEN=" + here, program_path("sample-stock_server")}, "ready");
    std::vector<PlainSocket> clients;
    clients.reserve(63);
    for (int i = 0; i < 63; ++i) clients.push_back(PlainSocket::connect(here, 31767));
    for (const PlainSocket& client : clients) client.send("COTTER ");
    for (const PlainSocket& client : clients) client.send("PIN          ");
    for (const PlainSocket& client : clients) EXPECT_TRUE(client.receive(60).starts_with("75 in bin 2  "));
}

/// Runs a shell command in a fresh folder that has the library installed under it.
Result with_installed_library(const std::string& folder, const std::string& command) {
    std::filesystem::create_directory(folder);
    return run({"sh", "-ec",
                "cd " + folder + "; cmake --install " + program_path("..") +
                    " --component library --prefix usr >/dev/null; "
                    "export PKG_CONFIG_PATH=$(dirname $(find $PWD -name netipc.pc)); export "
                    "LD_RUN_PATH=$PKG_CONFIG_PATH/..; " +
                    command});
}

TEST_F(Samples, CobolTalksToAPlainSocket) {
    if (is_sanitized) GTEST_SKIP() << cannot_link_sanitized;
    const std::string folder = scratch_path("cobol");
    const Result built =
        with_installed_library(folder, "cobc -x -static " + source_path("samples/programs/enquiry.cob") +
                                           " $(pkg-config --libs netipc)");
    ASSERT_EQ(built.status, 0) << built.err;
    const PlainSocket listener = PlainSocket::listen(there, 31767);
    Process program({folder + "/enquiry", there, "31767", "WING NUT"});
    const PlainSocket peer = listener.accept();
    EXPECT_EQ(peer.receive(20), "WING NUT            ");
    peer.send("plenty");
    peer.send(std::string(54, ' '));
    EXPECT_EQ(peer.ending(), "RST");
    const Result result = program.finish();
    EXPECT_EQ(std::pair(result.status, result.out), std::pair(0, "WING NUT: plenty\n"s));
    // Debian 13's GnuCOBOL first warns of its own libxml.
    const std::string refusal = run({folder + "/enquiry", there, "31000", "X"}).err;
    EXPECT_TRUE(refusal.ends_with(there + ":31000: Connection refused\nPeer refused (SOCKERR 158)\n"))
        << refusal;
}

TEST_F(Samples, CBuildsWithEitherLibraryAndEitherPackageFile) {
    if (is_sanitized) GTEST_SKIP() << cannot_link_sanitized;
    const std::string source = write_file(
        "main.c",
        "#include <netipc.h>\nint main(void) { int32_t c; return IPCCREATE(3, 0, 0, 0, &c, 0); }\n");
    const std::string project =
        write_file("CMakeLists.txt",
                   "cmake_minimum_required(VERSION 3.22)\nproject(p C)\nfind_package(netipc REQUIRED)\n"
                   "foreach(l netipc netipc_static)\nadd_executable(${l} " +
                       source + ")\ntarget_link_libraries(${l} netipc::${l})\nendforeach()\n");
    const Result result = with_installed_library(
        scratch_path("c"), "cc -std=c89 -Wall -Werror " + source +
                               " $(pkg-config --cflags --libs netipc) -o shared; ./shared; ldd shared; "
                               "cc " +
                               source +
                               " $(pkg-config --cflags --libs --static netipc | sed "
                               "s/-lnetipc/-l:libnetipc.a/) -o static; ./static; "
                               "cp " +
                               project +
                               " CMakeLists.txt; cmake -S . -B b -DCMAKE_PREFIX_PATH=$PWD/usr; cmake --build "
                               "b; b/netipc; b/netipc_static");
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_TRUE(contains(result.out, "libnetipc.so.1") && !contains(result.out, "wireshark") &&
                !contains(result.out, "wiretap"))
        << result.out;
}

}  // namespace
}  // namespace nsscope::test::ipc
