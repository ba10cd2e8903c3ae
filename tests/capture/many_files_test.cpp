// Several files and folders as one capture, through the real programs.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "capture/wiretap.hpp"
#include "dissectors/model/limits.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "tests/support/mirror.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

/// One circuit with a request and a reply every ten seconds.
Trace steady_circuit(int exchanges) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 40000, host(2), 31500);
    tcp.open();
    for (int i = 0; i < exchanges; ++i) {
        tcp.send(Caller, text("ask " + std::to_string(i))).send(Called, text("answer"));
        trace.wait(10s);
    }
    tcp.close();
    return trace;
}

class ManyFiles : public testing::Test {
protected:
    /// Saves each frame in the file that `number_of` gives. The names do not sort as the numbers do.
    void split_up(const Trace& trace,
                  const std::function<std::size_t(std::size_t, const TraceFrame&)>& number_of) {
        std::map<std::size_t, Trace> parts;
        for (std::size_t i = 0; i < trace.frames.size(); ++i)
            parts[number_of(i, trace.frames[i])].frames.push_back(trace.frames[i]);
        for (const auto& [number, part] : parts)
            part.save(paths.emplace_back(folder + "/" + std::to_string(number * 7919 % 10007) + ".pcap"));
    }
    void split_up(const Trace& trace, std::size_t frames_in_a_file) {
        split_up(trace,
                 [&](std::size_t index, const TraceFrame& /*frame*/) { return index / frames_in_a_file; });
    }
    [[nodiscard]] testing::AssertionResult equals(const Trace& whole) const {
        const Result parts = nsscope({"packets", folder, "--format", "json"});
        if (parts.status == 0 && parts.out == nsscope({"packets", save(whole), "--format", "json"}).out)
            return testing::AssertionSuccess();
        return testing::AssertionFailure() << parts.status << " " << parts.err << parts.out.substr(0, 2000);
    }

    const std::string folder = scratch_folder("captures");
    Words paths;
};

TEST_F(ManyFiles, AreReadInOrderOfTimeInAnyFormat) {
    const Trace trace = steady_circuit(30);
    split_up(trace, 11);
    if (capture::has_wiretap()) {
        const std::string script =
            "gzip $0 && zstd -q --rm $1 && editcap -F pcapng $2 $2ng && editcap -F snoop $3 $3.snoop && rm "
            "$2 $3";
        ASSERT_EQ(run({"sh", "-c", script, paths[0], paths[1], paths[2], paths[3]}).status, 0);
    }
    std::filesystem::create_directory(folder + "/later");
    std::filesystem::rename(paths[4], folder + "/later/part");
    std::ofstream(folder + "/.hidden") << "not a capture";
    EXPECT_TRUE(equals(trace));
    EXPECT_EQ(nsscope({"diagnose", folder}).err, "nsscope: nothing wrong was found in 66 frames\n");
    // A file that is named twice is read once.
    EXPECT_EQ(columns({"circuits", paths[5], folder}, {"last_frame", "missing_bytes"}), Words{"66 0"});
}

TEST_F(ManyFiles, ThatOverlapAreMergedAlsoBeyondTheLimitOnOpenFiles) {
    const Trace trace = steady_circuit(is_sanitized ? 200 : 3000);
    split_up(trace, [](std::size_t index, const TraceFrame& /*frame*/) {
        return index % (is_sanitized ? 150 : 2500);
    });
    EXPECT_TRUE(equals(trace));
    const Result few =
        run({"prlimit", "--nofile=32", program_path("nsscope"), "circuits", folder, "--format", "json"});
    EXPECT_EQ(json_rows(few.out).at(0).at("last_frame"), std::to_string(trace.frames.size())) << few.err;
}

TEST_F(ManyFiles, AWildTimeMovesNoFile) {
    for (const Duration error : {Duration(9000 * 24h), -Duration(5000 * 24h)}) {
        for (const std::size_t index : {20U, 21U, 25U, 29U}) {
            const Trace trace = with_clock_step(steady_circuit(30), index, error, 1);
            split_up(trace, 10);
            EXPECT_TRUE(equals(trace)) << index;
            EXPECT_FALSE(contains(nsscope({"circuits", folder}).err, "hole")) << index;
        }
    }
}

