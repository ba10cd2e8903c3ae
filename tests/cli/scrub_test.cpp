// nsscope scrub: nothing of the data survives, and all of the diagnosis does.
#include <gtest/gtest.h>

#include <filesystem>

#include "capture/wiretap.hpp"
#include "cli/scrub/scrubber.hpp"
#include "dissectors/protocols.hpp"
#include "samples/builder/bisync_dialogue.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "samples/builder/terminal_dialogue.hpp"
#include "tests/support/mirror.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/tshark_versions.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::test {
namespace {

namespace fs = std::filesystem;

/// Builds traces whose shape comes from a seed, and whose every byte of data is one of two markers.
class Planter {
public:
    Planter(std::uint64_t seed, std::string_view marker) : random_(seed), marker_(marker) {}

    std::map<std::string, Trace> traces() {
        std::map<std::string, Trace> all{{"lan", lan()}, {"serial", serial()}, {"bisync", bisync_line()}};
        const Trace inner = over_ip(host(1));
        for (const auto& [name, wrapping] : wrappings()) all[name] = wrapped(inner, name);
        all["twice wrapped"] = wrapped(wrapped(inner, "vxlan"), "erspan2");
        all["copies"] = with_copies(tagged(inner, 9), CopyKind::Routed, 20us);
        all["lossy"] = without(inner, [&](const TraceFrame& /*frame*/) { return random_.chance(15); });
        all["out of step"] = out_of_step(inner, End::B, 9ms);
        all["one way"] =
            without(inner, [](const TraceFrame& frame) { return direction_of(frame) == End::B; });
        for (TraceFrame& frame : (all["snapped"] = inner).frames)
            frame.bytes.resize(std::min(frame.bytes.size(), random_.between(40, 200)));
        return all;
    }

private:
    std::string words(std::size_t least = 8, std::size_t most = 60) {
        std::string made(random_.between(least, most), ' ');
        for (std::size_t i = 0; i < made.size(); ++i) made[i] = marker_[i % marker_.size()];
        return made;
    }
    Buffer data(std::size_t least = 8, std::size_t most = 300) { return text(words(least, most)); }

    void talk(X25Dialogue call) {
        call.call(hex("fcaa7919") + data(8, 12))
            .accept()
            .message(Caller, data(200, 400))
            .message(Called, data(), 16);
        call.data(Caller, data(8, 60), {.qualified = true})
            .interrupt(Called, static_cast<std::uint8_t>(marker_[0]))
            .clear(Caller);
        call.next = {};
        call.call(hex("01000000") + data(8, 12)).accept().message(Caller, data()).clear(Called);
    }

    static void talk(BisyncDialogue line, const Buffer& first, const Buffer& second) {
        line.bid(Caller)
            .message(Caller, first)
            .damaged_block(Caller, second)
            .block(Caller, second)
            .acknowledge(Called);
    }

    Trace over_ip(const Host& caller) {
        Trace trace;
        TcpDialogue plain(trace, caller, 4000, host(2), 31000);
        plain.parties[Caller].syn_options = hex("fd0c") + data(10, 10);
        plain.open()
            .send(Caller, data(100))
            .send(Called, data())
            .send_at(Caller, 0, data(50, 50))
            .send_at(Caller, 40, data(30, 30));
        plain.send_at(Called, 5000, data()).send(Caller, data(), tcp::Flags::Urgent).reset(Caller);

        TcpDialogue tunnel(trace, caller, 4001, host(2), 1998);
        talk(X25Dialogue(over_xot(tunnel.open())));
        TcpDialogue vt(trace, caller, 4002, host(2), 1570);
        TcpDialogue telnet(trace, caller, 4003, host(2), 23);
        for (const auto& terminal : std::array{over_vt(vt.open()), over_telnet(telnet.open())}) {
            terminal->write(words());
            terminal->read(words(8, 12));
            terminal->read_hidden(words(8, 8));
            terminal->set_block_mode(true);
            terminal->read_block(words());
        }
        telnet.send(Caller, hex("fffa2700") + data() + hex("fff0"));
        TcpDialogue line(trace, caller, 4004, host(2), 4500);
        const Buffer first = data();
        talk(BisyncDialogue(line.open(), {}), first, data());
        TcpDialogue(trace, caller, 4005, host(2), 21)
            .open()
            .send(Called, text("220 " + words() + "\r\n"))
            .send(Caller, text("PASS " + words() + "\r\n"));

        const auto datagram = [&](std::size_t size) {
            return hex("0fa00035") + Writer().u16(8 + size).u16(0).finish() + data(size, size);
        };
        const auto add = [&](std::uint8_t protocol, const Buffer& payload) {
            trace.add_ip(caller, host(2), {.protocol = ip::Protocol{protocol}, .payload = payload});
        };
        add(17, datagram(40));
        add(253, data());
        add(1, hex("0800000000010001") + data());
        add(1, hex("0303000000000000 4500004400010000 40110000 c0000202 c0000201") + datagram(40));
        const Buffer whole = datagram(200);
        for (const std::size_t offset : {104U, 0U, 56U}) {
            ip::Packet fragment{.protocol = ip::Protocol::Udp, .payload = slice(whole, offset, 104)};
            fragment.fragment = {77, static_cast<std::uint16_t>(offset), offset != 104};
            trace.add_ip(caller, host(2), fragment);
        }
        return trace;
    }

