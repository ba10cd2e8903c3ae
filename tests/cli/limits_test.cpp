// Captures that try to make the analyzer grow, read under a cap on memory and on processor time.
#include "dissectors/model/limits.hpp"

#include <gtest/gtest.h>

#include <filesystem>

#include "capture/writer.hpp"
#include "decoder/ds/reference.hpp"
#include "decoder/ns/call_trace.hpp"
#include "decoder/x25/xot.hpp"
#include "samples/builder/bisync_dialogue.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "samples/builder/terminal_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

/// A host of its own for each number.
Host numbered(std::uint32_t number) {
    Host made = host(1);
    for (std::size_t i = 0; i < 3; ++i) {
        made.mac.octets.at(3 + i) = made.ip.octets.at(1 + i) =
            static_cast<std::uint8_t>(number >> (16 - 8 * i));
    }
    made.ip.octets[0] = 10;
    return made;
}

class Capped : public testing::Test {
protected:
    void SetUp() override {
        if (is_sanitized) GTEST_SKIP() << "a sanitizer's own memory is beyond the cap";
        trace.tick = 10us;
    }
    void TearDown() override { std::filesystem::remove(path); }

    /// Writes what `step(number)` adds to the trace, without keeping it.
    void repeat(std::uint32_t count, const std::function<void(std::uint32_t)>& step,
                LinkType link = LinkType::Ethernet) {
        const auto writer = capture::create(path, capture::FileFormat::Pcap, code_of(link));
        for (std::uint32_t i = 0; i < count; ++i, trace.frames.clear()) {
            step(i);
            frames += trace.frames.size();
            for (const TraceFrame& frame : trace.frames) {
                writer->write({.link_type = code_of(link),
                               .time = frame.time,
                               .bytes = frame.bytes,
                               .length = frame.length});
            }
        }
        writer->flush();
    }

    /// `report` wants all that the analyzer can give, and `circuits` holds its rows back to sort them.
    /// With no `note`, no limit may have been reached.
    void expect_normal_end(const std::optional<std::string>& note, const Words& options = {}) {
        for (const Words& command : commands) {
            Words whole{"prlimit",  "--data=" + std::to_string(128 * limits::megabyte),
                        "--cpu=60", "sh",
                        "-c",       "exec \"$@\" >/dev/null",
                        "sh",       program_path("nsscope")};
            for (const Words& part : {command, {path}, options}) {
                whole.insert(whole.end(), part.begin(), part.end());
            }
            const Result result = run(whole);
            EXPECT_EQ(result.status, 0) << command[0] << ": " << result.err;
            EXPECT_EQ(contains(result.err, note.value_or(" at frame ")), note.has_value())
                << command[0] << ": " << result.err;
        }
    }

    /// Loads it in the terminal interface, and goes to the last frame.
    void expect_screens_fit() {
        const std::string memory = scratch_path("memory");
        Tmux tmux(quote({"/usr/bin/time", "-f", "%M", "-o", memory, program_path("nsscope"), path}), 160, 30);
        ASSERT_TRUE(tmux.shows(std::to_string(frames) + " frames"));
        EXPECT_TRUE(tmux.shows("notes: see ?"));
        EXPECT_TRUE(tmux.press({"2", "G"}).shows(">" + std::to_string(frames)));
        ASSERT_TRUE(tmux.press({"Q"}).shows("exit 0"));
        EXPECT_LE(std::stoul(read_file(memory)), 128 * limits::kilobyte);
    }

    std::vector<Words> commands{{"circuits"}, {"report", "-o", "-"}};
    Trace trace;
    std::uint64_t frames = 0;
    const std::string path = scratch_path("flood.pcap");
};

TEST_F(Capped, AMillionConnectionsThatNeverClose) {
    repeat(1'000'000,
           [&](std::uint32_t i) { TcpDialogue(trace, numbered(i), 4000, host(2), 31000).syn().syn_ack(); });
    expect_normal_end("more than 4096 unanswered SYNs");
}

