// Peers that never read, or stop in mid-message, against programs that run under a cap on memory and time.
#include <poll.h>
#include <sys/socket.h>

#include "tests/endpoint/support/program.hpp"

namespace nsscope::test::ipc {
namespace {

class StalledPeer : public Netipc {
protected:
    void start(const Words& arguments, const std::string& sign) {
        Words command{"prlimit", "--cpu=60", is_sanitized ? "--core=0" : "--data=134217728",
                      program_path("nsnode")};
        command.insert(command.end(), arguments.begin(), arguments.end());
        server = std::make_unique<Process>(command);
        ASSERT_TRUE(server->prints(sign));
    }

    static constexpr std::size_t twice_the_cap = 300'000'000;

    /// Sends `bytes` again and again. Returns whether the server stopped taking them before `most`.
    static bool is_held_back(const PlainSocket& peer, const std::string& bytes,
                             std::size_t most = twice_the_cap) {
        std::string many;
        while (many.size() < 60000) many += bytes;
        for (std::size_t sent = 0; sent < most;) {
            if (!peer.is_ready(POLLOUT, 1000)) return true;
            const std::size_t at = sent % many.size();
            const ssize_t count =
                ::send(peer.number(), &many[at], many.size() - at, MSG_NOSIGNAL | MSG_DONTWAIT);
            if (count < 0 && errno != EAGAIN) return true;
            sent += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
        }
        return false;
    }

    [[nodiscard]] std::vector<PlainSocket> halfway(int port, const std::string& start) const {
        std::vector<PlainSocket> peers;
        for (int i = 0; i < 200; ++i) peers.emplace_back(PlainSocket::connect(here, port)).send(start);
        return peers;
    }

    void expect_echo(const Words& target) const {
        Words command{program_path("nsnode"), "load", "--rate", "0", "--timeout", "20"};
        command.insert(command.end(), target.begin(), target.end());
        const Result result = run(command);
        EXPECT_EQ(result.status, 0) << result.out;
    }

    std::unique_ptr<Process> server;
};

TEST_F(StalledPeer, OnTcp) {
    const Words target{"--tcp", here + ":31000"};
    start({"echo", target[0], target[1]}, "echoing");
    const PlainSocket deaf = PlainSocket::connect(here, 31000);
    EXPECT_TRUE(is_held_back(deaf, "data"));
    expect_echo(target);
}

TEST_F(StalledPeer, OnX25) {
    const Words target{"--xot", here + ":1998", "--address", "31001"};
    start({"echo", target[0], target[1], target[2], target[3]}, "echoing");
    const auto stalled = halfway(1998, from_hex("0000 1000 10010b") + std::string(2000, 'x'));
    const PlainSocket deaf = PlainSocket::connect(here, 1998);
    deaf.send_packet("10010B 00 00 FCAA7919");
    EXPECT_EQ(deaf.packet().substr(0, 6), "10010f");
    // Each interrupt is confirmed, whatever the window. If the program falls behind before the confirmations
    // pile up, the circuit is cleared for lack of resources, and the rest is discarded.
    // Under a sanitizer memory has no cap, and discarding all of it would pass the cap on time.
    if (!is_held_back(deaf, from_hex("0000 0004 10012300"), is_sanitized ? 40'000'000 : twice_the_cap)) {
        std::string packet = deaf.packet();
        while (packet == "100127") packet = deaf.packet();
        EXPECT_EQ(packet, "10011300a3");
    }
    expect_echo(target);
}

TEST_F(StalledPeer, OnAServicesPort) {
    const std::string services = write_file("services.toml", "services = ['remote']\nguests = true\n");
    start({"serve", "--listen", here, "--services", services}, "ready");
    const auto stalled = halfway(1540, from_hex("2000 4e535246 01 00 06 00 0001") + std::string(4000, 'x'));
    const PlainSocket deaf = PlainSocket::connect(here, 1540);
    EXPECT_TRUE(is_held_back(deaf, from_hex("0010 4e535246 01 00 06 00 0001 0000 0000")));
    const Result result = other_program("DSLINE " + here + "\nREMOTE TI", "LOCAL");
    EXPECT_EQ(result.status, 0) << result.out << result.err;
}

}  // namespace
}  // namespace nsscope::test::ipc