    Trace lan() {
        Trace trace = over_ip(classic_hp3000(1));
        trace.add_ethernet(host(1), host(2).mac, EtherType{0x88B5}, data());
        for (TraceFrame& frame : trace.frames) {
            append(frame.bytes, data(8, 20));
            frame.length = static_cast<std::uint32_t>(frame.bytes.size());
        }
        return trace;
    }

    Trace serial() {
        Trace trace;
        LapbLine line(trace);
        talk(X25Dialogue(line.start().carrier()));
        trace.add(LinkType{200}, data());
        return trace;
    }

    Trace bisync_line() {
        Trace trace;
        const Buffer first = data();
        talk(BisyncDialogue(trace), first, data());
        return trace;
    }

    Random random_;
    std::string marker_;
};

std::vector<Buffer> scrubbed_frames(const Trace& trace) {
    Analyzer analyzer({.events = true, .service = {.any = true}});
    std::vector<Buffer> frames;
    scrub::Scrubber scrubber(analyzer.settings(), {.key = "k"}, [&](const capture::Record& record) {
        frames.emplace_back(record.bytes.begin(), record.bytes.end());
    });
    for (const TraceFrame& frame : trace.frames) {
        scrubber.add({code_of(frame.link_type), 0, static_cast<capture::PacketDirection>(frame.direction),
                      frame.time, frame.bytes, frame.length},
                     analyzer.process(frame.view()), true);
    }
    scrubber.finish();
    return frames;
}

// Stronger than a search for the marker: not one bit of the result depends on it, not even a checksum.
TEST(Scrub, NoMarkerSurvivesOverAnyCarrierOrTunnel) {
    for (std::uint64_t seed = 1; seed <= (is_sanitized ? 1 : 6); ++seed) {
        const auto others = Planter(seed, "klmnopqr").traces();
        for (const auto& [name, trace] : Planter(seed, "QZXJWVKY").traces()) {
            const std::vector<Buffer> frames = scrubbed_frames(trace);
            const std::vector<Buffer> twins = scrubbed_frames(others.at(name));
            ASSERT_EQ(frames.size(), trace.frames.size()) << name;
            ASSERT_TRUE(std::any_of(trace.frames.begin(), trace.frames.end(), [](const TraceFrame& frame) {
                return chars_of(frame.bytes).find("QZXJ") != std::string_view::npos;
            }));
            for (std::size_t i = 0; i < frames.size(); ++i) {
                ASSERT_EQ(to_hex(frames[i]), to_hex(twins.at(i)))
                    << name << ", seed " << seed << ", frame " << i + 1;
                ASSERT_EQ(frames[i].size(), trace.frames[i].bytes.size());
            }
        }
    }
}

TEST(Scrub, KnowsEveryLayerThatTheAnalyzerDoes) {
    for (const LayerInfo* layer : all_layers()) {
        for (const LayerKey key : layer->keys) EXPECT_TRUE(scrub::Walker::knows(key)) << key.number;
    }
}

std::string scrubbed(const std::string& path, Words options = {}) {
    std::string out = scratch_path("scrubbed.pcapng");
    options.insert(options.begin(), {"scrub", path, "-o", out});
    const Result result = nsscope(options);
    EXPECT_EQ(result.status, 0) << path << ": " << result.err;
    return out;
}

/// Without what is made of addresses, names and data.
std::vector<JsonRow> diagnosis_of(const std::string& path) {
    std::vector<JsonRow> rows;
    for (const Words& command : {Words{"circuits"}, {"calls", "--all"}, {"diagnose"}}) {
        Words arguments{path, "--format", "json"};
        arguments.insert(arguments.begin(), command.begin(), command.end());
        for (JsonRow& row : json_rows(nsscope(arguments).out)) {
            for (const char* key : {"caller", "called", "caller_name", "called_name", "socket_name", "detail",
                                    "text", "caller_framing", "called_framing"})
                row.erase(key);
            if (row["finding"] != "cleartext-password") rows.push_back(std::move(row));
        }
    }
    return rows;
}

void expect_same_diagnosis(const Words& paths) {
    Words merge_before{"mergecap", "-a", "-w", scratch_path("before.pcapng")};
    Words merge_after{"mergecap", "-a", "-w", scratch_path("after.pcapng")};
    for (const std::string& path : paths) {
        // mergecap cannot read every format.
        merge_before.push_back(scratch_path("copy.pcapng"));
        if (nsscope({"packets", path, "-w", merge_before.back()}).status != 0) {
            merge_before.pop_back();
            continue;
        }
        merge_after.push_back(scrubbed(path));
        EXPECT_EQ(diagnosis_of(merge_after.back()), diagnosis_of(path)) << path;
    }
    ASSERT_GT(merge_after.size(), paths.size() * 3 / 4);
    // For each frame and checksum: 0 if it is wrong, 1 if right, 2 if unchecked and 3 if absent.
    const auto verdicts = [](const Words& merge) {
        EXPECT_EQ(run(merge).status, 0);
        Words arguments{"-T", "fields"};
        for (const std::string protocol : {"ip", "tcp", "udp"})
            arguments.insert(arguments.end(), {"-o", protocol + ".check_checksum:TRUE"});
        for (const std::string protocol : {"ip", "tcp", "udp", "icmp", "icmpv6", "gre"})
            arguments.insert(arguments.end(), {"-e", protocol + ".checksum.status"});
        Words all = lines(tshark(merge[3], arguments));
        if (!tshark_is_at_least(4, 2)) return all;
        // These versions call a sum right that was left for the card to finish, though it is wrong.
        arguments.insert(arguments.end(),
                         {"-e", "frame.number", "-Y", "tcp.checksum.partial || udp.checksum.partial"});
        for (const std::string& line : lines(tshark(merge[3], arguments)))
            all.at(std::stoul(split(line, '\t').back()) - 1) += "0";
        return all;
    };
    const Words before = verdicts(merge_before);
    const Words after = verdicts(merge_after);
    ASSERT_EQ(after.size(), before.size());
    for (std::size_t i = 0; i < before.size(); ++i) {
        ASSERT_LE(std::count(after[i].begin(), after[i].end(), '0'),
                  std::count(before[i].begin(), before[i].end(), '0'))
            << "frame " << i + 1 << ": " << before[i] << " became " << after[i];
    }
}

TEST(Scrub, TheSamplesKeepTheirDiagnosisAndChecksums) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "it needs pcapng";
    Words paths;
    for (const auto& [path, trace] : sample_traces()) paths.push_back(path);
    // The fuzz target takes these through a sanitizer much sooner.
    for (const auto& [name, trace] : is_sanitized ? std::map<std::string, Trace>() : zoo())
        paths.push_back(save(trace));
    expect_same_diagnosis(paths);
}

