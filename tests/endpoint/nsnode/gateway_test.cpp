// The gateway in a network namespace, with the old host in another.
#include <gtest/gtest.h>

#include <filesystem>

#include "samples/builder/tcp_dialogue.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

class ThroughGateway : public testing::Test {
protected:
    void SetUp() override {
        Words probe = in_namespace().value_or(Words{"false"});
        probe.insert(probe.end(), {"sh", "-c", "PATH=$PATH:/usr/sbin:/sbin; ip tuntap add mode tun"});
        if (run(probe).status != 0)
            GTEST_SKIP() << "this machine allows no TUN device in a network namespace";
        std::filesystem::create_directory(folder);
    }

    /// This machine is 192.0.2.1 on lan0. `old COMMAND` runs at the LAN's far end, which has no address.
    /// `start NAME COMMAND` starts a program as $id, and waits until NAME.log says that it is ready.
    [[nodiscard]] Result script(const std::string& keys, const std::string& text) const {
        Words command = *in_namespace();
        command.insert(command.end(), {"timeout", "200", "bash", "-ec", R"(
            cd "$1"; PATH=$0:$PATH:/usr/sbin:/sbin; unset SUDO_UID NETIPC_LISTEN; export NETIPC_DIR=$PWD RES_OPTIONS=attempts:0
            trap 'status=$?; kill $(jobs -p) 2>/dev/null || true; wait; ((status == 0)) || tail *.log >&2' EXIT
            start() {
                local log=$1.log; shift; rm -f $log
                "$@" >$log 2>&1 & id=$!
                until grep -qsE 'ready|capturing|listening' $log; do kill -0 $id; sleep 0.02; done
            }
            start far unshare -n sh -c 'echo ready; exec sleep 300'; far=$id
            old="nsenter -t $far -n"
            ip link add lan0 address 02:00:00:00:00:01 type veth peer name lan1 address 08:00:09:00:00:20 netns $far
            ip address add 192.0.2.1/24 dev lan0; ip link set lan0 up; $old ip link set lan1 up
            until ip link show lan0 | grep -q 'state UP'; do sleep 0.02; done
            printf '[[node]]\nname = "LINUX.SHOP.ORG"\naddresses = ["192.0.2.1"]\ninterface = "lan0"\n' >net.toml
            printf '[[node]]\nname = "OLD"\naddresses = ["192.0.2.20"]\n%s\n' "$2" >>net.toml
            gateway() { start gateway nsnode gateway --network net.toml --node LINUX; gateway=$id; }
            echoes() {
                head -c $1 /dev/urandom >sent
                socat -t 60 - TCP:192.0.2.20:31000,tos=0x10 <sent >back
                cmp sent back
            }
            )" + text,
                                       program_path(""), folder, keys});
        return run(command);
    }

    /// Of the mock's blocks, each echoed.
    static std::string echo_capture(std::uint16_t port, unsigned blocks) {
        std::string block(20000, ' ');
        for (std::size_t i = 0; i < block.size(); ++i) block[i] = static_cast<char>('a' + i % 23);
        builder::Trace trace;
        builder::TcpDialogue dialogue(trace, builder::host(1), 2048, builder::host(2), port);
        dialogue.open();
        for (unsigned i = 0; i < 2 * blocks; ++i)
            dialogue.send(i % 2 == 0 ? Side::Caller : Side::Called, bytes_of(block));
        dialogue.reset(Side::Caller);
        return save(trace);
    }

    static constexpr const char* classic = "os = 'mpe-v'\nframing = 'ieee802'";
    std::string folder = scratch_path("gateway");
};