TEST_F(ManyFiles, ADamagedOrForeignOneIsNamedAndTheRestAreRead) {
    split_up(steady_circuit(30), 22);
    std::filesystem::resize_file(paths[0], std::filesystem::file_size(paths[0]) - 5);
    std::ofstream(folder + "/README") << "These came from the core switch.\n";
    ASSERT_EQ(run({"mkfifo", folder + "/pipe"}).status, 0);
    const Result result = nsscope({"circuits", folder, "--format", "json"});
    EXPECT_EQ(result.status, 1);
    EXPECT_EQ(json_rows(result.out).at(0).at("last_frame"), "65");
    for (const std::string& part : {paths[0] + " is cut off in frame 22", folder + "/README",
                                    folder + "/pipe is a pipe", std::string("3 of 5 files")}) {
        EXPECT_TRUE(contains(result.err, part)) << result.err;
    }
    EXPECT_TRUE(contains(nsscope({"calls", scratch_folder("empty")}).err, "no files in it"));
}

TEST_F(ManyFiles, AHoleIsTold) {
    split_up(steady_circuit(300), 100);
    std::filesystem::remove(paths[2]);
    const Result result = nsscope({"diagnose", folder});
    EXPECT_EQ(result.status, 0);
    EXPECT_TRUE(
        contains(result.err, "there is a hole of 8.3 minutes between " + paths[1] + " and " + paths[3] +
                                 ": no file has a frame from 1988-07-01 00:16:20 to 1988-07-01 00:24:40"))
        << result.err;
}

TEST_F(ManyFiles, AreNotWrittenOver) {
    split_up(steady_circuit(3), 4);
    EXPECT_EQ(nsscope({"packets", folder, "-w", paths[1]}).status, 2);
    EXPECT_EQ(nsscope({"report", folder, "-o", paths[1]}).status, 2);
}

TEST_F(ManyFiles, CanBeBrowsed) {
    split_up(steady_circuit(3000), 700);
    if (capture::has_wiretap()) run({"gzip", paths[1], paths[3]});
    Tmux tmux(quote({program_path("nsscope"), folder}), 120, 30);
    ASSERT_TRUE(tmux.shows("6006 frames"));
    EXPECT_TRUE(tmux.shows("1988-07-01 00:00:00"));
    EXPECT_TRUE(tmux.type("/ask 2999\r").shows("in frame 6002"));
    EXPECT_TRUE(tmux.type(":2204\r").shows("ask 1100"));
    EXPECT_TRUE(tmux.press({"1", "Enter", "G"}).shows("ask 2999"));
}

/// A circuit of 2.8 MB on each day from 1 July 1988, whose port is 31001 on the first.
class AWeekOfFiles : public ManyFiles {
protected:
    /// `name` has one # for each file's number.
    void save_days(const std::string& name, int first_day, int days_in_a_file, int files) {
        for (int file = 0; file < files; ++file) {
            Trace trace;
            const int first = first_day + file * days_in_a_file;
            trace.wait((first - 1) * 24h + 1h + 1s * static_cast<int>(paths.size()));
            for (int day = first; day < first + days_in_a_file; ++day, trace.wait(24h)) {
                TcpDialogue tcp(trace, host(static_cast<std::uint8_t>(10 + paths.size())), 4000, host(2),
                                static_cast<std::uint16_t>(31000 + day));
                tcp.open();
                for (int i = 0; i < 2000; ++i) tcp.send(Caller, Buffer(1400, 'x'));
                tcp.close();
            }
            std::string path = name;
            trace.save(
                paths.emplace_back(folder + "/" + path.replace(path.find('#'), 1, std::to_string(file + 8))));
        }
    }
    Words ports_on_the_fifth() {
        const Result result = nsscope({"circuits", folder, "--format", "json", "--since", "1988-07-05T00:00Z",
                                       "--until", "1988-07-06T00:00Z"});
        notes = result.err;
        Words ports;
        for (const JsonRow& row : json_rows(result.out)) ports.push_back(split(row.at("called"), ':').at(1));
        return ports;
    }