TEST(Scrub, PublicCapturesDiagnoseAlikeAndTheirChecksumsEqualTsharks) {
    const auto folder = public_captures();
    if (!folder || !capture::has_wiretap()) GTEST_SKIP() << no_captures;
    Words paths;
    for (const auto& entry : fs::recursive_directory_iterator(*folder)) {
        if (entry.is_regular_file()) paths.push_back(entry.path());
    }
    expect_same_diagnosis(paths);
}

TEST(Scrub, AddressesAndNamesAreReplacedAlikeAndKeepTheirSubnets) {
    Trace trace;
    NsDialogue(trace, host(1), host(2))
        .ask_node("PAYROLL.HQ.ACME")
        .answer_node()
        .ask_socket("WAGES")
        .answer_socket(31000);
    TcpDialogue(trace, host(1), 4000, host(2), 31000).open().send(Caller, text("ask")).close();
    const std::string path = save(trace);
    const std::string out = scrubbed(path, {"--key", "one"});
    for (const Buffer& old : {text("PAYROLL"), text("ACME"), text("WAGES"), hex("c0000201"),
                              Writer().bytes(host(2).mac.octets).finish()}) {
        EXPECT_TRUE(contains(read_file(path), std::string(chars_of(old))));
        EXPECT_FALSE(contains(read_file(out), std::string(chars_of(old)))) << to_hex(old);
    }
    const Words ends = split(columns({"circuits", out}, {"caller", "called", "socket_name"}).at(0), ' ');
    EXPECT_EQ(ends[0].substr(0, ends[0].rfind('.')), ends[1].substr(0, ends[1].rfind('.')));
    EXPECT_EQ(ends[2].size(), 5U);
    EXPECT_EQ(read_file(scrubbed(path, {"--key", "one"})), read_file(out));
    EXPECT_NE(read_file(scrubbed(path)), read_file(scrubbed(path)));
    EXPECT_EQ(
        columns({"circuits", scrubbed(path, {"--keep-addresses"})}, {"caller", "called", "socket_name"}),
        Words{"192.0.2.1:4000 192.0.2.2:31000 WAGES"});
}

