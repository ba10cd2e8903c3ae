// nsnode replay and nsnode load, against plain sockets, GnuCOBOL and each other.
#include <poll.h>

#include <bit>
#include <csignal>
#include <filesystem>

#include "tests/endpoint/support/services.hpp"
#include "tests/endpoint/support/xot_peer.hpp"
#include "tests/support/analysis.hpp"

namespace nsscope::test::ipc {
namespace {

Words operator+(Words left, const Words& right) {
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

constexpr const char* old_node = "[[node]]\nname = 'OLD'\naddresses = ['127.0.0.99']\nos = 'mpe-v'\n";

Words nsnode(const Words& arguments) { return Words{program_path("nsnode")} + arguments; }

class Traffic : public Netipc {
protected:
    /// Two requests, each with a reply of CODE, TOTAL and STAMP.
    static std::string dialogue(Duration pause = {}) {
        Trace trace;
        TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
        tcp.open().send(Caller, text("ask1")).send(Called, text("OK0")).send(Called, text("42aa"));
        trace.wait(pause);
        tcp.send(Caller, text("ask2")).send(Called, text("OK007bb")).ack(Caller).reset(Caller);
        return save(trace);
    }

    Result replay_against(const Words& replies, const Words& options = {},
                          const std::string& capture = dialogue()) {
        Process replay(nsnode({"replay", capture, "--circuit", "0", "--to", place}) + options);
        PlainSocket peer = listener.accept();
        for (std::size_t i = 0; i < replies.size(); ++i) {
            EXPECT_EQ(peer.receive(4), "ask" + std::to_string(i + 1));
            // The turns are kept: nothing more comes before the reply.
            EXPECT_FALSE(peer.is_ready(POLLIN, 30));
            peer.send(replies[i]);
        }
        return replay.finish();
    }

    JsonRow load(const Words& options, int status = 0) {
        const Result result = run(nsnode({"load", "--rate", "0", "--format", "json"}) + options);
        EXPECT_EQ(result.status, status) << result.out << result.err;
        return json_rows(result.out).at(0);
    }

    const std::string place = there + ":31000";
    PlainSocket listener = PlainSocket::listen(there, 31000);
    const Words layout{
        "--layout", write_file("reply.cpy", "01 REPLY. 05 CODE PIC XX. 05 TOTAL PIC 999. 05 STAMP PIC XX."),
        "--record", "REPLY,from=called"};
};

TEST_F(Traffic, ReplayAgainstAFaithfulServerExits0) {
    const Result result = replay_against({"OK042aa", "OK007bb"});
    EXPECT_EQ(result.status, 0);
    EXPECT_EQ(result.out, "match: 2 messages sent, 2 replies compared, 0 differences\n");
}

TEST_F(Traffic, ReplayTakesACircuitFromAFolderOfFiles) {
    const std::string folder = scratch_folder("rotated");
    ASSERT_EQ(run({"editcap", "-F", "pcap", "-c", "2", dialogue(), folder + "/part.pcap"}).status, 0);
    const Result result = replay_against({"OK042aa", "OK007bb"}, {}, folder);
    EXPECT_EQ(result.out, "match: 2 messages sent, 2 replies compared, 0 differences\n") << result.err;
}

TEST_F(Traffic, ReplayNamesTheFieldThatChanged) {
    const Result result = replay_against({"OK042xx", "OK008yy"}, layout + Words{"--ignore", "stamp"});
    EXPECT_EQ(result.status, 1);
    EXPECT_EQ(result.out,
              "reply 2, frame 8, differs:\n    REPLY, TOTAL: recorded 7, received 8\nNO MATCH: 2 messages "
              "sent, 2 replies compared, 1 difference\n");
    EXPECT_EQ(replay_against({"OK042xx", "OK008yy"}, layout + Words{"--ignore", "STAMP,TOTAL"}).status, 0);
    const Result slip =
        run(nsnode({"replay", dialogue(), "--circuit", "0", "--to", place, "--ignore", "STMP"}) + layout);
    EXPECT_TRUE(slip.status == 2 && contains(slip.err, "did you mean STAMP?"));
}

TEST_F(Traffic, ReplayTellsOfRepliesThatAreLongShortOrMissing) {
    const Result longer = replay_against({"OK042aa!", "OK007bb"});
    EXPECT_EQ(lines(longer.out),
              (Words{"reply 1, frame 5, differs:", "    from offset 7; 7 bytes recorded, 8 received",
                     "    recorded \"OK042aa\"", "    received \"OK042aa!\"",
                     "NO MATCH: 2 messages sent, 2 replies compared, 1 difference"}));
    const Result shorter = replay_against({"OK0"}, layout + Words{"--timeout", "0.5"});
    EXPECT_EQ(shorter.status, 1);
    EXPECT_TRUE(contains(shorter.out, "3 bytes received that make no whole record") &&
                contains(shorter.out, "stopped at frame 5: nothing more came in 0.5 s"))
        << shorter.out;
}

TEST_F(Traffic, ReplayStandsInForTheCalledSide) {
    Process stand_in(
        nsnode({"replay", dialogue(), "--circuit", "0", "--listen", here + ":31000", "--repeat", "2"}));
    ASSERT_TRUE(stand_in.prints("listening"));
    for (const char* second : {"ask2", "ask3"}) {
        const PlainSocket caller = PlainSocket::connect(here, 31000);
        caller.send("ask1");
        EXPECT_EQ(caller.receive(7), "OK042aa");
        caller.send(second);
        EXPECT_EQ(caller.receive(7), "OK007bb");
    }
    const Result result = stand_in.finish();
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(result.out.find("\nmatch:") < result.out.find("request 2, frame 7, differs")) << result.out;
}

TEST_F(Traffic, ReplayKeepsRecordedPausesOnlyWhenAsked) {
    for (const bool recorded : {true, false}) {
        Process replay(nsnode({"replay", dialogue(1h), "--circuit", "0", "--to", place, "--timing",
                               recorded ? "recorded" : "fast"}));
        const PlainSocket peer = listener.accept();
        EXPECT_EQ(peer.receive(4), "ask1");
        peer.send("OK042aa");
        EXPECT_EQ(peer.is_ready(POLLIN, recorded ? 300 : 20000), !recorded);
    }
}

TEST_F(Traffic, ReplayOnX25InLiteralPackets) {
    Trace trace;
    LapbLine line(trace);
    X25Dialogue(line.start().carrier())
        .call_socket(31001)
        .accept()
        .data(Caller, text("q"), {.qualified = true})
        .message(Called, text("abc"), 2)
        .interrupt(Caller, 7)
        .reset(Called, 0, 1)
        .clear(Caller, 0, 100);
    const std::string capture = save(trace);
    Process replay(nsnode({"replay", capture, "--circuit", "0", "--to", place}));
    const PlainSocket peer = listener.accept();
    const std::string call = peer.packet();
    EXPECT_TRUE(contains(call, "0b883110203031102010") && call.ends_with("fcaa7919")) << call;
    peer.send_packet("10010F");
    EXPECT_EQ(peer.packet(), "90010071");
    peer.send_packet("100120 616263");
    EXPECT_EQ(peer.packet(), "10012307");
    peer.send_packet("100127");
    peer.send_packet("10011B 0001");
    EXPECT_EQ(peer.packet(), "10011f");
    EXPECT_EQ(peer.packet(), "1001130064");
    peer.send_packet("100117");
    EXPECT_EQ(replay.finish().status, 0);

    Process stand_in(nsnode({"replay", capture, "--circuit", "0", "--listen", "--to", here + ":1998"}));
    ASSERT_TRUE(stand_in.prints("listening for X.25"));
    EXPECT_EQ(run(nsnode({"replay", capture, "--circuit", "0", "--to", here + ":1998"})).status, 0);
    EXPECT_EQ(stand_in.finish().status, 0);
}

TEST_F(Traffic, NothingIsSentWithoutATargetOrFromAFlawedCircuit) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
    tcp.open().send(Caller, text("lost"));
    trace.lose_last();
    tcp.send(Caller, text("seen")).ack(Called);
    const std::vector<std::pair<Words, std::string>> cases{
        {{"replay", dialogue(), "--circuit", "0"}, "name one place"},
        {{"load"}, "name the peer"},
        {{"load", "--service", "rfa"}, "--line"},
        {{"replay", dialogue(), "--circuit", "1", "--to", place}, "no circuit 1"},
        {{"replay", save(trace), "--circuit", "0", "--to", place}, "half a record"},
        {{"replay", sample(), "--circuit", "4", "--to", place}, "only carries"},
        {{"replay", source_path("samples/nodes/ds-tcp.pcap"), "--circuit", "0", "--to", place}, "own format"},
        {{"load", "--to", place, "--fault", "fire"}, "a fault is"},
        {{"load", "--to", place, "--size", "0"}, "a size is"}};
    for (const auto& [arguments, message] : cases) {
        const Result result = run(nsnode(arguments));
        EXPECT_TRUE(result.status == 2 && contains(result.err, message)) << result.err;
    }
    if (read_file("/proc/sys/net/ipv4/tcp_sack") != "0\n") {
        for (const Words& command : {Words{"load"}, {"replay", dialogue(), "--circuit", "0"}}) {
            const Result result = run(nsnode(command + Words{"--to", place, "--peer-os", "mpe-v"}));
            EXPECT_TRUE(result.status == 1 && contains(result.out + result.err, "runs MPE V"));
        }
    }
    EXPECT_FALSE(listener.is_ready(POLLIN, 0));
}

TEST_F(Traffic, ARunningNodesMarkOfMpeVOutweighsTheFlag) {
    if (read_file("/proc/sys/net/ipv4/tcp_sack") == "0\n") GTEST_SKIP() << "this machine is safe for MPE V";
    const auto refuses = [&](const Words& arguments) {
        const Result result = run(nsnode(arguments + Words{"--peer-os", "other"}));
        return result.status == 1 && contains(result.out + result.err, "127.0.0.99 runs MPE V");
    };
    EXPECT_TRUE(refuses({"load", "--to", "OLD:31000", "--network", write_file("old.toml", old_node)}));
    start_node(old_node);
    EXPECT_TRUE(refuses({"load", "--to", "127.0.0.99:31000"}));
    EXPECT_TRUE(refuses({"load", "--to", "127.0.0.99:1998", "--address", "31000"}));
    EXPECT_TRUE(refuses({"replay", dialogue(), "--circuit", "0", "--to", "127.0.0.99:31000"}));
}

TEST_F(Traffic, AMarkOfMpeVHoldsWhenTheNetworkFileIsAPipe) {
    if (read_file("/proc/sys/net/ipv4/tcp_sack") == "0\n") GTEST_SKIP() << "this machine is safe for MPE V";
    const Words through_a_pipe{"sh", "-c", R"(cat | "$@" --peer-os other --network /dev/stdin)", "sh"};
    for (const Words& command :
         {Words{"load"}, {"load", "--address", "31000"}, {"replay", dialogue(), "--circuit", "0"}}) {
        const Result result = run(through_a_pipe + nsnode(command + Words{"--to", "OLD:31000"}), old_node);
        EXPECT_EQ(result.status, 1);
        EXPECT_TRUE(contains(result.out + result.err, "127.0.0.99 runs MPE V")) << result.out << result.err;
    }
}

TEST_F(Traffic, TheMigrationOfTheManual) {
    if (is_sanitized) GTEST_SKIP() << cannot_link_sanitized;
    const std::string folder = source_path("samples/migration");
    const std::string library = std::filesystem::path(program_path("nsnode")).parent_path() / "../lib";
    for (const bool hp_signs : {false, true}) {
        const std::string server = scratch_path("orders");
        ASSERT_EQ(
            run({"cobc", "-x", "-static", "-fbinary-size=2-4-8", hp_signs ? "-fsign=EBCDIC" : "-fsign=ASCII",
                 "-I", folder, folder + "/orders.cob", "-L", library, "-lnetipc", "-o", server})
                .status,
            0);
        Process serving({"env", "LD_LIBRARY_PATH=" + library, "NETIPC_LISTEN=" + here, server, "31500"});
        ASSERT_TRUE(serving.prints("ready"));
        const Result result = run(
            nsnode({"replay", folder + "/orders.pcap", "--circuit", "0", "--to", here + ":31500", "--layout",
                    folder + "/orders.cpy", "--record", "ORDER-REPLY,from=called", "--ignore", "BOOKED-AT"}));
        EXPECT_EQ(result.status, hp_signs ? 0 : 1);
        EXPECT_EQ(contains(result.out, "TOTAL: -24.00 both times, but recorded as"), !hp_signs) << result.out;
    }
}

TEST_F(Traffic, LoadHoldsAThousandCircuitsOnEachCarrier) {
    for (const Words& carrier :
         {Words{"--tcp", here + ":31000"}, {"--xot", here + ":1998", "--address", "31001"}}) {
        Process echo(nsnode({"echo"}) + carrier);
        ASSERT_TRUE(echo.prints("echoing"));
        JsonRow result = load(carrier + Words{"--circuits", "1000", "--count", "3", "--size", "1-2000"});
        EXPECT_EQ((Words{result["circuits_held"], result["processes"], result["exchanges"],
                         result["wrong_bytes"], result["errors"]}),
                  (Words{"1000", "17", "3000", "0", "0"}));
        EXPECT_EQ(result["bytes_sent"], result["bytes_received"]);
    }
}

TEST_F(Traffic, LoadCountsWrongBytesAndErrors) {
    auto running = meanwhile([&] { return load({"--to", place, "--size", "4", "--pattern", "%052252"}, 1); });
    PlainSocket peer = listener.accept();
    EXPECT_EQ(peer.receive(4), from_hex("54aa54aa"));
    peer.send(from_hex("54ab54ab"));
    EXPECT_EQ(peer.receive(4).size(), 4);
    peer.close();
    JsonRow result = running.get();
    EXPECT_EQ((Words{result["exchanges"], result["wrong_bytes"], result["errors"]}), (Words{"1", "2", "1"}));
    EXPECT_TRUE(contains(result["error_kinds"], "68")) << result["error_kinds"];
    EXPECT_TRUE(contains(load({"--to", place, "--timeout", "0.2"}, 1)["error_kinds"], "59"));
    const Result late = run(nsnode({"load", "--to", place, "--timeout", "0.2"}));
    EXPECT_TRUE(contains(late.out + late.err, "0.2 s")) << late.out << late.err;
    EXPECT_FALSE(contains(late.out + late.err, "60 s"));
}

TEST_F(Traffic, LoadCountsBytesBeyondTheLastReply) {
    auto running = meanwhile([&] { return load({"--to", place, "--size", "4", "--count", "1"}, 1); });
    const PlainSocket peer = listener.accept();
    peer.send(peer.receive(4) + "xyz");
    EXPECT_EQ(running.get()["wrong_bytes"], "3");
}

TEST_F(Traffic, LoadIsGentleUnlessAsked) {
    Process running(nsnode({"load", "--to", place}));
    const PlainSocket peer = listener.accept();
    const std::string first = peer.receive(256);
    const auto start = std::chrono::steady_clock::now();
    peer.send(first);
    for (int i = 0; i < 2; ++i) peer.send(peer.receive(256));
    EXPECT_GE(std::chrono::steady_clock::now() - start, 500ms);
    EXPECT_FALSE(listener.is_ready(POLLIN, 0));
    running.signal(SIGINT);
    const Result result = running.finish();
    EXPECT_TRUE(result.status == 0 && contains(result.out, "Wrong bytes  0")) << result.out;
}

TEST_F(Traffic, FaultsReachThePeer) {
    const Words two{"--to", place, "--count", "2", "--size", "2", "--pattern", "00", "--fault"};
    for (const auto& [fault, ending] : {std::pair("reset=1", "RST"), {"clear=1", "FIN"}}) {
        auto running = meanwhile([&, kind = fault] { return load(two + Words{kind}); });
        for (int i = 0; i < 2; ++i) EXPECT_EQ(listener.accept().ending(), ending);
        EXPECT_EQ(running.get()["exchanges"], "0");
    }
    auto running = meanwhile([&] { return load(two + Words{"corrupt=1"}); });
    const PlainSocket peer = listener.accept();
    for (int i = 0; i < 2; ++i) {
        const std::string message = peer.receive(2);
        EXPECT_EQ(std::popcount(Reader(bytes_of(message)).u16()), 1);
        peer.send(message);
    }
    EXPECT_EQ(running.get()["wrong_bytes"], "0");
    EXPECT_TRUE(contains(replay_against({}, {"--fault", "clear=1"}).out,
                         "frame 4: fault: clear\nstopped by that fault"));
}

TEST_F(Traffic, TheSameSeedGivesTheSameFaults) {
    const Words carrier{"--xot", here + ":1998", "--address", "31001"};
    Process echo(nsnode({"echo"}) + carrier);
    ASSERT_TRUE(echo.prints("echoing"));
    const Words faulty =
        carrier + Words{"--count", "60",      "--fault", "delay", "--fault",      "reset", "--fault", "clear",
                        "--fault", "corrupt", "--fault", "stall", "--fault-time", "0.001", "--seed"};
    const std::string first = load(faulty + Words{"5"})["faults"];
    EXPECT_EQ(load(faulty + Words{"5"})["faults"], first);
    EXPECT_NE(load(faulty + Words{"6"})["faults"], first);
}

TEST_P(OnCarrier, LoadOfPtopAndRfa) {
    start(GetParam());
    for (const char* service : {"ptop", "rfa"}) {
        const Result result =
            run(nsnode({"load", "--node", "HERE", "--service", service, "--line", "RSYS1000", "--circuits",
                        "3", "--count", "3", "--rate", "0", "--size",
                        GetParam() == Carrier::X25 ? "2-276" : "2-1024", "--format", "json"}));
        EXPECT_EQ(result.status, 0) << result.out << result.err;
        EXPECT_EQ(json_rows(result.out).at(0)["exchanges"], "9");
    }
    for (const auto& entry : std::filesystem::directory_iterator(files)) {
        EXPECT_FALSE(contains(entry.path().filename(), "-LD")) << entry.path();
    }
}

}  // namespace
}  // namespace nsscope::test::ipc