    std::string notes;
};

TEST_F(AWeekOfFiles, APeriodSkipsThoseOutsideItAndSaysSo) {
    save_days("site_#.pcap", 1, 1, 9);
    // Damage shows that a file was read to its end.
    for (const std::size_t index : {0U, 1U, 7U, 8U})
        std::filesystem::resize_file(paths[index], std::filesystem::file_size(paths[index]) - 5);
    EXPECT_EQ(ports_on_the_fifth(), Words{"31005"});
    EXPECT_TRUE(contains(notes, "--since left 3 earlier files unread")) << notes;
    EXPECT_TRUE(contains(notes, "--until left 3 later files unread")) << notes;
    EXPECT_FALSE(contains(notes, "cut off")) << notes;
    // A period that comes round again may lie in any file.
    EXPECT_TRUE(contains(nsscope({"circuits", folder, "--since", "Tuesday"}).err, "4 of 9 files"));
}

TEST_F(AWeekOfFiles, APeriodKeepsThoseOfOtherTapsThatReachIntoIt) {
    save_days("site_#.pcap", 1, 1, 6);
    save_days("whole#.pcap", 1, 6, 1);
    // These are numbered like a rotation, but run side by side.
    for (const char* name : {"tap1_#.pcap", "tap2_#.pcap", "tap3_#.pcap"}) save_days(name, 2, 4, 1);
    EXPECT_EQ(ports_on_the_fifth(), Words(5, "31005")) << notes;
}

TEST_F(AWeekOfFiles, OneTapsRotationSaysNothingOfAnothers) {
    save_days("eth0_#.pcap", 1, 6, 1);
    save_days("eth1_#.pcap", 1, 1, 6);
    EXPECT_EQ(ports_on_the_fifth(), Words(2, "31005")) << notes;
    EXPECT_TRUE(contains(notes, "--since left 3 earlier files unread")) << notes;
}

TEST_F(AWeekOfFiles, TheFirstFileOfTcpdumpHasNoNumber) {
    save_days("site.pcap#", 1, 1, 6);
    std::filesystem::rename(paths[0], folder + "/site.pcap");
    EXPECT_EQ(ports_on_the_fifth(), Words{"31005"});
    EXPECT_TRUE(contains(notes, "--since left 3 earlier files unread")) << notes;
    for (const Words& period : {Words{"--until", "1988-01-01"}, Words{"--since", "1989-01-01"}})
        EXPECT_TRUE(contains(nsscope({"circuits", folder, period[0], period[1]}).err, "matches the filter"))
            << period[0];
}

TEST_F(AWeekOfFiles, AnnotationsStayOnTheirFrames) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
    save_days("site_#.pcap", 1, 1, 4);
    Trace fifth;
    fifth.wait(4 * 24h + 1h);
    TcpDialogue(fifth, host(7), 4000, host(2), 31005).syn();
    fifth.wait(10min);
    TcpDialogue(fifth, host(8), 4000, host(2), 31005).open();
    fifth.save(folder + "/site_12.pcap");
    const std::string copy = scratch_path("annotated.pcapng");
    EXPECT_TRUE(
        contains(nsscope({"packets", folder, "--since", "1988-07-05T00:00Z", "-w", copy, "--annotate"}).err,
                 "unread"));
    EXPECT_EQ(
        tshark(copy, {"-Y", R"(frame.comment contains "call-unanswered")", "-T", "fields", "-e", "ip.src"}),
        "192.0.2.7\n");
}

