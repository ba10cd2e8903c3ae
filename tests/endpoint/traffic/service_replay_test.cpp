// nsnode replay of a whole service, against plain sockets and against its own stand-in.
#include <fmt/format.h>
#include <poll.h>

#include <csignal>
#include <list>
#include <thread>

#include "samples/builder/ns_dialogue.hpp"
#include "samples/builder/terminal_dialogue.hpp"
#include "tests/endpoint/support/services.hpp"
#include "tests/endpoint/support/xot_peer.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test::ipc {
namespace {

/// A server with a thread for each caller, which ends once they have all gone.
class ThreadedServer {
public:
    ThreadedServer(const PlainSocket& listener, std::function<void(PlainSocket&)> serve)
        : thread_([&listener, own = std::move(serve)](const std::stop_token& stop) {
              std::list<std::jthread> threads;
              while (!stop.stop_requested()) {
                  if (listener.is_ready(POLLIN, 20))
                      threads.emplace_back([&own](PlainSocket peer) { own(peer); }, listener.accept());
              }
          }) {}

private:
    std::jthread thread_;
};

class WholeService : public Netipc {
protected:
    static constexpr std::size_t request_size = 7;

    static std::string ticket(std::size_t number, std::size_t cents) {
        return fmt::format("{:05}{:07}", number, cents);
    }

    /// Each circuit asks three times, and its requests lie among the others', often before their replies.
    static std::string ticket_day(std::size_t circuits) {
        Trace trace;
        Random random;
        std::vector<TcpDialogue> callers;
        std::vector<std::size_t> turns;
        for (std::size_t i = 0; i < circuits; ++i) {
            callers.emplace_back(trace, host(1), static_cast<std::uint16_t>(4000 + i), host(2), 31000).open();
            turns.insert(turns.end(), 3, i);
        }
        random.shuffle(turns);
        for (std::size_t first = 0; first < turns.size();) {
            const std::size_t count = first + 1 < turns.size() && turns[first] != turns[first + 1] ? 2 : 1;
            for (std::size_t i = first; i < first + count; ++i)
                callers[turns[i]].send(Caller, text(fmt::format("BUY{:04}", turns[i])));
            for (std::size_t i = first + count; i-- > first;)
                callers[turns[i]].send(Called, text(ticket(i, 1000 + turns[i])));
            first += count;
        }
        for (TcpDialogue& caller : callers) caller.close();
        return save(trace);
    }

    /// It is a cent out for callers whose number is a multiple of `faulty`.
    [[nodiscard]] ThreadedServer ticket_server(std::size_t faulty = 0) {
        tickets = 0;
        return {listener, [this, faulty](PlainSocket& peer) {
                    for (std::string request;
                         (request = peer.receive(request_size)).size() == request_size;) {
                        const std::size_t caller = std::stoul(request.substr(3));
                        // Requests that were on their way together would overtake each other.
                        std::this_thread::sleep_for(caller % 2 * 1ms);
                        peer.send(
                            ticket(tickets++, 1000 + caller + (faulty != 0 && caller % faulty == 0 ? 1 : 0)));
                    }
                }};
    }

    static Words replay(const std::string& capture, const Words& options) {
        Words command{program_path("nsnode"), "replay", capture};
        command.insert(command.end(), options.begin(), options.end());
        return command;
    }

    JsonRow summary(const std::string& capture, Words options, int status) {
        options.insert(options.end(), {"--to", place, "--format", "json"});
        const Result result = run(replay(capture, options));
        EXPECT_EQ(result.status, status) << result.out << result.err;
        return json_rows(result.out).at(0);
    }

    static std::string counts(const JsonRow& row) {
        return fmt::format("{} {} {} {}", row.at("circuits"), row.at("matched"), row.at("differed"),
                           row.at("skipped"));
    }

