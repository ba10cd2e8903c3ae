// The test as a NetIPC program on node HERE, with the intrinsics in forms that are short to assert on.
#pragma once

#include <gtest/gtest.h>
#include <poll.h>

#include <csignal>
#include <future>
#include <numeric>

#include "endpoint/include/netipc.h"
#include "tests/endpoint/support/plain_socket.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test::ipc {

using Descriptor = std::int32_t;
using namespace std::string_literals;

/// Big-endian.
std::string word(unsigned value);
std::string long_word(std::uint32_t value);
std::string from_hex(std::string_view hex);

/// Built by INITOPT and ADDOPT.
class Opt {
public:
    Opt() = default;
    Opt(std::initializer_list<std::pair<int, std::string>> entries);

    void* get() { return bytes_.empty() ? nullptr : bytes_.data(); }
    /// By READOPT.
    [[nodiscard]] std::string read(int entry) const;

private:
    std::string bytes_;
};

struct Made {
    std::int32_t result = 0;
    Descriptor descriptor = 0;

    /// Throws unless it worked.
    Descriptor operator*() const;
};

struct Got {
    std::int32_t result = 0;
    std::string data;
    bool more = false;
    /// Option 144.
    std::uint32_t marks = 0;
};

struct Completion {
    Descriptor descriptor = 0;
    std::int32_t condition = 0;
    std::int16_t count = 0;
    std::uint16_t station = 0;
};

Made create(Opt opt = {}, std::int32_t protocol = NETIPC_TCP, std::uint32_t flags = 0);
Made create_at(unsigned port);
Made create_x25(unsigned address, const std::string& network = "X25NET");
Made dest(const std::string& node, unsigned address, std::int32_t protocol = NETIPC_TCP);
Made lookup(const std::string& name, const std::string& node = "");
Made connect(Descriptor call, Descriptor destination, Opt opt = {}, std::uint32_t flags = 0);
Made accept(Descriptor call, std::uint32_t flags = 0, Opt* opt = nullptr, std::uint32_t* flags_out = nullptr);
Made get(const std::string& name);
std::int32_t verdict(Descriptor vc);
std::int32_t name(Descriptor call, std::string text);
std::int32_t erase(const std::string& text);
std::int32_t give(Descriptor descriptor, std::string text);
/// A nowait send's data must outlive it.
std::int32_t send(Descriptor vc, std::string_view data, std::uint32_t marks = 0);
Got receive(Descriptor vc, std::int32_t length = 1024, std::uint32_t flags = 0);
std::string receive_all(Descriptor vc, std::size_t length);
std::int32_t control(Descriptor descriptor, std::int32_t request, const std::string& written = "",
                     std::string* read = nullptr);
/// Request 12, in hex.
std::string event(Descriptor vc);
std::int32_t shut(Descriptor descriptor, std::uint32_t flags = 0, Opt opt = {});
Completion await(Descriptor descriptor = 0);
/// "SOCKERR/PMERR", by IPCCHECK.
std::string check(Descriptor descriptor);

/// For calls that must be made in this order.
inline std::int32_t first_failure(std::initializer_list<std::int32_t> results) {
    const auto* found =
        std::find_if(results.begin(), results.end(), [](std::int32_t each) { return each != 0; });
    return found != results.end() ? *found : 0;
}
inline std::string joined(const Words& parts) { return std::accumulate(parts.begin(), parts.end(), ""s); }

/// Runs `work` in another thread, for a call that waits on what the test does next.
template <typename Work>
auto meanwhile(Work work) {
    return std::async(std::launch::async, work);
}
template <typename Value>
bool is_waiting(const std::future<Value>& future) {
    return future.wait_for(std::chrono::milliseconds(150)) == std::future_status::timeout;
}

/// No node runs until the test starts one.
class Netipc : public testing::Test {
protected:
    struct Pair {
        Descriptor caller = 0;
        Descriptor called = 0;
    };

    Netipc();
    ~Netipc() override;

    /// Node HERE has X.121 address 31101, and THERE 31102. `more` follows them in the network file.
    void start_node(const std::string& more = "", const std::string& services = "");
    /// THERE, from the same file. `services` is the text of a node's services file.
    void start_other_node(const std::string& services = "");
    /// Another program on a node: the shell, with these lines.
    [[nodiscard]] static Result other_program(const std::string& script, const std::string& on = "HERE");
    [[nodiscard]] static std::unique_ptr<Process> start_program(const std::string& script,
                                                                const std::string& on = "HERE");

    /// A connection within this process.
    static Pair tcp_pair();
    static Pair x25_pair(Opt opt = {});
    /// Sends until the peer, which does not read, takes no more. That last send stays pending.
    static void fill_up(Descriptor vc);

    const std::string here = own_loopback();
    const std::string there = own_loopback();
    std::string network;
    std::unique_ptr<Process> node;
    std::unique_ptr<Process> other_node;
};

/// The same with the node running.
class Checklist : public Netipc {
protected:
    void SetUp() override { start_node(); }
};

}  // namespace nsscope::test::ipc