TEST_F(Capped, EveryCommandWithMoreCallersThanAnyTableHolds) {
    repeat(50'000, [&](std::uint32_t i) {
        TcpDialogue(trace, numbered(i), 4000, host(2), 31000)
            .open()
            .send(Caller, text("ask"))
            .send(Called, text("yes"));
    });
    expect_screens_fit();
    const std::string copy = scratch_path("scrubbed.pcap");
    commands.insert(commands.end(), {{"follow", "--circuit", "0"},
                                     {"netmon", "--run", "STATS"},
                                     {"messages", "--port", "31000"},
                                     {"infer", "--port", "31000"},
                                     {"records", "--layout", write_file("layout.cpy", "01 R PIC X(3).")},
                                     {"scrub", "-o", copy},
                                     {"compare", path}});
    // So that a new command is covered too.
    const std::string help = nsscope({"--help"}).out;
    bool lists_commands = false;
    for (const std::string& line : lines(help)) {
        if (!line.starts_with("  ")) lists_commands = line.ends_with("ommands:");
        if (!lists_commands || !line.starts_with("  ") || line[2] == ' ') continue;
        const std::string name = split(line.substr(2), ' ')[0];
        const auto is_it = [&](const Words& command) { return command[0] == name; };
        if (std::ranges::none_of(commands, is_it) && contains(nsscope({name, "--help"}).out, "--decode-as"))
            commands.push_back({name});
    }
    EXPECT_GE(commands.size(), 21U);
    expect_normal_end("were closed early");
    std::filesystem::remove(copy);
}

TEST_F(Capped, MapsOfThousandsOfNodes) {
    repeat(2500, [&](std::uint32_t i) {
        for (const Host& called : {host(2), numbered((i + 1) % 2500)})
            TcpDialogue(trace, numbered(i), 4000, called, 31000).open().send(Caller, text("ask")).close();
    });
    commands.insert(commands.end(), {{"maps"}, {"maps", "--format", "dot"}, {"paths"}, {"probe"}});
    expect_normal_end(std::nullopt);
}