    const std::string place = there + ":31000";
    PlainSocket listener = PlainSocket::listen(there, 31000);
    std::atomic<std::size_t> tickets = 0;
    const std::string copybook =
        write_file("ticket.cpy", "01 TICKET. 05 SERIAL PIC 9(5). 05 PRICE PIC 9(5)V99.");
};

TEST_F(WholeService, TwoHundredOverlappingCircuitsGetTheirTickets) {
    const ThreadedServer server = ticket_server();
    const JsonRow row = summary(ticket_day(200), {"--port", "31000"}, 0);
    EXPECT_EQ(counts(row), "200 200 0 0");
    EXPECT_EQ(row.at("compared"), "600");
    EXPECT_EQ(json_rows(row.at("recorded")).at(0).at("max"), "0.006");
    EXPECT_NE(json_rows(row.at("replayed")).at(0).at("p95"), "null");
}

TEST_F(WholeService, ACentIsTracedToItsFieldAndCircuits) {
    const std::string day = ticket_day(200);
    const ThreadedServer server = ticket_server(70);
    const JsonRow row =
        summary(day, {"--port", "31000", "--layout", copybook, "--record", "TICKET,from=called"}, 1);
    EXPECT_EQ(counts(row), "200 197 3 0");
    const std::vector<JsonRow> differences = json_elements(row.at("differences"));
    ASSERT_EQ(differences.size(), 1U);
    EXPECT_EQ(
        differences[0].at("field") + " " + differences[0].at("count") + " " + differences[0].at("circuits"),
        "PRICE 9 [0,70,140]");
    EXPECT_EQ(json_elements(differences[0].at("examples")).at(0).at("text"),
              "TICKET, PRICE: recorded 10.00, received 10.01");
}

TEST_F(WholeService, BytesAreIgnoredByRangeAndCircuitsChosenByFilter) {
    const std::string day = ticket_day(4);
    const ThreadedServer server = ticket_server(3);
    const Result result = run(replay(day, {"--port", "31000", "--to", place, "--ignore", "0-4"}));
    EXPECT_TRUE(result.out.starts_with("byte 11: 6 times, in circuits 0, 3\n")) << result.out;
    EXPECT_EQ(counts(summary(day, {"--port", "31000", "--ignore", "0-4,11"}, 0)), "4 4 0 0");
    EXPECT_EQ(counts(summary(day, {"-Y", R"(frame contains "BUY0002")", "--ignore", "0-4"}, 0)), "1 1 0 0");
    for (const Words& wrong : {Words{"--port", "9"},
                               {"-Y", "tcp.prot"},
                               {"--port", "31000", "--ignore", "4-2"},
                               {"--port", "31000", "--repeat", "2"},
                               {}}) {
        Words options = wrong;
        options.insert(options.end(), {"--to", place});
        EXPECT_EQ(run(replay(day, options)).status, 2);
    }
}

TEST_F(WholeService, AReplyThatWaitsForAnotherCircuitDoesNotHoldThatUp) {
    Trace trace;
    TcpDialogue first(trace, host(1), 4000, host(2), 31000);
    TcpDialogue second(trace, host(1), 4001, host(2), 31000);
    first.open().send(Caller, text("lock"));
    second.open().send(Caller, text("free")).send(Called, text("ok"));
    first.send(Called, text("yours"));
    Process player(replay(save(trace), {"--port", "31000", "--to", place}));
    const PlainSocket waiter = listener.accept();
    const PlainSocket holder = listener.accept();
    EXPECT_EQ(waiter.receive(4) + holder.receive(4), "lockfree");
    holder.send("ok");
    waiter.send("yours");
    EXPECT_EQ(player.finish().status, 0);
}

TEST_F(WholeService, FlawedCircuitsArePlayedAsFarAsIsSafeAndNamed) {
    Trace trace;
    TcpDialogue gappy(trace, host(1), 4000, host(2), 31000);
    gappy.open()
        .send(Caller, text("BUY0001"))
        .send(Called, text(ticket(0, 1001)))
        .send(Caller, text("BUY"))
        .send(Caller, text("0001"));
    trace.lose_last();
    gappy.send(Called, text(ticket(1, 1001))).send(Caller, text("BUY0001")).close();
    TcpDialogue(trace, host(1), 4001, host(2), 31000).syn().reset(Called);
    TcpDialogue(trace, host(1), 4002, host(2), 31000).syn();
    TcpDialogue(trace, host(1), 40003, host(2), 31000).send(Caller, text("UY0001"));
    // This one lacks a whole request, and the next a reply.
    for (const std::size_t from_end : {3U, 2U}) {
        TcpDialogue tcp(trace, host(1), static_cast<std::uint16_t>(5000 + from_end), host(2), 31000);
        tcp.open().send(Caller, text("BUY0001")).send(Called, text(ticket(0, 1001)));
        tcp.send(Caller, text("BUY0002")).send(Called, text(ticket(1, 1002))).send(Caller, text("BUY0003"));
        trace.frames.erase(trace.frames.end() - static_cast<std::ptrdiff_t>(from_end));
    }
    Process player(replay(save(trace), {"--port", "31000", "--to", place}));
    for (const char* rest : {"", "", "BUY0002"}) {
        const PlainSocket peer = listener.accept();
        EXPECT_EQ(peer.receive(7), "BUY0001");
        peer.send(ticket(0, 1001));
        EXPECT_EQ(peer.receive(8), rest);
    }
    const Result result = player.finish();
    EXPECT_EQ(result.status, 0);
    for (const char* line :
         {"Played the start of circuits 0, 4, 5: the capture lacks some",
          "Skipped circuit 1: the call was refused", "Skipped circuit 2: the call was never answered",
          "Skipped circuit 3: the capture lacks its call",
          "match: 6 circuits: 3 matched, 0 differed, 3 skipped"}) {
        EXPECT_TRUE(contains(result.out, line)) << result.out;
    }
    EXPECT_FALSE(listener.is_ready(POLLIN, 0));
}

TEST_F(WholeService, ASilentServerIsLeftInPeaceAndMpeVIsSpared) {
    Trace trace;
    for (std::uint16_t i = 0; i < 30; ++i)
        TcpDialogue(trace, host(1), static_cast<std::uint16_t>(4000 + i), host(2), 31000)
            .open()
            .send(Caller, text("ask"))
            .send(Called, text("yes"))
            .close();
    const std::string path = save(trace);
    if (read_file("/proc/sys/net/ipv4/tcp_sack") != "0\n") {
        const Result spared = run(replay(path, {"--port", "31000", "--to", place, "--peer-os", "mpe-v"}));
        EXPECT_TRUE(spared.status == 1 && contains(spared.err, "runs MPE V")) << spared.err;
        EXPECT_FALSE(listener.is_ready(POLLIN, 0));
    }
    const JsonRow row = summary(path, {"--port", "31000", "--timeout", "0.1"}, 1);
    EXPECT_LE(std::stoi(row.at("differed")), 7);
    EXPECT_TRUE(contains(row.at("skips"), "five circuits in a row"));
}

TEST_F(WholeService, TheRecordedTimingIsKeptAndCtrlCGivesTheSummary) {
    Trace trace;
    for (const int port : {4000, 4001}) {
        TcpDialogue(trace, host(1), static_cast<std::uint16_t>(port), host(2), 31000)
            .open()
            .send(Caller, text("ask"))
            .close();
        trace.wait(5min);
    }
    const std::string path = save(trace);
    Process patient(replay(path, {"--port", "31000", "--to", place, "--timing", "recorded"}));
    EXPECT_EQ(listener.accept().receive(4), "ask");
    EXPECT_FALSE(listener.is_ready(POLLIN, 300));
    patient.signal(SIGINT);
    const Result result = patient.finish();
    EXPECT_TRUE(result.status == 1 && contains(result.out, "1 matched, 0 differed, 1 skipped")) << result.out;
    EXPECT_EQ(counts(summary(path, {"--port", "31000", "--speed", "10000"}, 0)), "2 2 0 0");
}

TEST_F(WholeService, AStandInFindsEachCircuitByItsRequests) {
    Trace trace;
    for (std::uint16_t i = 0; i < 3; ++i) {
        TcpDialogue tcp(trace, host(1), static_cast<std::uint16_t>(4000 + i), host(2), 31000);
        tcp.open().send(Called, text("hi")).send(Caller, text("logon")).send(Called, text("ok"));
        tcp.send(Caller, text(fmt::format("{0}{0}{0}get{0}", i)))
            .send(Called, text(fmt::format("is{}", i)))
            .close();
    }
    Process stand_in(
        replay(save(trace), {"--port", "31000", "--listen", here + ":31000", "--ignore", "0-2"}));
    ASSERT_TRUE(stand_in.prints("listening"));
    std::vector<PlainSocket> callers;
    for (int i = 0; i < 3; ++i) {
        const PlainSocket& caller = callers.emplace_back(PlainSocket::connect(here, 31000));
        EXPECT_EQ(caller.receive(2), "hi");
        caller.send("logon");
        EXPECT_EQ(caller.receive(2), "ok");
    }
    for (const auto& [caller, wanted] : {std::pair{0U, "2"}, {2U, "1"}, {1U, "0"}}) {
        callers[caller].send("000g");
        EXPECT_FALSE(callers[caller].is_ready(POLLIN, 20));
        callers[caller].send(std::string("et") + wanted);
        EXPECT_EQ(callers[caller].receive(3), std::string("is") + wanted);
        callers[caller].close();
    }
    const Result result = stand_in.finish();
    EXPECT_TRUE(result.status == 0 && contains(result.out, "3 matched")) << result.out << result.err;
}

TEST_F(WholeService, BothSidesOfX25PlayAgainstEachOther) {
    Trace trace;
    LapbLine line(trace);
    line.start();
    std::vector<X25Dialogue> calls;
    for (std::uint16_t channel = 1; channel <= 3; ++channel)
        calls.emplace_back(line.carrier(), channel).call_socket(31001).accept();
    for (std::size_t i = 3; i-- > 0;)
        calls[i]
            .message(Caller, text(fmt::format("ask{}", i)))
            .message(Called, text(fmt::format("is{}", i)))
            .clear(Caller);
    const std::string path = save(trace);
    Process stand_in(replay(path, {"--port", "31001", "--listen", here + ":31000"}));
    ASSERT_TRUE(stand_in.prints("listening for X.25"));
    for (const Result& result :
         {run(replay(path, {"--port", "31001", "--to", here + ":31000"})), stand_in.finish()}) {
        EXPECT_TRUE(result.status == 0 && contains(result.out, "3 matched")) << result.out << result.err;
    }
}

TEST_F(WholeService, ADayLargerThanItsMemoryStreams) {
    if (is_sanitized) GTEST_SKIP() << "a sanitizer's own memory is beyond the cap";
    Trace trace;
    // It stays open all day, and speaks at the end.
    TcpDialogue idle(trace, host(1), 3999, host(2), 31000);
    idle.open();
    for (std::uint16_t i = 0; i < 100; ++i) {
        TcpDialogue tcp(trace, host(1), static_cast<std::uint16_t>(4000 + i), host(2), 31000);
        tcp.open();
        for (int round = 0; round < 20; ++round)
            tcp.send(Caller, Buffer(30'000, 'q')).send(Called, Buffer(30'000, 'q'));
        tcp.close();
    }
    idle.send(Caller, Buffer(30'000, 'z')).send(Called, Buffer(30'000, 'z')).close();
    const ThreadedServer server(listener, [](PlainSocket& peer) {
        for (std::string request; !(request = peer.receive(30'000)).empty();) peer.send(request);
    });
    Words command = replay(save(trace), {"--port", "31000", "--to", place});
    command.insert(command.begin(), {"prlimit", "--data=100000000"});
    const Result result = run(command);
    EXPECT_TRUE(result.status == 0 && contains(result.out, "101 matched")) << result.out << result.err;
}

TEST_F(WholeService, TelnetIsComparedByScreen) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 23);
    tcp.open()
        .send(Called, hex("fffb01"))
        .send(Caller, hex("fffd01"))
        .send(Called, text("MENU\r\n  1 STOCK\r\n\x11"));
    tcp.send(Caller, text("1\r"))
        .send(Called, text("TOTAL 5.00\r\nPASSWORD:\x11"))
        .send(Caller, text("xyzzy\r"))
        .send(Called, text("\r\nBYE\x11"))
        .close();
    const std::string path = save(trace);
    const auto against = [&](const char* total, const char* echo, const char* choice, const char* number) {
        Process player(replay(path, {choice, number, "--to", place}));
        const PlainSocket peer = listener.accept();
        peer.send("\xff\xfb\x01");
        EXPECT_EQ(peer.receive(3), "\xff\xfd\x01");
        peer.send("\x1b&a1r2C1 STOCK\x1bHMENU");
        // MPE would drop what is typed before its read.
        EXPECT_FALSE(peer.is_ready(POLLIN, 30));
        peer.send("\x1b&a2r0C\x11");
        EXPECT_EQ(peer.receive(2), "1\r");
        peer.send(fmt::format("TOTAL {}\r\nPASSWORD:\x11", total));
        EXPECT_EQ(peer.receive(6), "xyzzy\r");
        peer.send(fmt::format("{}\r\nBYE\x11", echo));
        EXPECT_EQ(peer.receive(1), "");
        return player.finish();
    };
    EXPECT_EQ(against("5.00", "", "--port", "23").status, 0);
    const Result wrong = against("5.01", "xyzzy", "--port", "23");
    EXPECT_TRUE(contains(wrong.out, "row 2: 1 time") && contains(wrong.out, "received \"TOTAL 5.01\"") &&
                contains(wrong.out, "row 3: 1 time"))
        << wrong.out;
    EXPECT_FALSE(contains(wrong.out, "xyzzy"));
}

TEST_F(WholeService, VtAnswersTheLiveHostsOwnRequestNumbers) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 1570);
    VtDialogue(tcp.open()).write("NAME?").read("JO").write("HELLO JO");
    Trace live;
    TcpDialogue other_tcp(live, host(1), 4000, host(2), 1570);
    VtDialogue(other_tcp.open()).write("NA").write("ME?").read("JO").write("HELLO JO");
    Process player(replay(save(trace), {"--port", "1570", "--to", place}));
    const PlainSocket peer = listener.accept();
    for (const std::string& row : lines(tshark(
             save(live), {"-Y", "tcp.len > 0", "-T", "fields", "-e", "tcp.srcport", "-e", "tcp.payload"}))) {
        const Buffer bytes = hex(row.substr(5));
        if (row.starts_with("1570")) {
            peer.send(chars_of(bytes));
        } else {
            EXPECT_EQ(peer.receive(bytes.size()), chars_of(bytes));
        }
    }
    const Result result = player.finish();
    EXPECT_EQ(result.status, 0) << result.out;
}

}  // namespace
}  // namespace nsscope::test::ipc