TEST(Scrub, CommentsAndTheNamesOfInterfacesGo) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "it needs pcapng";
    const std::string path = scratch_path("noted.pcapng");
    ASSERT_EQ(
        run({"editcap", "-a", "1:QZXJ on a frame", "--capture-comment", "QZXJ on the file", sample(), path})
            .status,
        0);
    EXPECT_FALSE(contains(read_file(scrubbed(path)), "QZXJ"));
}

TEST(Scrub, NamedFieldsStayAndTheOthersAreValidBlanks) {
    const Words layout{
        "--layout",
        write_file(
            "card.cpy",
            "01 SALE. 05 CARD PIC X(8). 05 TOTAL PIC S999 COMP-3. 05 TAX PIC S999 COMP-3. 05 PIN PIC 9(4)."),
        "--framing", "length2"};
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
    tcp.open()
        .send(Caller, hex("0010") + text("4111"))
        .send(Caller, text("2222") + hex("123d045c") + text("9876"));
    tcp.send_at(Caller, 3, text("11122")).close();
    Words options = layout;
    options.insert(options.end(), {"--keep", "total"});
    const std::string out = scrubbed(save(trace), options);
    EXPECT_EQ(lines(tshark(out, {"-Y", "tcp.len > 0", "-T", "fields", "-e", "tcp.payload"})),
              (Words{"001020202020", "20202020123d000c30303030", "2020202020"}));
    options.insert(options.begin(), {"scrub", out, "-o", scratch_path("again.pcap")});
    options.back() = "TOTL";
    EXPECT_TRUE(contains(nsscope(options).err, "did you mean TOTAL?"));
}

TEST(Scrub, NeverWritesOverItsInputOrLeavesAPartUnderItsName) {
    const std::string whole = read_file(sample());
    const std::string path = write_file("in.pcap", whole);
    EXPECT_EQ(nsscope({"scrub", path, "-o", path}).status, 2);
    EXPECT_EQ(read_file(path), whole);

    const std::string folder = scratch_folder("out");
    const Result cut = nsscope(
        {"scrub", write_file("cut.pcap", whole.substr(0, whole.size() - 9)), "-o", folder + "/out.pcap"});
    EXPECT_EQ(cut.status, 1);
    EXPECT_EQ(run({"ls", "-A", folder}).out, "out.partial.pcap\n");
    const Result full = run({"sh", "-c", R"(trap '' XFSZ; ulimit -f 1; exec "$@")", "sh",
                             program_path("nsscope"), "scrub", path, "-o", folder + "/full.pcap"});
    EXPECT_EQ(full.status, 1);
    EXPECT_EQ(run({"ls", "-A", folder}).out, "out.partial.pcap\n");
}

TEST(Scrub, WritingSaysWhenItKeptAPassword) {
    Trace trace;
    TcpDialogue(trace, host(1), 4000, host(2), 31000).open().send(Caller, text("ask")).close();
    TcpDialogue telnet(trace, host(1), 4001, host(2), 23);
    enter_orders(*over_telnet(telnet.open()), "CLERK", [] {});
    const std::string path = save(trace);
    const auto note = [&](const std::string& file, const char* filter) {
        return nsscope({"circuits", file, "-Y", filter, "-w", scratch_path("kept.pcap")}).err;
    };
    EXPECT_TRUE(contains(note(path, "tcp"), "password"));
    EXPECT_FALSE(contains(note(path, "tcp.port == 31000"), "password"));
}

}  // namespace
}  // namespace nsscope::test
