// What MPE XL adds to the intrinsics, and what real programs rely on. The peers are plain sockets.
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cstring>

#include "tests/endpoint/support/xot_peer.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test::ipc {
namespace {

using MpeXl = XotPeer;

std::string as_wrtdata(Opt opt) { return {static_cast<char*>(opt.get()), 1024}; }

std::string event_with_data(Descriptor vc) {
    std::string read;
    EXPECT_EQ(control(vc, NETIPC_LAST_EVENT_DATA, "", &read), 0);
    return to_hex(bytes_of(read));
}

Made direct_dest(const std::string& option, const std::string& address = word(31001)) {
    Made made;
    IPCDEST(3, nullptr, 0, 2, address.empty() ? nullptr : address.data(),
            static_cast<std::int32_t>(address.size()), nullptr, Opt{{16, from_hex(option)}}.get(),
            &made.descriptor, &made.result);
    return made;
}

TEST_F(MpeXl, TheNodesNameNeedsNoDescriptor) {
    std::string name;
    EXPECT_EQ(control(0, 14, "", &name), 0);
    EXPECT_EQ(name, "HERE");
    start();
    EXPECT_EQ(control(-7, 14, "", &name), 0);
    EXPECT_EQ(name, "HERE.SHOP.ORG");
    std::int16_t status = 9;
    std::int16_t length = 0;
    name.assign(15, '*');
    NSINFO(nullptr, nullptr, nullptr, &status, 18, &length, 19, name.data(), 0, nullptr, 0, nullptr, 0,
           nullptr);
    EXPECT_EQ(std::tuple(status, length, name, CCODE()), std::tuple(0, 13, "HERE.SHOP.ORG**", NETIPC_CCE));
    NSINFO(nullptr, nullptr, nullptr, &status, 1, &length, 0, nullptr, 0, nullptr, 0, nullptr, 0, nullptr);
    EXPECT_EQ(std::pair(int{status}, CCODE()), std::pair(74, int{NETIPC_CCL}));
}

TEST_F(MpeXl, InterruptsOfUpTo32BytesAndLengthsThatAreLeftOut) {
    start();
    const Call open = open_out();
    const auto sent = [&](int request, const std::string& data, std::size_t length,
                          const std::string& confirmation) {
        auto result = meanwhile([&] {
            return IPCCONTROL(open.vc, request, data.data(), static_cast<std::int32_t>(length), nullptr,
                              nullptr, nullptr, nullptr);
        });
        std::string packet = open.peer.packet();
        open.peer.send_packet(confirmation);
        EXPECT_EQ(result.get(), 0);
        return packet;
    };
    EXPECT_EQ(sent(11, std::string(32, 'a'), 32, "100127"), "100123" + filler(32));
    EXPECT_EQ(control(open.vc, 11, std::string(33, 'a')), 50);
    EXPECT_EQ(sent(11, "xy", 0, "100127"), "10012378");
    EXPECT_EQ(sent(10, word(0x21), 0, "10011F"), "10011b0021");
    EXPECT_EQ(IPCCONTROL(open.vc, 3, word(1).data(), 0, nullptr, nullptr, nullptr, nullptr), 0);
    EXPECT_EQ(receive(open.vc).result, 59);

    EXPECT_EQ(control(open.vc, 3, word(300)), 0);
    open.peer.send_packet("100123 2A2B2C");
    EXPECT_EQ(receive(open.vc).result, 156);
    EXPECT_EQ(event(open.vc), "0c2a0000");
    EXPECT_EQ(event_with_data(open.vc), "0c0300002a2b2c");
}

TEST_F(MpeXl, AnAnswerHasFacilitiesAndUserDataWithoutFastSelect) {
    start();
    const PlainSocket first = call_in();
    const Descriptor accepted = *accept(call, NETIPC_DEFER);
    EXPECT_EQ(control(accepted, 9, as_wrtdata({{2, std::string(17, 'a')}})), 142);
    EXPECT_EQ(control(accepted, 9, as_wrtdata({{145, from_hex("CB05 01")}})), 125);
    EXPECT_EQ(control(accepted, 9, as_wrtdata({{145, from_hex("430101")}})), 8);
    EXPECT_EQ(control(accepted, 9, as_wrtdata({{2, std::string(16, 'a')}, {145, from_hex("02AA")}})), 0);
    EXPECT_EQ(first.packet(), squeezed("10010F 00 08 420707 430202 02AA") + filler(16));
    const PlainSocket second = call_in();
    EXPECT_EQ(control(*accept(call, NETIPC_DEFER), 15, as_wrtdata({{2, "no"}, {145, from_hex("0801")}})), 0);
    EXPECT_EQ(second.packet(), squeezed("100113 0040 00 02 0801 6e6f"));
}

TEST_F(MpeXl, ACallHasFacilitiesAndItsVerdictGivesTheAnswers) {
    start();
    const Call made = call_out({{145, from_hex("000F CB0105")}});
    EXPECT_EQ(made.packet, squeezed("10010B 55 3110231101 0B 420707 430202 000F CB0105 FCAA7919"));
    made.peer.send_packet("10010F 00 05 420707 02AA 6f6b");
    Opt opt{{145, std::string(109, ' ')}, {5, std::string(16, ' ')}};
    std::uint32_t flags = NETIPC_DISCARDED;
    EXPECT_EQ(IPCRECV(made.vc, nullptr, nullptr, &flags, opt.get(), nullptr), 0);
    EXPECT_EQ(std::tuple(flags, opt.read(0), opt.read(1)), std::tuple(0U, from_hex("420707 02AA"), "ok"));

    const Call cut = call_out();
    cut.peer.send_packet("10010F 00 00 6f6b");
    EXPECT_EQ(IPCRECV(cut.vc, nullptr, nullptr, &flags, nullptr, nullptr), 0);
    EXPECT_EQ(flags, NETIPC_DISCARDED);
    cut.peer.send_packet("100100 61");
    EXPECT_EQ(receive(cut.vc, 9, flags).data, "a");
}

TEST_F(MpeXl, AClearHasUserDataOnlyAfterFastSelect) {
    start();
    const Call plain = open_out();
    EXPECT_EQ(shut(plain.vc, 0, {{2, "bye"}}), 170);
    EXPECT_EQ(send(plain.vc, "still open"), 0);
    EXPECT_EQ(shut(tcp_pair().caller, 0, {{2, "bye"}}), 8);

    const Call fast = open_out({{145, from_hex("0180")}, {2, std::string(100, 'a')}});
    auto leaving = meanwhile([&] { return shut(fast.vc, 0, {{2, std::string(128, 'a')}, {143, word(9)}}); });
    EXPECT_EQ(fast.peer.packet(), squeezed("100113 0009 00 00") + filler(128));
    fast.peer.send_packet("100117");
    EXPECT_EQ(leaving.get(), 0);

    const PlainSocket caller = call_in("02 0180 FCAA7918");
    const Descriptor called = *accept(call);
    caller.send_packet("100113 0007 00 00 627965");
    EXPECT_EQ(receive(called).result, 67);
    EXPECT_EQ(event(called) + ' ' + event_with_data(called), "0a000007 0a030007627965");
}

TEST_F(MpeXl, Option16IsAnX121AddressOrAPvcsNumber) {
    start("gateway = '" + there + "'",
          "[[pvc]]\nname = 'LEASED'\nfrom = 'HERE.SHOP.ORG'\nto = 'THERE.SHOP.ORG'\nfrom_channel = 3\n");
    ASSERT_EQ(connect(call, *direct_dest("0002 0000 4987 60")).result, 0);
    EXPECT_EQ(listener.accept().packet(), squeezed("10010B 54 9876311010 06 420707 430202 FCAA7919"));
    // A PVC needs no protoaddr, by its number or by its name.
    ASSERT_EQ(connect(call, *direct_dest("0002 0001 00000003", "")).result, 0);
    EXPECT_TRUE(listener.accept().packet().starts_with("1003f581"));
    EXPECT_EQ(std::pair(dest("LEASED", 0, 2).result, dest("THERE", 0, 2).result), std::pair(0, 164));
    for (const auto& [option, result] : {std::pair("0002 0001 00000004", 162),
                                         {"0004 0000 1900", 6},
                                         {"0002 0002 1900", 14},
                                         {"0002 0000 59", 14},
                                         {"0002 0000 2A10", 14},
                                         {"0002 0001 03", 165},
                                         {"0002", 165}}) {
        EXPECT_EQ(direct_dest(option).result, result) << option;
    }
}

TEST_F(MpeXl, APvcIsResetAfterItsSetupThoughNoProgramHasIt) {
    start("", "[[pvc]]\nname = 'LEASED'\nfrom = 'HERE.SHOP.ORG'\nto = 'THERE.SHOP.ORG'\n");
    const PlainSocket peer = PlainSocket::connect(here, 1998, there);
    const std::string rest = "07 0001 07 0001 02 02 07 07 53657269616c30 53657269616c30";
    peer.send_packet("1001F5 81 00" + rest);
    EXPECT_EQ(peer.packet(), squeezed("1001F5 81 12" + rest));
    EXPECT_EQ(peer.packet(), "10011b0000");
}

TEST_F(Netipc, NativeVectorsInEitherByteOrder) {
    const Pair pair = tcp_pair();
    std::string text = "native";
    const auto vector = [&](const std::string& type_and_length, std::size_t offset, std::size_t padding = 0) {
        std::string address(sizeof(char*), '\0');
        const char* start = &text[offset];
        std::memcpy(address.data(), &start, sizeof start);
        return from_hex(type_and_length) + std::string(padding, '\x7F') + address;
    };
    const auto sent = [&](const std::string& vectors) {
        const std::uint32_t flags = NETIPC_VECTORED;
        return IPCSEND(pair.caller, vectors.data(), static_cast<std::int32_t>(vectors.size()), &flags,
                       nullptr, nullptr);
    };
    EXPECT_EQ(sent(vector("0004 0002", 4) + vector("0004 0003", 0)), 0);
    EXPECT_EQ(sent(vector("0400 0100", 3)), 0);
    EXPECT_EQ(sent(vector("0400 0100", 1, 4)), 0);
    EXPECT_EQ(receive_all(pair.called, 7), "venatia");
    EXPECT_EQ(sent(vector("0003 0001", 0)), 101);
    EXPECT_EQ(sent(vector("0004 0001", 0) + vector("0004 0001", 0) + vector("0004 0001", 0)), 100);
}

TEST_F(Netipc, BothEndsKeepAliveAsMpeIxDoes) {
    tcp_pair();
    unsigned connections = 0;
    for (int handle = 3; handle < 100; ++handle) {
        const auto option = [handle](int level, int name) {
            int value = 0;
            socklen_t size = sizeof value;
            getsockopt(handle, level, name, &value, &size);
            return value;
        };
        if (option(SOL_SOCKET, SO_PROTOCOL) != IPPROTO_TCP) continue;
        ++connections;
        EXPECT_EQ(std::tuple(option(SOL_SOCKET, SO_KEEPALIVE), option(IPPROTO_TCP, TCP_KEEPIDLE),
                             option(IPPROTO_TCP, TCP_KEEPINTVL), option(IPPROTO_TCP, TCP_KEEPCNT)),
                  std::tuple(1, 600, 600, 4));
    }
    EXPECT_EQ(connections, 2);
}

TEST_F(Netipc, OneIowaitServesSocketsAndAFile) {
    std::array<int, 2> ends{};
    ASSERT_EQ(pipe(ends.data()), 0);
    const endpoint::Handle reading(ends[0]);
    const endpoint::Handle writing(ends[1]);
    Descriptor file = 0;
    EXPECT_EQ(NETIPCWATCH(999, &file, nullptr), 29);
    ASSERT_EQ(NETIPCWATCH(reading.get(), &file, nullptr), 0);
    const Pair pair = tcp_pair();
    char byte = 0;
    std::int32_t length = 1;
    ASSERT_EQ(first_failure(
                  {control(pair.called, 1), IPCRECV(pair.called, &byte, &length, nullptr, nullptr, nullptr)}),
              0);

    auto woken = meanwhile([] { return await().descriptor; });
    EXPECT_TRUE(is_waiting(woken));
    ASSERT_EQ(write(writing.get(), "f", 1), 1);
    EXPECT_EQ(woken.get(), file);
    ASSERT_EQ(read(reading.get(), &byte, 1), 1);
    EXPECT_EQ(IODONTWAIT(0, nullptr, nullptr, nullptr), 0);
    ASSERT_EQ(send(pair.caller, "s"), 0);
    EXPECT_EQ(await().descriptor, pair.called);
    EXPECT_EQ(byte, 's');
    EXPECT_EQ(send(file, "x"), 66);
    EXPECT_EQ(shut(file), 0);
    EXPECT_EQ(await().condition, NETIPC_CCL);
}

TEST_F(Netipc, DnsIsTheLastWayToFindANode) {
    if (!in_namespace()) GTEST_SKIP() << "no network namespace";
    const std::string hosts =
        write_file("hosts", "127.0.0.9 pricing.east.shop.example plain\n192.0.2.20 old\n127.0.0.8 listed\n");
    const std::string file = write_file(
        "net.toml",
        "[[node]]\nname = 'LISTED'\naddresses = ['127.0.0.9']\n[[node]]\nname = 'OLD'\nos = 'mpe-v'\n");
    std::string script;
    for (const char* name : {"PLAIN", "\"pricing.east.shop.example\"", "LISTED"}) {
        script += "d = IPCDEST "s + name + " 31000\nvc = IPCCONNECT d\nretry 20 IPCRECV vc\n";
    }
    script +=
        "IPCDEST NOWHERE 31000 => 40\nIPCDEST \"a.b.c.d\" 31000 => 39\nd = IPCDEST OLD 31000\nIPCCONNECT d "
        "=> 116\n";
    Words command = *in_namespace();
    command.insert(command.end(), {"unshare", "-m", "bash", "-ec", R"(
        mount --bind "$1" /etc/hosts; trap 'kill $(jobs -p)' EXIT
        start() { "$0" "$@" >$NETIPC_DIR/$1 & until grep -qE 'ready|echoing' $NETIPC_DIR/$1; do sleep 0.02; done; }
        start echo --tcp 127.0.0.9:31000
        "$0" shell "$3" --network "$2" --peer-os other
        start serve --network "$2"
        "$0" shell "$3" --peer-os other)",
                                   program_path("nsnode"), hosts, file, write_file("dns.ipc", script)});
    const Result result = run(command);
    EXPECT_EQ(result.status, 0) << result.out << result.err;
}

}  // namespace
}  // namespace nsscope::test::ipc