/// Three sessions that are quiet from its first hour to its last, an hourly job, foreign traffic, and a flood
/// of SYNs.
Trace a_week() {
    Trace trace;
    TcpDialogue netipc(trace, host(1), 40000, host(2), 31500);
    TcpDialogue tunnel(trace, host(3), 40000, host(2), 1998);
    TcpDialogue connection(trace, host(4), 40000, host(2), vt::message_port);
    X25Dialogue x25(over_xot(tunnel.open()));
    VtDialogue terminal(connection.open());
    netipc.open();
    x25.call_socket(31001).accept();
    const auto converse = [&] {
        netipc.send(Caller, text("ask")).send(Called, text("answer"));
        x25.message(Caller, text("ask")).message(Called, text("answer"));
        terminal.write(":").read("SHOWTIME");
    };
    converse();
    const Duration start = trace.frames.front().time;
    for (std::uint16_t hour = 0; hour < 168; ++hour) {
        for (std::uint16_t turn = 0; turn < 12; ++turn) {
            trace.wait(start + hour * 1h + turn * 5min + 1s - trace.frames.back().time);
            TcpDialogue(trace, host(5), static_cast<std::uint16_t>(41000 + hour * 12 + turn), host(2),
                        turn == 0 ? 31501 : 443)
                .open()
                .send(Caller, text("job"))
                .send(Called, text("done"))
                .close();
        }
        trace.tick = 100us;
        for (std::uint32_t i = 0; hour == 80 && i < 100'000; ++i) {
            Host stranger = host(9);
            stranger.ip.octets = {10, static_cast<std::uint8_t>(i >> 16U), static_cast<std::uint8_t>(i >> 8U),
                                  static_cast<std::uint8_t>(i)};
            TcpDialogue(trace, stranger, 4000, host(2), 31500).syn();
        }
        trace.tick = 2ms;
    }
    converse();
    netipc.ack(Caller).reset(Caller);
    x25.clear(Caller);
    tunnel.close();
    connection.close();
    return trace;
}

TEST_F(ManyFiles, AWeekEqualsTheMergedFileIn64Megabytes) {
    if (is_sanitized || !capture::has_wiretap())
        GTEST_SKIP() << "it needs libwiretap, and no sanitizer's memory";
    const Trace week = a_week();
    split_up(week, [&](std::size_t /*index*/, const TraceFrame& frame) {
        return (frame.time - week.frames.front().time) / 1h;
    });
    ASSERT_EQ(paths.size(), 168U);
    Words zipping{"gzip", "-1"};
    zipping.insert(zipping.end(), paths.begin(), paths.end() - 8);
    ASSERT_EQ(run(zipping).status, 0);
    const std::string whole =
        scratch_folder("whole") + "/" + std::filesystem::path(folder).filename().string();
    week.save(whole);

    const std::string layout = write_file("layout.cpy", "01 R PIC X(3).");
    const std::string memory = scratch_path("memory");
    for (const Words& command : std::vector<Words>{{"packets"},
                                                   {"circuits"},
                                                   {"calls"},
                                                   {"diagnose"},
                                                   {"inventory"},
                                                   {"maps"},
                                                   {"paths"},
                                                   {"stats"},
                                                   {"probe"},
                                                   {"log"},
                                                   {"follow", "--circuit", "1"},
                                                   {"records", "--layout", layout},
                                                   {"report", "-o", "-"}}) {
        const auto run_on = [&](const std::string& input) {
            Words words{"time", "-f", "%M", "-o", memory, program_path("nsscope")};
            words.insert(words.end(), command.begin(), command.end());
            words.push_back(input);
            return run(words);
        };
        const Result expected = run_on(whole);
        const Result result = run_on(folder);
        EXPECT_EQ(result.status, 0) << command[0];
        EXPECT_TRUE(result.out == expected.out) << command[0];
        EXPECT_EQ(result.err, expected.err) << command[0];
        EXPECT_TRUE(contains(result.err, "unanswered SYNs")) << command[0];
        EXPECT_LE(std::stoul(read_file(memory)), 64 * limits::kilobyte) << command[0];
    }
    EXPECT_EQ(columns({"circuits", folder, "-Y", "tcp.port == 40000"},
                      {"service", "caller_bytes", "called_bytes", "start", "end"}),
              (Words{"xot 64 54 call graceful", "nsvt 44 74 call graceful", "netipc 6 12 call abort",
                     "netipc 6 12 call cleared"}));
}

}  // namespace
}  // namespace nsscope::test
