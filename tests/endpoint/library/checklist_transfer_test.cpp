// Statements 43 to 72: TCP data and release, timers, nowait I/O and control.
#include <sys/socket.h>

#include <filesystem>

#include "tests/endpoint/support/program.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test::ipc {
namespace {

constexpr std::uint32_t graceful = 0x4000;

/// A circuit whose peer is a plain socket.
class WithPlainPeer : public Netipc {
protected:
    void SetUp() override { ASSERT_EQ(verdict(vc), 0); }

    PlainSocket listener = PlainSocket::listen(there, 31000);
    Descriptor vc = *connect(-1, *dest(there, 31000), {{3, word(30000)}});
    PlainSocket peer = listener.accept();
};

TEST_F(WithPlainPeer, Statement43TheStreamIsExactlyWhatWasSent) {
    Random random;
    std::string sent;
    auto received = meanwhile([&] { return peer.receive(8'000'000); });
    while (sent.size() < 6'000'000) {
        const std::string piece(chars_of(random.bytes(1 + random.below(30000))));
        ASSERT_EQ(send(vc, piece), 0);
        sent += piece;
    }
    EXPECT_EQ(shut(vc, graceful), 0);
    EXPECT_TRUE(received.get() == sent);
}

TEST_F(WithPlainPeer, Statement44AReceiveTakesWhatIsThere) {
    peer.send("abcde");
    EXPECT_EQ(receive(vc, 2).data, "ab");
    EXPECT_EQ(receive(vc, 100).data, "cde");
}

TEST_F(Checklist, Statement45SendLengths) {
    EXPECT_EQ(send(tcp_pair().caller, ""), 50);
    EXPECT_EQ(send(tcp_pair().caller, std::string(30001, 'x')), 50);
    const Descriptor x25 = x25_pair().caller;
    EXPECT_EQ(send(x25, std::string(30001, 'x')), 50);
    EXPECT_EQ(check(x25), "50/20");
}

TEST_F(WithPlainPeer, Statement46MoreDataIsAlwaysSet) {
    peer.send("all of it");
    const Got got = receive(vc);
    EXPECT_EQ(std::tuple(got.data, got.more, got.marks), std::tuple("all of it", true, 0U));
}

TEST_F(WithPlainPeer, Statement47UrgentData) {
    peer.send("HURRY", MSG_OOB);
    peer.send("later");
    const auto next = [&](std::int32_t length) {
        const Got got = receive(vc, length);
        return std::tuple(got.data, got.marks, got.more);
    };
    EXPECT_EQ(next(2), std::tuple("HU", 0x10U, true));
    EXPECT_EQ(next(100), std::tuple("RRY", 0x10U, false));
    EXPECT_EQ(next(100), std::tuple("later", 0U, true));
    peer.send("!", MSG_OOB);
    peer.send("x");
    EXPECT_EQ(next(100), std::tuple("!", 0x10U, false));

    EXPECT_EQ(send(vc, "NOW", 0x10), 0);
    EXPECT_TRUE(peer.is_ready(POLLPRI, 5000));
    char last = 0;
    EXPECT_EQ(recv(peer.number(), &last, 1, MSG_OOB), 1);
    EXPECT_EQ(last, 'W');
}

TEST_F(Checklist, Statement48Preview) {
    for (const Pair& pair : {tcp_pair(), x25_pair()}) {
        ASSERT_EQ(send(pair.caller, "twice"), 0);
        EXPECT_EQ(receive(pair.called, 3, 0x2).data, "twi");
        EXPECT_EQ(receive(pair.called, 3, 0x6).result, 69);
        EXPECT_EQ(receive(pair.called).data, "twice");
    }
}

TEST_F(WithPlainPeer, Statement49Destroy) {
    peer.send("keep and drop");
    EXPECT_EQ(receive(vc, 4, 0x4).data, "keep");
    peer.send("next");
    EXPECT_EQ(receive(vc).data, "next");
}

TEST_F(WithPlainPeer, Statement50DataOffset) {
    Opt offset{{8, word(3)}};
    EXPECT_EQ(IPCSEND(vc, "...abc", 3, nullptr, offset.get(), nullptr), 0);
    EXPECT_EQ(peer.receive(3), "abc");
    peer.send("xy");
    std::string data = "......";
    std::int32_t length = 3;
    EXPECT_EQ(IPCRECV(vc, data.data(), &length, nullptr, offset.get(), nullptr), 0);
    EXPECT_EQ(data, "...xy.");
    EXPECT_EQ(IPCSEND(vc, "x", 1, nullptr, Opt{{8, word(0xFFFF)}}.get(), nullptr), 20);
}

TEST_F(Checklist, Statement51Vectors) {
    for (const Pair& pair : {tcp_pair(), x25_pair()}) {
        std::string head = "head";
        std::string tail = "+tail";
        std::array<netipc_vector, 3> vectors{{{0, 4, head.data()}, {0, 5, tail.data()}, {0, 1, head.data()}}};
        constexpr std::int32_t one = sizeof(netipc_vector);
        std::uint32_t flags = 1;
        EXPECT_EQ(IPCSEND(pair.caller, vectors.data(), 3 * one, &flags, nullptr, nullptr), 100);
        EXPECT_EQ(IPCSEND(pair.caller, vectors.data(), 2 * one, &flags, nullptr, nullptr), 0);
        std::swap(vectors[0], vectors[1]);
        std::int32_t length = 2 * one;
        EXPECT_EQ(IPCRECV(pair.called, vectors.data(), &length, &flags, nullptr, nullptr), 0);
        EXPECT_EQ(std::tuple(length, tail, head), std::tuple(9, "head+", "tail"));
        flags = 1;
        for (const int type : {1, 3}) {
            vectors[0].type = type;
            EXPECT_EQ(IPCSEND(pair.caller, vectors.data(), one, &flags, nullptr, nullptr), 101);
        }
    }
}

TEST_F(WithPlainPeer, Statement52ShutdownAndExitAbort) {
    EXPECT_EQ(shut(vc), 0);
    EXPECT_EQ(peer.ending(), "RST");
    const Pair pair = tcp_pair();
    EXPECT_EQ(shut(pair.called), 0);
    EXPECT_EQ(receive(pair.caller).result, 64);

    const Descriptor call = *create_at(31001);
    for (const bool killed : {false, true}) {
        const auto program =
            start_program("dest = IPCDEST " + here + " 31001\nvc = IPCCONNECT dest\nIPCRECV vc");
        const Descriptor called = *accept(call);
        if (killed) program->signal(SIGKILL);
        program->finish();
        EXPECT_EQ(receive(called).result, 64);
    }
}

TEST_F(Netipc, Statement53ADeadSocketTakesOnlyShutdown) {
    const auto [caller, called] = tcp_pair();
    ASSERT_EQ(first_failure({send(caller, "last"), shut(caller)}), 0);
    EXPECT_EQ(receive(called).data, "last");
    EXPECT_EQ(receive(called).result, 64);
    EXPECT_EQ(receive(called).result, 34);
    EXPECT_EQ(send(called, "x"), 34);
    EXPECT_EQ(shut(called), 0);
}

TEST_F(WithPlainPeer, Statement54AfterItsReleaseASideOnlyReceives) {
    EXPECT_EQ(shut(vc, graceful), 0);
    EXPECT_EQ(peer.ending(), "FIN");
    EXPECT_EQ(send(vc, "x"), 108);
    peer.send("still heard");
    EXPECT_EQ(receive(vc).data, "still heard");
}

TEST_F(Netipc, Statement55ThePeerOfARelease) {
    const auto [caller, called] = tcp_pair();
    ASSERT_EQ(shut(caller, graceful), 0);
    EXPECT_EQ(receive(called).result, 68);
    EXPECT_EQ(receive(called).result, 109);
    EXPECT_EQ(first_failure({send(called, "reply"), shut(called, graceful)}), 0);
    EXPECT_EQ(shut(called), 29);
    EXPECT_EQ(receive(caller).data, "reply");
    EXPECT_EQ(receive(caller).result, 68);
    // Released both ways, it no longer takes a place.
    for (int i = 0; i < 64; ++i) ASSERT_EQ(create().result, 0);
}

TEST_F(Checklist, Statement56ReleasesThatAreRefused) {
    const Pair repeated = tcp_pair();
    EXPECT_EQ(shut(repeated.caller, graceful), 0);
    EXPECT_EQ(shut(repeated.caller, graceful), 102);

    const Descriptor call = *create_at(31000);
    EXPECT_EQ(shut(*connect(-1, *dest("", 31000)), graceful), 102);
    EXPECT_EQ(shut(*accept(call, 0x2000), graceful), 102);

    const Pair aborted = tcp_pair();
    ASSERT_EQ(shut(aborted.caller), 0);
    EXPECT_EQ(shut(aborted.called, graceful), 102);

    const Pair sending = tcp_pair();
    ASSERT_EQ(first_failure({control(sending.caller, 1), send(sending.caller, "pending")}), 0);
    EXPECT_EQ(shut(sending.caller, graceful), 102);
    EXPECT_EQ(shut(x25_pair().caller, graceful), 102);
}

TEST_F(Netipc, Statement57AReasonIsForX25) { EXPECT_EQ(shut(tcp_pair().caller, 0, {{143, word(100)}}), 145); }

// This takes the real minute, so it checks all that needs one.
TEST_F(Checklist, Statement58And90AMinuteOfSilence) {
    const Descriptor call = *create_at(31000);
    const Descriptor idle = tcp_pair().caller;
    const Pair x25 = x25_pair();
    ASSERT_EQ(first_failure({control(x25.caller, 3, word(0)), control(x25.called, 3, word(0)),
                             control(x25.caller, 13, word(1))}),
              0);
    auto accepting = meanwhile([&] { return accept(call).result; });
    auto receiving = meanwhile([&] { return receive(idle).result; });
    auto inactive = meanwhile([&] { return receive(x25.caller).result; });
    std::this_thread::sleep_for(std::chrono::seconds(50));
    EXPECT_TRUE(is_waiting(accepting) && is_waiting(receiving) && is_waiting(inactive));
    EXPECT_EQ(accepting.get(), 59);
    EXPECT_EQ(receiving.get(), 59);
    EXPECT_EQ(inactive.get(), 65);
    EXPECT_EQ(check(x25.caller), "65/36");
    EXPECT_EQ(receive(x25.called).result, 67);
}

TEST_F(WithPlainPeer, Statement59ReceiveTimeout) {
    EXPECT_EQ(control(vc, 3, word(0xFFFF)), 76);
    ASSERT_EQ(control(vc, 3, word(3)), 0);
    const auto start = std::chrono::steady_clock::now();
    EXPECT_EQ(receive(vc).result, 59);
    EXPECT_GE(std::chrono::steady_clock::now() - start, std::chrono::milliseconds(300));
    ASSERT_EQ(control(vc, 3, word(0)), 0);
    auto endless = meanwhile([&] { return receive(vc).data; });
    EXPECT_TRUE(is_waiting(endless) && is_waiting(endless) && is_waiting(endless));
    peer.send("late");
    EXPECT_EQ(endless.get(), "late");
}

TEST_F(Checklist, AReceiveWithoutFlagsKeepsItsTimeoutAndItsData) {
    for (const Pair& pair : {tcp_pair(), x25_pair()}) {
        std::array<char, 4> data{};
        const auto receive_bare = [&] {
            std::int32_t length = 3;
            return IPCRECV(pair.called, data.data(), &length, nullptr, nullptr, nullptr);
        };
        ASSERT_EQ(control(pair.called, 3, word(1)), 0);
        EXPECT_EQ(receive_bare(), 59);
        ASSERT_EQ(first_failure({control(pair.called, 3, word(0)), send(pair.caller, "abc"),
                                 shut(pair.caller), receive_bare()}),
                  0);
        EXPECT_STREQ(data.data(), "abc");
        EXPECT_TRUE(receive_bare() == 64 || check(pair.called) == "67/2");
    }
}

TEST_F(Checklist, Statement60SendTimeout) {
    for (const Pair& pair : {tcp_pair(), x25_pair()}) {
        ASSERT_EQ(control(pair.caller, 3, word(1)), 0);
        // The receive timeout has passed by the end of this, and the send is still pending.
        fill_up(pair.caller);
        ASSERT_EQ(first_failure({control(pair.caller, 262, word(1)), send(pair.caller, "one more")}), 0);
        EXPECT_EQ(await(pair.caller).condition, 1);
        EXPECT_EQ(check(pair.caller), "59/0");
        EXPECT_EQ(send(pair.caller, "x"), 34);
    }
}

/// Posts a nowait receive whose buffers live as long as it does.
struct Posted {
    explicit Posted(Descriptor vc, std::uint32_t given = 0) : flags(given) {
        IPCRECV(vc, data.data(), &length, &flags, nullptr, &result);
    }