TEST_F(ThroughGateway, PlainSocketsExchangeMegabytesBothWays) {
    const Result result = script(classic, R"(
        echo 1 >/proc/sys/net/ipv4/tcp_ecn
        start capture nsscope packets -i lan0 -c 200 -w wire.pcap; capture=$id
        gateway
        start mock $old mock-mpe-v lan1 echo; mock=$id
        echoes 3000000
        kill $mock; wait $capture
        start server socat -d -d TCP-LISTEN:31001,tos=0x10 EXEC:cat
        $old mock-mpe-v lan1 call linux.shop.org 150
        kill $gateway; wait $gateway; cat gateway.log mock.log)");
    ASSERT_EQ(result.status, 0) << result.out << result.err;
    EXPECT_TRUE(contains(result.out, "echoed 3000000\n") && contains(result.out, "MTU 1497\n") &&
                contains(result.out, "OLD is at 08:00:09:00:00:20\n") &&
                contains(result.out, " 0 dropped\n") && !contains(result.out, "HALT"))
        << result.out;
    const std::string wire = folder + "/wire.pcap";
    EXPECT_EQ(
        tshark(wire, {"-Y", "tcp.flags.syn == 1", "-T", "fields", "-e", "frame.protocols", "-e", "eth.len",
                      "-e", "llc.dsap", "-e", "ip.dsfield", "-e", "tcp.flags", "-e", "tcp.options"}),
        "eth:llc:ip:tcp\t47\t0x06\t0x00\t0x0002\t020405b1\neth:llc:ip:"
        "tcp\t47\t0x06\t0x00\t0x0012\t020405b4\n");
    // The PRP dissector of tshark 4.4 fails on any frame with three bytes of padding.
    EXPECT_EQ(tshark(wire, {"--disable-protocol", "prp", "-Y",
                            "ip && (!llc || _ws.malformed || (ip.src == 192.0.2.20 && tcp.checksum != 0))"}),
              "");
    EXPECT_NE(tshark(wire, {"-Y", "eth.len == 1500 && ip.src == 192.0.2.1"}), "");
}

TEST_F(ThroughGateway, ReplayPlaysEitherEnd) {
    const Result result = script(classic, R"(
        gateway
        start mock $old mock-mpe-v lan1 echo; mock=$id
        nsnode replay )" + echo_capture(31000, 100) +
                                              R"( --port 31000 --to OLD:31000 --network net.toml --format json
        kill $mock
        start stand-in nsnode replay )" + echo_capture(31001, 100) +
                                              R"( --port 31001 --listen 192.0.2.1:31001; stand_in=$id
        # The node beside it must not spoil the answer to Probe.
        start node nsnode serve --network net.toml --node LINUX
        kill -STOP $gateway; (sleep 1; kill -CONT $gateway) &
        $old mock-mpe-v lan1 call linux.shop.org 100
        wait $stand_in; cat mock.log)");
    ASSERT_EQ(result.status, 0) << result.out << result.err;
    EXPECT_TRUE(contains(result.out, R"("matched":1,"differed":0)") &&
                contains(result.out, "echoed 2000000\n") && !contains(result.out, "HALT"))
        << result.out;
}

TEST_F(ThroughGateway, TheMockHaltsUnlessItIsMarkedAsMpeV) {
    const Result result = script("framing = 'ieee802'", R"(
        gateway
        start mock $old mock-mpe-v lan1 echo; mock=$id
        socat - TCP:192.0.2.20:31000 </dev/null &
        wait $mock || cat mock.log
        # This gateway would not protect it, and the library knows.
        printf 'd = IPCDEST 192.0.2.20 31000\nIPCCONNECT d => 116\n' | nsnode shell --peer-os mpe-v)");
    EXPECT_TRUE(result.status == 0 && contains(result.out, "HALT: an unsafe option"))
        << result.out << result.err;
}

TEST_F(ThroughGateway, TheLibraryCallsOnlyThroughItAndTheRoutesComeBack) {
    const Result result = script(classic, R"(
        tries() { printf 'd = IPCDEST OLD 31000\n%b\n' "$1" | nsnode shell --network net.toml; }
        refused() { tries 'IPCCONNECT d => 116'; }
        state() { ip -4 route show table all; ip -4 rule; ip -4 -o address; ip -o link | cut -d: -f2; }
        ip route add 192.0.2.20 dev lan0 mtu 1000
        state >before
        start mock $old mock-mpe-v lan1 echo
        for signal in TERM KILL; do
            refused
            gateway
            tries 'vc = IPCCONNECT d\nIPCRECV vc\nIPCSEND vc hello\nIPCRECV vc => 0 data=hello'
            if nsnode gateway --network net.toml --node LINUX; then false; fi
            ip route add 192.0.2.20 dev lan0 table 7; ip rule add table 7
            refused
            ip rule del table 7; ip route flush table 7
            kill -$signal $gateway; wait $gateway || true
            state | diff before -
        done
        refused; cat mock.log)");
    ASSERT_EQ(result.status, 0) << result.out << result.err;
    EXPECT_TRUE(contains(result.err, "another gateway has OLD") && !contains(result.out, "HALT"))
        << result.err;
}