TEST_F(Capped, ForeignConnectionsGoBeforeAQuietService) {
    TcpDialogue quiet(trace, host(1), 40000, host(2), 31000);
    repeat(100'001, [&](std::uint32_t i) {
        if (i == 0) quiet.open().send(Caller, text("first"));
        if (i < 100'000) TcpDialogue(trace, numbered(i), 4000, host(2), 443).open().send(Caller, text("x"));
        if (i == 100'000) quiet.send(Caller, text("last")).close();
    });
    expect_normal_end("of those with no known service were closed early, 69");
    EXPECT_EQ(columns({"circuits", path, "-Y", "tcp.port == 31000"}, {"caller_bytes", "end"}),
              Words{"9 graceful"});
    expect_screens_fit();
}

TEST_F(Capped, MessagesOfEverySizeThatNobodyAnswers) {
    Random random;
    std::vector<TcpDialogue> circuits;
    repeat(60'000, [&](std::uint32_t i) {
        if (i < 20'000) circuits.emplace_back(trace, numbered(i), 4000, host(2), 31000).open();
        circuits[i % 20'000].send(Caller, random.bytes(1 + random.below(1400)));
    });
    commands = {{"messages", "--port", "31000"}, {"infer", "--port", "31000"}};
    expect_normal_end(std::nullopt);
}

TEST_F(Capped, ScrubbingMessagesThatNeverEnd) {
    std::vector<TcpDialogue> circuits;
    repeat(100'000, [&](std::uint32_t i) {
        if (i < 10'000) circuits.emplace_back(trace, numbered(i), 4000, host(2), 31000).open();
        circuits[i % 10'000].send(Caller, Buffer(1400, 0x7F));
    });
    const std::string out = scratch_path("scrubbed.pcap");
    commands = {{"scrub", "-o", out, "--framing", "length2"}};
    expect_normal_end("unfinished data");
    EXPECT_EQ(std::filesystem::file_size(out), std::filesystem::file_size(path));
    std::filesystem::remove(out);
}

TEST_F(Capped, AStreamInReverseAByteAtATime) {
    TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
    tcp.open();
    repeat(1'000'000, [&](std::uint32_t i) { tcp.send_at(Caller, 999'999 - i, text("x")); });
    expect_normal_end("out of order");
}

TEST_F(Capped, AnMBitChainWithoutEnd) {
    LapbLine line(trace);
    X25Dialogue call(line.start().carrier());
    call.call_socket(31001).accept();
    repeat(
        150'000, [&](std::uint32_t) { call.data(Caller, Buffer(1024, 'x'), {.more = true}).ready(Called); },
        LinkType::Sita);
    expect_normal_end("a message too long");
}

TEST_F(Capped, ABisyncMessageWithoutEnd) {
    TcpDialogue tunnel(trace, host(1), 4000, host(2), 2703);
    BisyncDialogue line(tunnel.open(), {});
    line.bid(Caller);
    repeat(30'000, [&](std::uint32_t) {
        line.block(Caller, Buffer(1024, 0xC1), {.last = false}).acknowledge(Called);
    });
    expect_normal_end("a message too long");
}

TEST_F(Capped, TunnelsThatEachHoldACallAndHalfAPacket) {
    repeat(50'000, [&](std::uint32_t i) {
        TcpDialogue tunnel(trace, numbered(i), 4000, host(2), 1998);
        X25Dialogue call(over_xot(tunnel.open()));
        call.addresses.calling = std::to_string(31100000000000 + i);
        call.call_socket(31001).accept();
        tunnel.send(Caller, hex("0000 1000 100100") + Buffer(i < 35'000 ? 1 : 4000));
    });
    expect_normal_end("of unfinished data");
}

TEST_F(Capped, AThousandTerminalsWithFullMemory) {
    std::string listing;
    for (int row = 0; row < 100; ++row) listing += std::string(79, 'x') + "\r\n";
    repeat(1000, [&](std::uint32_t i) {
        TcpDialogue connection(trace, numbered(i), 4000, host(2), i % 2 == 0 ? 23 : vt::message_port);
        const auto terminal = (i % 2 == 0 ? over_telnet : over_vt)(connection.open());
        enter_orders(*terminal, "USER" + std::to_string(i), [] {});
        terminal->write(listing);
    });
    commands.insert(commands.end(), {{"sessions"}, {"screens"}, {"screens", "--distinct"}});
    expect_normal_end(std::nullopt);
    EXPECT_EQ(columns({"sessions", path}, {"logon", "programs"}), Words(1000, R"(accepted ["ORDERS.PUB"])"));
}

TEST_F(Capped, TerminalsThatEachHaveAFormOfTheirOwn) {
    repeat(6000, [&](std::uint32_t i) {
        FormImage form;
        for (int row = 0; row < 70; ++row)
            form.field(row, std::string(17, 'x'), 1 + static_cast<int>(row % 2 == 0 ? i % 59 : i / 59 % 59))
                .text(row, 79, "\033&dB");
        TcpDialogue(trace, numbered(i), 4000, host(2), 23).open().send(Called, text(form.bytes()));
    });
    commands.insert(commands.end(), {{"sessions"}, {"screens", "--distinct"}});
    commands.erase(commands.begin());
    expect_normal_end("more than 1500 terminals");
}

TEST_F(Capped, RecordsThatNeverEnd) {
    repeat(5'000, [&](std::uint32_t i) {
        TcpDialogue(trace, numbered(i), 4000, host(2), 31000).open().send(Caller, Buffer(40'000, 'x'));
    });
    expect_normal_end("of unfinished data",
                      {"--layout", write_file("layout.cpy", "01 R PIC X."), "--framing", "lf"});
}

TEST_F(Capped, RecordsThatAGapCuts) {
    repeat(150, [&](std::uint32_t i) {
        TcpDialogue tcp(trace, numbered(i), 4000, host(2), 31000);
        tcp.open().send(Caller, hex("000f4240"));
        for (int part = 0; part < 17; ++part) tcp.send(Caller, Buffer(58'000, 'x'));
        tcp.parties[Caller].sent += 100'000;
        tcp.send(Caller, text("x")).send(Called, hex("00000001 79"));
    });
    expect_normal_end(std::nullopt,
                      {"--layout", write_file("layout.cpy", "01 R PIC X."), "--framing", "length4"});
}

TEST_F(Capped, ConnectionsThatEachOnceHadALongMessage) {
    const auto request = reference::Message{reference::Operation::PWrite, false, false, 1}.add(
        reference::Parameter::Data, Buffer(16'000));
    repeat(9'000, [&](std::uint32_t i) {
        TcpDialogue tcp(trace, host(1), static_cast<std::uint16_t>(4000 + i), host(2), 1540);
        tcp.open();
        for (const Buffer& frame : reference::encode(request, 8192)) tcp.send(Caller, frame);
        tcp.send(Called, reference::encode(request.answer()));
    });
    expect_normal_end(std::nullopt);
}

TEST_F(Capped, AHoleWithAMillionMessagesBehindIt) {
    Buffer packets;
    for (std::uint8_t i = 0; i < 176; ++i)
        append(packets, xot::encode(Writer().u16(0x1001).u8(i % 8UL * 2).u8('A').finish()));
    TcpDialogue tunnel(trace, host(1), 4000, host(2), 1998);
    const Buffer call = xot::encode(hex("10010b 00 00 fcaa7918"));
    tunnel.open().parties[Caller].sent = static_cast<std::uint32_t>(call.size());
    repeat(5'001, [&](std::uint32_t i) {
        i < 5'000 ? tunnel.send(Caller, packets) : tunnel.send_at(Caller, 0, call);
    });
    commands.push_back({"packets", "-Y", "x25.lcn == 1"});
    expect_normal_end("out of order");
}

TEST_F(Capped, FragmentsThatNeverComplete) {
    repeat(100'000, [&](std::uint32_t i) {
        trace.add_ip(
            numbered(i), host(2),
            {.protocol = ip::Protocol::Tcp, .fragment = {i & 0xFFFFU, 64000, true}, .payload = Buffer(8)});
    });
    expect_normal_end("fragmented datagrams");
}

TEST_F(Capped, NodesAndRequestsWithoutEnd) {
    repeat(100'000, [&](std::uint32_t i) {
        NsDialogue(trace, numbered(i), numbered(i + 1))
            .ask_node("n" + std::to_string(i))
            .answer_node()
            .ask_socket("A")
            .answer_socket(4000)
            .ask_socket("B")
            .ask_node("gone");
    });
    expect_normal_end("names at frame");
}

TEST(Limits, TheOldestSystemsAndNamesGoFirst) {
    Trace trace;
    TcpDialogue steady(trace, host(1), 4000, host(2), 31000);
    steady.open();
    const auto last = static_cast<std::uint32_t>(limits::flows + 1000);
    for (std::uint32_t i = 0; i <= last; ++i) {
        if (i % 1000 == 0) steady.send(Caller, text("x"));
        const Host node = numbered(i);
        add_probe(trace, node, probe::multicast,
                  {probe::Type::UnsolicitedReply, 0, bytes_of("n" + std::to_string(i)),
                   path_report::Report{{{node.ip}}}});
        trace.add_ip(node, host(2), {.protocol = ip::Protocol{99}});
    }
    const Words systems = columns({"stats", save(trace)}, {"system", "bytes_received"});
    const auto has = [&](const std::string& row) {
        return std::find(systems.begin(), systems.end(), row) != systems.end();
    };
    EXPECT_TRUE(has("n" + std::to_string(last) + " 0"));
    EXPECT_TRUE(has("192.0.2.1 " + std::to_string(last / 1000 + 1)));
    EXPECT_FALSE(has("n0 0") || has("10.0.0.0 0"));
}

TEST(Limits, AnIdleCircuitOnALineStays) {
    Trace trace;
    LapbLine line(trace);
    X25Dialogue idle(line.start().carrier(), 1);
    idle.call_socket(31001).accept();
    trace.wait(25h);
    X25Dialogue(line.carrier(), 2).call_socket(31001).accept();
    idle.data(Caller, text("again"));
    EXPECT_EQ(columns({"circuits", save(trace)}, {"channel", "caller_bytes"}), (Words{"1 5", "2 0"}));
}

TEST(Limits, X25CircuitsOfAllTunnelsMakeRoomForLiveOnes) {
    Trace trace;
    for (std::uint32_t i = 0; i < 4; ++i) {
        TcpDialogue stale(trace, numbered(i), 4000, host(2), 1998);
        stale.open();
        for (std::uint16_t channel = 1; channel <= limits::x25_circuits / 4; ++channel)
            X25Dialogue(over_xot(stale), channel).call_socket(31001);
    }
    TcpDialogue tunnel(trace, host(1), 4000, host(2), 1998);
    X25Dialogue first(over_xot(tunnel.open()), 1);
    X25Dialogue second(over_xot(tunnel), 2);
    first.call_socket(31001).accept();
    second.call_socket(31001).accept();
    for (int i = 0; i < 2; ++i) {
        first.data(Caller, text("a"));
        second.data(Caller, text("b"));
    }
    const Analysis analysis = analyze(trace);
    EXPECT_EQ(analysis.circuits.size(), 5 + limits::x25_circuits + 2);
    EXPECT_EQ(analysis.circuits.back().bytes[Caller], 2);
    EXPECT_EQ(analysis.weirds.count(Weird::X25CircuitLimit), 1);
}

TEST(Limits, ASabmOnLlcLeavesItsNumbersModulo128) {
    Trace trace;
    const auto add = [&](const Buffer& llc) {
        trace.add(LinkType::Ethernet, Writer()
                                          .bytes(hex("020000000001 020000000002"))
                                          .u16(llc.size() + 2)
                                          .u16(0x7E7E)
                                          .bytes(llc)
                                          .finish());
    };
    add(hex("2f"));
    add(hex("0000 10010b 00 00 fcaa7918"));
    for (std::uint8_t i = 0; i < 20; ++i)
        add(Writer().u8((i + 1UL) * 2).u8(0).u16(0x1001).u8(i % 8UL * 2).u8('a' + i).finish());
    // Ahead of their turn, and alike modulo 8.
    for (int i = 0; i < 2000; ++i) add(hex(i % 2 == 0 ? "3200" : "4200"));
    EXPECT_EQ(analyze(trace).stream[Caller], "abcdefghijklmnopqrst");
}

TEST(Limits, ATracedDescriptorIsFreeAfterItsShutdown) {
    Trace trace;
    for (std::size_t i = 0; i <= limits::lines; ++i) {
        for (const Intrinsic intrinsic : {Intrinsic::IpcConnect, Intrinsic::IpcShutdown}) {
            trace.add(LinkType::CallTrace,
                      call_trace::encode(
                          {.intrinsic = intrinsic, .socket = call_trace::Socket::Outgoing, .descriptor = 5}));
        }
    }
    const Analysis analysis = analyze(trace);
    EXPECT_EQ(analysis.circuits.size(), limits::lines + 1);
    EXPECT_TRUE(analysis.weirds.empty());
}

}  // namespace
}  // namespace nsscope::test
