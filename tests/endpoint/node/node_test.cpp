// The node as programs, other nodes and its operator meet it, and the library's promises beyond the
// checklist.
#include <sys/wait.h>

#include <filesystem>

#include "endpoint/library/settings.hpp"
#include "tests/endpoint/support/xot_peer.hpp"
#include "tests/support/random.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test::ipc {
namespace {

TEST_F(Netipc, WithoutANodeOnlyWhatNeedsOneFails) {
    const Descriptor call = *create();
    EXPECT_EQ(name(call, "A"), 4);
    EXPECT_TRUE(contains(NETIPCREASON(), "nsnode serve"));
    EXPECT_EQ(lookup("A").result, 4);
    EXPECT_EQ(give(call, "A"), 4);
    EXPECT_EQ(get("A").result, 4);
    EXPECT_EQ(create_x25(31000).result, 4);
    EXPECT_EQ(dest("JANE", 31000).result, 40);
    EXPECT_EQ(shut(call), 0);
}

TEST_F(Checklist, WhenTheNodeDiesCallsFailAndTcpGoesOn) {
    const Pair x25 = x25_pair();
    const Pair tcp = tcp_pair();
    const Descriptor call = *create_x25(31000);
    const Descriptor named = *create();
    ASSERT_EQ(first_failure({name(named, "A"), control(call, 3, word(0))}), 0);
    auto accepting = meanwhile([&] { return accept(call).result; });
    auto confirming = meanwhile([&] { return send(x25.caller, "x", 0x2000); });
    ASSERT_TRUE(is_waiting(confirming));
    node.reset();
    EXPECT_EQ(accepting.get(), 107);
    EXPECT_EQ(check(call), "107/7");
    EXPECT_EQ(confirming.get(), 107);
    EXPECT_EQ(check(x25.caller), "107/8");
    EXPECT_EQ(event(x25.caller), "0e000000");
    EXPECT_EQ(shut(x25.caller), 0);
    EXPECT_EQ(lookup("A").result, 4);
    EXPECT_EQ(send(tcp.caller, "fine"), 0);
    EXPECT_EQ(receive(tcp.called).data, "fine");
    start_node();
    EXPECT_EQ(first_failure({name(named, "A"), lookup("A").result}), 0);
}

TEST_F(Checklist, ASuspendedNodeHangsNobody) {
    node->signal(SIGSTOP);
    EXPECT_EQ(lookup("A").result, 25);
    node->signal(SIGCONT);
    EXPECT_EQ(lookup("A").result, 37);
}

TEST_F(XotPeer, ADeadProgramsNamesAndCircuitsAreReleased) {
    start();
    const auto program = start_program(
        "t = IPCCREATE\nIPCNAME t MINE\nc = IPCCREATE x25 network=X25NET address=31005\n"
        "d = IPCDEST THERE 31001 x25\nIPCCONNECT c d");
    const PlainSocket open = listener.accept();
    EXPECT_TRUE(open.packet().starts_with("10010b"));
    open.send_packet("10010F");
    const PlainSocket queued = call_in("00 FCAA791D");
    ASSERT_FALSE(queued.is_ready(POLLIN, 100));
    program->signal(SIGKILL);
    program->finish();
    EXPECT_EQ(lookup("MINE").result, 37);
    EXPECT_EQ(create_x25(31005).result, 0);
    EXPECT_EQ(open.packet(), "1001130000");
    EXPECT_EQ(queued.packet(), "1001130040");
}

TEST_F(XotPeer, AStoppingNodeClearsItsCircuits) {
    start();
    const Call open = open_out();
    EXPECT_TRUE(
        contains(run({program_path("nsnode"), "status"}).out, "SVC to 31102 at " + there + ":1998, open"));
    node->signal(SIGTERM);
    EXPECT_EQ(open.peer.packet(), "1001130000");
    EXPECT_EQ(receive(open.vc).result, 107);
}

TEST_F(XotPeer, CallsThatCannotBeMadeSayWhy) {
    start("channels = 1\ncallers = ['999']\nprefix = '311'",
          "[[node]]\nname = 'IPONLY'\n[[node]]\nname = 'ABROAD'\naddresses = '2342'\n");
    EXPECT_EQ(connect(call, *dest("IPONLY", 31000, 2)).result, 46);
    EXPECT_EQ(check(call), "46/5");
    EXPECT_EQ(connect(call, *dest("ABROAD", 31000, 2)).result, 46);
    EXPECT_EQ(check(call), "46/41");
    EXPECT_EQ(connect(call, *dest("31199", 31000, 2)).result, 116);
    EXPECT_EQ(connect(call, *dest("THERE", 31000, 2), {{142, "NONE"}}).result, 143);
    EXPECT_EQ(call_in().packet(), "1001130040");
    Call open = open_out();
    EXPECT_EQ(connect(call, *dest("THERE", 31000, 2)).result, 157);
    open.peer.close();
    EXPECT_EQ(receive(open.vc).result, 67);
    EXPECT_EQ(event(open.vc), "10000000");
    listener.close();
    EXPECT_EQ(verdict(*connect(call, *dest("THERE", 31000, 2))), 117);
    EXPECT_TRUE(contains(NETIPCREASON(), "refused")) << NETIPCREASON();
}

TEST_F(XotPeer, AnOutgoingFastSelectCallGetsTheAnswersData) {
    start("", "[[facilities]]\nname = 'FAST'\nfast_select = 'restricted'\n");
    const Call made = call_out({{142, "fast"}, {2, std::string(124, 'a')}});
    EXPECT_EQ(made.packet, squeezed("10010B 55 3110231101 08 01C0 420707 430202 FCAA7919") + filler(124));
    made.peer.send_packet("100113 0000 00 00 6f6b");
    Opt answer{{5, std::string(128, ' ')}};
    EXPECT_EQ(IPCRECV(made.vc, nullptr, nullptr, nullptr, answer.get(), nullptr), 158);
    EXPECT_EQ(answer.read(0), "ok");
}

TEST_F(XotPeer, AProgramThatDoesNotReadMakesTheNodeSayNotReady) {
    start();
    const Call open = open_out();
    unsigned count = 0;
    for (std::string answer = "100101"; answer.ends_with("1") && count < 1000;
         answer = open.peer.packet(true)) {
        for (int i = 0; i < 2; ++i) {
            open.peer.send_packet("1001" + to_hex(Buffer{static_cast<std::uint8_t>(count++ % 8 * 2)}) +
                                  filler(128));
        }
    }
    ASSERT_LT(count, 1000);
    for (unsigned i = 0; i < count; ++i) ASSERT_EQ(receive(open.vc).data.size(), 128);
    EXPECT_EQ(builder::hex(open.peer.packet(true)).at(2) & 0x1F, 1);
}

TEST_F(XotPeer, WhatRfc1613DiscardsIsDiscarded) {
    start();
    const PlainSocket early = PlainSocket::connect(here, 1998);
    early.send_packet("100133");
    early.send_packet("10010B 00 00 FCAA7918");
    const Descriptor vc = *accept(call);
    EXPECT_EQ(early.packet().substr(0, 6), "10010f");
    early.send_packet("100109");
    early.send_packet("100100 61");
    EXPECT_EQ(receive(vc).data, "a");
    // A length that no packet can have closes the connection.
    early.send_packet("1001");
    EXPECT_EQ(early.packet(), "");
}

TEST_F(XotPeer, ABacklogOutlivesAClear) {
    start();
    const Call open = open_out();
    std::string expected;
    for (unsigned i = 0; i < 100; ++i) {
        open.peer.send_packet("1001" + to_hex(Buffer{static_cast<std::uint8_t>(i % 8 * 2)}) +
                              filler(1, static_cast<char>('0' + i)));
        ASSERT_EQ(open.peer.packet(true).substr(5), "1");
        expected += static_cast<char>('0' + i);
    }
    open.peer.send_packet("100113 0000");
    EXPECT_EQ(open.peer.packet(), "100117");
    EXPECT_EQ(receive_all(open.vc, 101), expected);
}

TEST_F(XotPeer, ASendThatGetsAResetDropsOlderMessages) {
    start();
    const Call open = open_out();
    open.peer.send_packet("100100 61");
    open.peer.send_packet("10011B 07 21");
    EXPECT_EQ(open.peer.packet(), "10011f");
    open.peer.send_packet("100100 62");
    EXPECT_EQ(open.peer.packet(true), "100121");
    EXPECT_EQ(send(open.vc, "x"), 146);
    EXPECT_EQ(receive(open.vc).data, "b");
}

TEST_F(XotPeer, AShutdownThatDropsDataSaysSo) {
    start();
    const Call open = open_out();
    EXPECT_EQ(send(open.vc, std::string(1000, 'a')), 0);
    auto closing = meanwhile([&] { return shut(open.vc); });
    std::string packet = open.peer.packet();
    while (packet.size() > 10) packet = open.peer.packet();
    EXPECT_EQ(packet.substr(0, 6), "100113");
    open.peer.send_packet("100117");
    EXPECT_EQ(closing.get(), 59);
}

TEST_F(XotPeer, OneConnectionTakesCallAfterCallAndRubbishEndsIt) {
    start();
    const PlainSocket peer = call_in("00 FCAA0001");
    EXPECT_EQ(peer.packet(), "1001130040");
    peer.send_packet("100117");
    peer.send_packet("10020B 00 00 FCAA7918");
    const Descriptor vc = *accept(call);
    EXPECT_TRUE(peer.packet().starts_with("10020f"));
    peer.send("GET / HTTP/1.0\r\n\r\n");
    EXPECT_EQ(receive(vc).result, 67);
    EXPECT_EQ(check(vc), "67/0");
    EXPECT_TRUE(contains(NETIPCREASON(), "does not speak XOT"));
}

TEST_F(Netipc, TwoNodesOnOneMachineLookUpAndCallEachOther) {
    start_node("[[pvc]]\nname = 'P'\nfrom = 'THERE.SHOP.ORG'\nto = 'HERE.SHOP.ORG'\n");
    start_other_node();
    const auto server = start_program(
        "t = IPCCREATE\nIPCNAME t ECHO\nc = IPCCREATE x25 network=X25NET address=31001\nd = IPCDEST P 1 x25",
        "THERE");
    EXPECT_EQ(verdict(*connect(-1, *lookup("echo", "THERE"))), 0);
    EXPECT_EQ(lookup("OTHER", "THERE").result, 37);
    // Both ends start the PVC at once.
    server->write("vc = IPCCONNECT c d\nIPCRECV vc\nretry 10 IPCRECV vc => 0 data=hello\nprint heard\n");
    const Descriptor vc = *connect(*create_x25(31000), *dest("P", 31000, 2));
    EXPECT_EQ(verdict(vc), 0);
    while (send(vc, "hello", 0x2000) == 146) continue;
    EXPECT_TRUE(server->prints("heard\n"));
    const Result ambiguous = run({program_path("nsnode"), "status"});
    EXPECT_TRUE(ambiguous.status == 1 && contains(ambiguous.err, "several nodes")) << ambiguous.err;
    EXPECT_TRUE(contains(run({program_path("nsnode"), "serve", "--network", network, "--node", "HERE"}).err,
                         "running already"));
}

TEST_F(Checklist, TheRegistrySpeaksTheBytesOfHpUx) {
    ASSERT_EQ(name(*create_at(31000), "ECHO"), 0);
    PlainSocket peer = PlainSocket::datagrams(there, 1541);
    const std::string request =
        "0401 0605 0026 0000 00000002 0800  0018 0a01 00000000 00000000 0000 0000 0014 0018";
    const auto found = [](const std::string& host) {
        return "002a 0a02 00000000 00000000 0000 0000 0001 0003 0014 0012 0001" +
               to_hex(IpAddress::parse(host)->bytes()) + "000a 0404 8000 7918 0802 0006";
    };
    const auto failed = [](const std::string& result) {
        return "0010 0a02 00000000 00000000" + result + "0000";
    };
    peer.send_to(here, 1541, "0401");
    peer.reply(request + "6563686f");
    EXPECT_EQ(peer.datagram(), squeezed("0605 0401 0038 0000 00000002 0c00" + found(here)));
    peer.reply(request + "6e6f6e65");
    EXPECT_EQ(peer.datagram(), squeezed("0605 0401 001e 0000 00000002 0c00" + failed("0002")));

    for (const auto& [body, result] : {std::pair(found(there), 0),
                                       {failed("0002"), 37},
                                       {failed("0001"), 118},
                                       {failed("0000"), 46},
                                       {"0102", 47}}) {
        auto asking = meanwhile([] { return lookup("echo", "THERE").result; });
        const std::string asked = peer.datagram();
        EXPECT_EQ(asked.substr(0, 16) + "00000002" + asked.substr(24), squeezed(request + "6563686f"));
        peer.reply("0605 0401" + to_hex(Writer().u16(14 + builder::hex(body).size()).finish()) + "0000" +
                   asked.substr(16, 8) + "0c00" + body);
        EXPECT_EQ(asking.get(), result) << body;
    }
    EXPECT_EQ(lookup("echo", "THERE").result, 44);
}

TEST_F(Checklist, ManyThreadsShareTheLibrary) {
    std::vector<std::future<bool>> threads;
    for (unsigned i = 0; i < 8; ++i) {
        const Pair pair = i % 2 == 0 ? tcp_pair() : x25_pair();
        const std::string sent(chars_of(Random().bytes(300'000 + i)));
        // One thread sends on a socket while another receives on it.
        threads.push_back(meanwhile([=] {
            bool worked = true;
            for (std::size_t at = 0; at < sent.size(); at += 7001) {
                worked &= send(pair.caller, sent.substr(at, 7001)) == 0;
            }
            return worked;
        }));
        threads.push_back(meanwhile([=] {
            const bool same = receive_all(pair.caller, sent.size()) == sent;
            return shut(pair.caller) == 0 && same;
        }));
        threads.push_back(meanwhile([=] {
            Got got;
            while ((got = receive(pair.called, 30000)).result == 0) send(pair.called, got.data);
            return got.result == (i % 2 == 0 ? 64 : 67);
        }));
    }
    for (auto& thread : threads) EXPECT_TRUE(thread.get());
}

TEST_F(Netipc, AShutdownWakesTheThreadThatWaits) {
    const Pair pair = tcp_pair();
    auto receiving = meanwhile([&] { return receive(pair.caller).result; });
    ASSERT_TRUE(is_waiting(receiving));
    EXPECT_EQ(shut(pair.caller), 0);
    EXPECT_EQ(receiving.get(), 29);
    EXPECT_EQ(receive(pair.called).result, 64);
}

TEST_F(Netipc, ANowaitSendGoesOnWhileAnotherSocketWaits) {
    const PlainSocket listener = PlainSocket::listen(there, 31000);
    const Descriptor stalled = *connect(-1, *dest(there, 31000), {{3, word(30000)}});
    const PlainSocket reader = listener.accept();
    const Descriptor other = *connect(-1, *dest(there, 31000));
    const PlainSocket writer = listener.accept();
    ASSERT_EQ(first_failure({verdict(stalled), verdict(other)}), 0);
    fill_up(stalled);
    ASSERT_EQ(send(stalled, "!"), 0);
    auto answering = meanwhile([&] {
        while (reader.receive(1) == "x") (void)reader.receive(30000 - 1);
        writer.send("got it all");
    });
    ASSERT_EQ(control(other, 3, word(150)), 0);
    EXPECT_EQ(receive(other).data, "got it all");
}

TEST_F(Netipc, AForkedChildHasNoSocketsAndHoldsNoneOpen) {
    const Pair pair = tcp_pair();
    const pid_t child = fork();
    if (child == 0) {
        if (send(pair.caller, "x") == 29) pause();
        _exit(1);
    }
    ASSERT_GT(child, 0);
    EXPECT_EQ(shut(pair.caller), 0);
    EXPECT_EQ(receive(pair.called).result, 64);
    kill(child, SIGKILL);
    int status = 0;
    waitpid(child, &status, 0);
    EXPECT_TRUE(WIFSIGNALED(status));
}

TEST_F(Netipc, OldPeersAreSpared) {
    const auto isolated = in_namespace();
    if (!isolated) GTEST_SKIP() << "no network namespace";
    const std::string file =
        write_file("old.toml", "[[node]]\nname = 'OLD'\naddresses = ['192.0.2.9', '9']\nos = 'mpe-v'\n");
    const std::string capture = scratch_path("syn.pcap");
    const auto attempt = [&](const std::string& before, const std::string& node_name,
                             const std::string& options) {
        const std::string script = write_file("try.ipc", "IPCCREATE address=31000\nd = IPCDEST " + node_name +
                                                             " 31000\nvc = IPCCONNECT d\nIPCRECV vc\n");
        Words command = *isolated;
        command.insert(command.end(),
                       {"sh", "-c",
                        "PATH=$PATH:/usr/sbin:/sbin; ip address add 192.0.2.9 dev lo; " + before +
                            " NETIPC_LISTEN=192.0.2.9 " + quote({program_path("nsnode"), "shell", script}) +
                            options + "; status=$?; wait; exit $status"});
        return run(command);
    };
    const Result unknown = attempt("", "192.0.2.9", "");
    EXPECT_TRUE(unknown.status == 1 && contains(unknown.err, "SOCKERR 116") &&
                contains(unknown.err, "--peer-os"))
        << unknown.err;
    EXPECT_EQ(attempt("", "192.0.2.9", " --peer-os other").status, 0);
    const Result misspelt = attempt("", "192.0.2.9", " --peer-os other --node OFICE");
    EXPECT_TRUE(misspelt.status == 1 && contains(misspelt.err, "OFICE is not running")) << misspelt.err;
    const std::string sack_off = "echo 0 >/proc/sys/net/ipv4/tcp_sack;";
    for (const Result& refused :
         {attempt("", "192.0.2.9", " --peer-os mpe-v"), attempt(sack_off, "OLD", " --network " + file),
          attempt("", "192.0.2.9", " --peer-os other --network " + file)}) {
        EXPECT_TRUE(refused.status == 1 &&
                    contains(refused.err, "sysctl net.ipv4.tcp_sack=0 net.ipv4.tcp_window_scaling=0"))
            << refused.err;
    }
    const std::string recording =
        quote({program_path("nsscope"), "packets", "-i", "lo", "-c", "1", "-w", capture}) + " & until [ -e " +
        capture + " ]; do sleep 0.05; done;";
    EXPECT_EQ(attempt(sack_off + "echo 0 >/proc/sys/net/ipv4/tcp_window_scaling;" + recording, "OLD",
                      " --network " + file)
                  .status,
              0);
    EXPECT_EQ(tshark(capture, {"-T", "fields", "-e", "tcp.flags.syn", "-e", "ip.dsfield", "-e",
                               "tcp.options.sack_perm", "-e", "tcp.options.wscale"}),
              "1\t0x00\t\t\n");

    // The same rules hold for the node's own connections.
    start_node("[[node]]\nname = 'FAR'\naddresses = ['192.0.2.77', '77']\n");
    EXPECT_EQ(connect(*create_x25(31000), *dest("FAR", 31000, 2)).result, 116);
    EXPECT_TRUE(contains(NETIPCREASON(), "MPE V"));
}

}  // namespace
}  // namespace nsscope::test::ipc