TEST_F(ThroughGateway, AHostThatAnswersNoProbeNeedsItsStation) {
    const Result result = script(classic, R"(
        start mock $old mock-mpe-v lan1 deaf
        gateway
        if socat - TCP:192.0.2.20:31000 </dev/null; then false; fi
        kill $gateway; wait $gateway; cat gateway.log
        echo "station = '08-00-09-00-00-20'" >>net.toml
        # A card that is there for the old host alone needs no address.
        ip address flush dev lan0
        gateway
        echoes 50000
        ip link del lan0; wait $gateway || cat gateway.log)");
    ASSERT_EQ(result.status, 0) << result.out << result.err;
    EXPECT_TRUE(contains(result.err, "No route to host") &&
                contains(result.out, "answers neither Probe nor ARP") &&
                contains(result.out, "lan0 has been removed"))
        << result.out << result.err;
}

TEST_F(ThroughGateway, ALinuxInEthernetSeesSafeSynsAndNoDuplicates) {
    const Result result = script("os = 'mpe-v'", R"(
        $old ip address add 192.0.2.20/24 dev lan1
        start server $old socat -d -d TCP-LISTEN:31000,fork EXEC:cat
        start capture nsscope packets -i lan0 -w wire.pcap; capture=$id
        for filter in 0 1 2; do
            echo $filter >/proc/sys/net/ipv4/conf/all/rp_filter
            $old ip neighbour flush dev lan1
            gateway
            echoes 300000
            awk -v filter=$filter '/nsgate/ { print filter, ($3 > 0) }' /proc/net/dev
            kill $gateway; wait $gateway
        done
        kill $capture; wait $capture)");
    ASSERT_EQ(result.status, 0) << result.out << result.err;
    // Only under strict filtering does the gateway hand the kernel what it has heard itself.
    EXPECT_EQ(result.out, "0 0\n1 1\n2 0\n");
    EXPECT_EQ(tshark(folder + "/wire.pcap", {"-Y", "tcp.flags == 2", "-T", "fields", "-e", "eth.type", "-e",
                                             "ip.dsfield", "-e", "tcp.options"}),
              "0x0800\t0x00\t020405b4\n0x0800\t0x00\t020405b4\n0x0800\t0x00\t020405b4\n");
}

TEST(GatewayCommand, SaysWhatIsMissing) {
    const auto refusal = [](const std::string& nodes) {
        const Result result = run({program_path("nsnode"), "gateway", "--node", "ME", "--network",
                                   write_file("net.toml", "[[node]]\nname = 'ME'\n" + nodes)});
        return std::to_string(result.status) + ' ' + result.err;
    };
    const std::string own = "addresses = ['192.0.2.1']\ninterface = 'nosuch0'\n[[node]]\nname = 'OLD'\n";
    EXPECT_TRUE(refusal("").starts_with("2 nsnode: say which LAN"));
    EXPECT_TRUE(refusal("interface = 'nosuch0'").starts_with("2 nsnode: give ME the IPv4 address"));
    EXPECT_TRUE(contains(refusal(own + "os = 'mpe-v'"), "OLD has no IPv4 address"));
    EXPECT_TRUE(
        contains(refusal(own + "station = '09:00:09:00:00:01'"), "line 7: station is one card's address"));
    EXPECT_TRUE(refusal(own + "os = 'mpe-v'\naddresses = ['192.0.2.20']")
                    .starts_with("1 nsnode: there is no interface nosuch0"));
}

}  // namespace
}  // namespace nsscope::test