    std::array<char, 21> data{};
    std::int32_t length = 20;
    std::uint32_t flags;
    std::int32_t result = -1;
};

TEST_F(Netipc, Statement61ANowaitResultIsOnlyOfTheStart) {
    const auto [caller, called] = tcp_pair();
    ASSERT_EQ(control(called, 1), 0);
    Posted posted(called);
    ASSERT_EQ(shut(caller), 0);
    const Completion done = await();
    EXPECT_EQ(std::tuple(done.descriptor, done.condition, posted.result), std::tuple(called, 1, 0));
    EXPECT_EQ(check(called), "64/0");
}

TEST_F(Checklist, Statement62IowaitGivesTheDescriptor) {
    const Pair tcp = tcp_pair();
    const Pair x25 = x25_pair();
    ASSERT_EQ(first_failure({control(tcp.called, 1), control(x25.called, 1)}), 0);
    Posted first(tcp.called);
    Posted second(x25.called);
    EXPECT_EQ(IODONTWAIT(0, nullptr, nullptr, nullptr), 0);
    EXPECT_EQ(CCODE(), 2);
    ASSERT_EQ(send(x25.caller, "two"), 0);
    EXPECT_EQ(await().descriptor, x25.called);
    ASSERT_EQ(send(tcp.caller, "one"), 0);
    EXPECT_EQ(IODONTWAIT(0, nullptr, nullptr, nullptr), tcp.called);
    EXPECT_EQ(first.data.data() + " "s + second.data.data(), "one two");
    const Completion nothing = await();
    EXPECT_EQ(std::pair(nothing.descriptor, nothing.condition), std::pair(0, 1));
}

TEST_F(WithPlainPeer, Statement63StationAndCount) {
    ASSERT_EQ(first_failure({control(vc, 1), send(vc, "out")}), 0);
    EXPECT_EQ(await().station, 0x4000);
    Posted posted(vc);
    peer.send("seven b");
    const Completion done = await(vc);
    EXPECT_EQ(std::pair(int{done.station}, int{done.count}), std::pair(0, 7));
}

TEST_F(WithPlainPeer, Statement64PendingLimits) {
    ASSERT_EQ(control(vc, 1), 0);
    for (int i = 0; i < 7; ++i) EXPECT_EQ(send(vc, "x"), 0);
    EXPECT_EQ(send(vc, "x"), 57);
    Posted first(vc);
    EXPECT_EQ(first.result, 0);
    EXPECT_EQ(Posted(vc).result, 58);
    EXPECT_EQ(control(vc, 2), 71);
    EXPECT_EQ(await().station, 0x4000);
    EXPECT_EQ(send(vc, "x"), 0);
}

TEST_F(Checklist, Statement65TheCircuitIsMadeDuringIowait) {
    for (const int protocol : {4, 2}) {
        const Descriptor call = protocol == 4 ? *create_at(31000) : *create_x25(31000);
        Descriptor called = 0;
        ASSERT_EQ(first_failure({control(call, 1), IPCRECVCN(call, &called, nullptr, nullptr, nullptr)}), 0);
        const Descriptor caller = *connect(call, *dest("", 31000, protocol));
        EXPECT_EQ(called, 0);
        EXPECT_EQ(await().descriptor, call);
        EXPECT_EQ(first_failure({verdict(caller), send(called, "x")}), 0);
    }
}

TEST_F(WithPlainPeer, Statement66OneDirectionNowait) {
    ASSERT_EQ(first_failure({control(vc, 256), send(vc, "waited")}), 0);
    Posted cancelled(vc);
    EXPECT_EQ(IODONTWAIT(0, nullptr, nullptr, nullptr), 0);
    peer.send("kept");
    EXPECT_EQ(control(vc, 258), 0);
    EXPECT_EQ(await().condition, 1);
    ASSERT_EQ(first_failure({control(vc, 257), send(vc, "nowait")}), 0);
    EXPECT_EQ(receive(vc).data, "kept");
    EXPECT_EQ(await().station, 0x4000);
}

TEST_F(WithPlainPeer, Statement67NoOutputFlag) {
    ASSERT_EQ(control(vc, 1), 0);
    for (const auto& [before, after] : {std::pair(0x8000U, 0x8000U), std::pair(0U, 0x20U)}) {
        Posted posted(vc, before);
        peer.send("x");
        EXPECT_EQ(await().count, 1);
        EXPECT_EQ(posted.flags, after);
    }
}

TEST_F(WithPlainPeer, Statement68BadRequests) {
    for (const int request : {0, 4, 263, 514, 10, 12}) EXPECT_EQ(control(vc, request), 74) << request;
    EXPECT_EQ(control(vc, 261), 0);
}

TEST_F(Netipc, Statement69Addresses) {
    GETPRIVMODE();
    const Descriptor call = *create_at(31000);
    const Descriptor caller = *connect(-1, *dest("", 31000), {{128, word(31555)}});
    const auto address = [](Descriptor descriptor) {
        std::string read;
        return control(descriptor, 514, "", &read) == 0 ? read : "";
    };
    EXPECT_EQ(address(call), word(31000));
    EXPECT_EQ(address(caller), word(31555));
    EXPECT_EQ(address(*accept(call)), word(31555) + std::string(chars_of(IpAddress::parse(here)->bytes())));
}

std::string record_of(Opt opt) { return {static_cast<char*>(opt.get()), 1024}; }

TEST_F(WithPlainPeer, Statement70Tracing) {
    const std::string path = scratch_path("trace");
    std::string file;
    EXPECT_EQ(control(vc, 260), 78);
    EXPECT_EQ(control(vc, 259, record_of({{133, word(8193)}})), 80);
    EXPECT_EQ(control(vc, 259, record_of({{132, word(0xFFFF)}})), 81);
    EXPECT_EQ(control(vc, 259, record_of({{131, ""}})), 79);
    EXPECT_EQ(control(vc, 259, record_of({{131, write_file("precious", "x")}})), 83);
    ASSERT_EQ(control(vc, 259, record_of({{131, path}, {133, word(5)}}), &file), 0);
    EXPECT_EQ(file, path);
    EXPECT_EQ(control(vc, 259), 82);
    ASSERT_EQ(first_failure({send(vc, "question"), control(vc, 1)}), 0);
    Posted posted(vc);
    peer.send("yes");
    await();
    EXPECT_EQ(first_failure({control(vc, 260), control(vc, 2)}), 0);

    EXPECT_EQ(columns({"calls", path}, {"call", "length", "result", "evidence", "detail"}),
              (Words{"IPCCONTROL null 0 reference request 259", "IPCCONTROL null 82 reference request 259",
                     "IPCSEND 8 0 reference \"quest\"", "IPCCONTROL null 0 reference request 1",
                     "IPCRECV null 0 reference nowait, started", "IPCRECV 3 0 reference \"yes\""}));
    EXPECT_EQ(columns({"circuits", path}, {"called", "caller_bytes", "called_bytes", "missing_bytes"}),
              Words{there + ":31000 5 3 3"});
    for (const char* command : {"packets", "diagnose", "stats", "maps", "paths", "log"}) {
        EXPECT_EQ(nsscope({command, path}).status, 0) << command;
    }

    const auto former = std::filesystem::current_path();
    std::filesystem::current_path(std::filesystem::path(path).parent_path());
    EXPECT_EQ(
        first_failure({control(vc, 259, record_of({{132, word(2)}}), &file), send(vc, "a"), send(vc, "b")}),
        0);
    EXPECT_TRUE(file.size() == 8 && file.starts_with("SOCK")) << file;
    EXPECT_EQ(columns({"calls", file}, {"detail"}), (Words{"request 259", "the trace is full, \"a\""}));
    std::filesystem::current_path(former);
}

TEST_F(Netipc, Statement71CheckOfTheLastSocket) {
    EXPECT_EQ(IPCCHECK(0, nullptr, nullptr, nullptr), 84);
    const auto [caller, called] = tcp_pair();
    ASSERT_EQ(send(caller, ""), 50);
    EXPECT_EQ(check(0), "50/0");
    ASSERT_EQ(control(called, 9), 166);
    EXPECT_EQ(check(0), "166/0");
    EXPECT_EQ(check(caller), "50/0");
    ASSERT_EQ(shut(called), 0);
    EXPECT_EQ(IPCCHECK(0, nullptr, nullptr, nullptr), 29);
    EXPECT_EQ(CCODE(), 0);
}

TEST_F(Netipc, Statement72Messages) {
    int defined = 0;
    for (std::int32_t code = -1; code < 200; ++code) {
        std::string text(81, '.');
        std::int32_t length = -1;
        const std::int32_t result = IPCERRMSG(code, text.data(), &length, nullptr);
        EXPECT_TRUE(result == 85 || text.substr(0, static_cast<std::size_t>(length))
                                        .ends_with("(SOCKERR " + std::to_string(code) + ")"));
        EXPECT_EQ(text.back(), '.');
        defined += result == 0 ? 1 : 0;
    }
    EXPECT_EQ(defined, 132);
}

}  // namespace
}  // namespace nsscope::test::ipc
