// nsscope watch, and the other commands that print as things happen.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <filesystem>

#include "capture/common/descriptor.hpp"
#include "capture/recorder.hpp"
#include "capture/writer.hpp"
#include "cli/monitor/alerts.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

/// Calls to one service, each from a new port.
struct Site {
    Trace trace;
    std::uint16_t port = 40000;

    TcpDialogue call(std::uint16_t service = 31000) { return {trace, host(1), port++, host(2), service}; }
    void refuse(std::uint16_t service = 31000) { call(service).syn().reset(Called); }
    void serve() { call().open().send(Caller, text("ask")).send(Called, text("reply")).close(); }
    /// With a frame between other hosts every ten seconds.
    void pass(Duration time) {
        for (; time > Duration{}; time -= 10s) {
            trace.wait(10s);
            trace.add_ethernet(host(8), host(9).mac, static_cast<EtherType>(0x88CC), {});
        }
    }
    [[nodiscard]] Words news(Words options = {}) const {
        options.insert(options.begin(), {"watch", save(trace)});
        return columns(options, {"state", "finding", "incident", "count"});
    }
};

std::string shell_program(const std::string& body) {
    std::string path = write_file("alert program", "#!/bin/sh\n" + body + "\n");
    std::filesystem::permissions(path, std::filesystem::perms::owner_all);
    return path;
}

/// In a folder of its own, with our programs on the path. What it starts ends with it.
Result run_script(Words command, const std::string& text, const Words& arguments = {}) {
    command.insert(command.end(), {"timeout", "120", "bash", "-ec", R"(cd "$1"; shift; unset SUDO_UID
        PATH=$(dirname "$0"):$PATH:/usr/sbin:/sbin
        trap 'status=$?; kill $(jobs -p) 2>/dev/null || true; wait; exit $status' EXIT
        await() { until grep -qs -- "$1" "$2"; do sleep 0.05; done; }
        get() { exec 7<>"/dev/tcp/127.0.0.1/$1"; printf 'GET %s HTTP/1.0\r\n\r\n' "$2" >&7; sed '1,/^\r$/d' <&7; }
        port_in() { await 'metrics are at' "$1"; sed -n 's|.*127.0.0.1:\([0-9]*\)/metrics|\1|p' "$1"; }
        )" + text,
                                   program_path("nsscope"), scratch_folder("script")});
    command.insert(command.end(), arguments.begin(), arguments.end());
    return run(command);
}

TEST(Watch, FoldsRepeatsAndSaysWhenAFaultHasCleared) {
    Site site;
    for (int i = 0; i < 5; ++i) site.refuse();
    site.pass(90s);
    site.refuse();
    site.serve();
    EXPECT_EQ(site.news(),
              (Words{"raised call-refused 1 1", "repeated call-refused 1 5", "cleared call-refused 1 6"}));
    const std::string printed = nsscope({"watch", save(site.trace)}).out;
    EXPECT_TRUE(printed.starts_with("error: call-refused, frame 2 at ")) << printed;
    EXPECT_TRUE(contains(printed, "cleared: call-refused")) << printed;
    EXPECT_EQ(nsscope({"diagnose", "--follow", save(site.trace)}).out, printed);
}

TEST(Watch, HasTheKeysOfDiagnose) {
    const JsonRow watched = json_rows(nsscope({"watch", sample(), "--format", "json"}).out).at(0);
    const JsonRow diagnosed = json_rows(nsscope({"diagnose", sample(), "--format", "json"}).out).at(0);
    for (const auto& [key, value] : diagnosed) EXPECT_EQ(watched.at(key), value) << key;
}

TEST(Watch, SilenceDoesNotClearWhatTrafficCouldAndAFlappingFaultIsToldOnce) {
    Site site;
    site.refuse();
    site.pass(20min);
    EXPECT_EQ(site.news(), Words{"raised call-refused 1 1"});
    for (int i = 0; i < 100; ++i) {
        site.serve();
        site.refuse();
    }
    site.serve();
    site.pass(2min);
    EXPECT_EQ(site.news(), (Words{"raised call-refused 1 1", "cleared call-refused 1 1",
                                  "raised call-refused 2 1", "cleared call-refused 2 100"}));
}

TEST(Watch, AScanIsNotToldPortByPort) {
    Site site;
    for (std::uint16_t port = 2000; port < 3000; ++port) site.refuse(port);
    const Words news = site.news();
    ASSERT_EQ(news.size(), 52U);
    EXPECT_EQ(news.back(), "repeated call-refused 51 950");
}

TEST(Watch, AWaitIsToldOnceWhenItsTimeIsUpAndClearsWithTheAnswer) {
    Site site;
    site.serve();
    site.serve();
    TcpDialogue slow = site.call();
    slow.open().send(Caller, text("ask")).ack(Called);
    site.pass(50s);
    EXPECT_EQ(site.news(), Words{});
    site.call(31001).syn();
    site.pass(5min);
    EXPECT_EQ(site.news(), (Words{"raised request-unanswered 1 1", "raised call-unanswered 2 1"}));
    slow.send(Called, text("late"));
    site.call(31001).open();
    EXPECT_EQ(site.news({"-Y", "netipc.finding != \"slow-reply\""}),
              (Words{"raised request-unanswered 1 1", "raised call-unanswered 2 1",
                     "cleared request-unanswered 1 1", "cleared call-unanswered 2 1"}));
}

TEST(Watch, AReplyThatOnlyTheCaptureLostIsNoSilence) {
    Site site;
    site.serve();
    site.serve();
    TcpDialogue circuit = site.call();
    circuit.open().send(Caller, text("ask")).send(Called, text("reply"));
    site.trace.lose_last();
    circuit.ack(Caller);
    site.pass(5min);
    EXPECT_EQ(site.news(), Words{"raised capture-gap 1 1"});
}

TEST(Watch, TimePassesOnASilentPipe) {
    Site site;
    site.serve();
    site.serve();
    site.call().open().send(Caller, text("ask")).ack(Called);
    site.call(31001).syn();
    Process watch({program_path("nsscope"), "watch", "-", "--timeout", "1"});
    watch.write(read_file(save(site.trace)));
    EXPECT_TRUE(watch.prints("request-unanswered"));
    EXPECT_TRUE(watch.prints("call-unanswered"));
    EXPECT_EQ(watch.finish().status, 0);
}

TEST(Watch, LogFollows) {
    Site site;
    site.serve();
    TcpDialogue(site.trace, host(3), 40000, host(4), 7).syn().reset(Called);
    Process log({program_path("nsscope"), "log", "--follow", "-", "--width", "0"});
    log.write(read_file(save(site.trace)));
    EXPECT_TRUE(log.prints("CALL REFUSED WITH 192.0.2.3: incoming tcp call to 7 at 192.0.2.4"));
    EXPECT_EQ(log.finish().status, 0);
    const Words keys{"event", "system", "frame", "text"};
    EXPECT_EQ(columns({"log", "--follow", sample(), "--at", "192.0.2.20"}, keys),
              columns({"log", sample(), "--at", "192.0.2.20"}, keys));
    EXPECT_EQ(nsscope({"log", "--follow", sample(), "--at", "nobody"}).status, 2);
}

TEST(Watch, FailOn) {
    Site site;
    site.serve();
    const std::string healthy = save(site.trace);
    site.call().open().send(Caller, text("lost")).reset(Caller);
    const std::string warned = save(site.trace);
    for (const char* command : {"diagnose", "watch"}) {
        EXPECT_EQ(nsscope({command, sample()}).status, 0);
        EXPECT_EQ(nsscope({command, sample(), "--fail-on", "error"}).status, 3);
        EXPECT_EQ(nsscope({command, sample(), "--fail-on", "error", "-Y", "frame.number == 99"}).status, 0);
        EXPECT_EQ(nsscope({command, warned, "--fail-on", "error"}).status, 0);
        EXPECT_EQ(nsscope({command, warned, "--fail-on", "warning", "--format", "csv"}).status, 3);
        EXPECT_EQ(nsscope({command, healthy, "--fail-on", "warning"}).status, 0);
    }
}

TEST(Watch, AnAlertOnARecordsFieldClearsWhenItStaysAway) {
    const std::string copybook = write_file("reply.cpy", "       01 REPLY.\n           05 CODE-OF PIC 99.\n");
    Site site;
    TcpDialogue circuit = site.call();
    circuit.open();
    for (const char* code : {"00", "23", "00", "17"}) circuit.send(Called, text(code));
    site.pass(11min);
    EXPECT_EQ(site.news({"--layout", copybook, "--record", "REPLY,from=called", "--alert",
                         "netipc.record.CODE-OF != 0"}),
              (Words{"raised alert 1 1", "repeated alert 1 2", "cleared alert 1 2"}));
    EXPECT_EQ(
        nsscope({"watch", sample(), "--layout", copybook, "--alert", "netipc.record.NO-SUCH == 1"}).status,
        2);
    EXPECT_EQ(nsscope({"watch", sample(), "--alert", ""}).status, 2);
}

TEST(Watch, TheRingSparesAFileWithAnErrorThroughARestart) {
    Site site;
    for (int i = 0; i < 12; ++i) i == 3 ? site.refuse() : site.serve();
    const std::string folder = scratch_folder("ring");
    std::string notes;
    const auto files_after = [&](const Site& traffic) {
        const Result result = nsscope(
            {"watch", save(traffic.trace), "-w", folder + "/r.pcap", "--rotate-frames", "10", "-W", "2"});
        EXPECT_EQ(result.status, 0);
        notes = result.err;
        std::set<std::string> names;
        for (const auto& entry : std::filesystem::directory_iterator(folder))
            names.insert(entry.path().filename());
        return Words(names.begin(), names.end());
    };
    EXPECT_EQ(files_after(site), (Words{"r_00003_error.pcap", "r_00008.pcap", "r_00009.pcap"}));
    EXPECT_EQ(lines(tshark(folder + "/r_00003_error.pcap", {"-Y", "tcp.flags.reset == 1"})).size(), 1U);
    Site later;
    later.serve();
    EXPECT_EQ(files_after(later), (Words{"r_00003_error.pcap", "r_00009.pcap", "r_00010.pcap"}));
    files_after(site);
    EXPECT_EQ(files_after(site),
              (Words{"r_00013_error.pcap", "r_00022_error.pcap", "r_00027.pcap", "r_00028.pcap"}));
    EXPECT_TRUE(contains(notes, "r_00003_error.pcap was deleted")) << notes;
}

TEST(Watch, ALateErrorKeepsItsFileThoughThatIsTheOldest) {
    const std::string folder = scratch_folder("ring");
    capture::Recorder recorder({.path = folder + "/r.pcap", .file_frames = 1, .files = 2, .spares = true}, 1);
    const Buffer frame(60);
    for (const auto time : {1s, 2s, 3s}) {
        recorder.write({.link_type = 1, .time = time, .bytes = frame, .length = 60});
        if (time > 1s) recorder.spare(time);
    }
    const auto spared = recorder.spare(1s);
    EXPECT_TRUE(std::filesystem::exists(spared.path));
    EXPECT_EQ(spared.removed.size(), 1U);
}

TEST(Watch, ConfigFile) {
    const std::string config = write_file("watch.toml",
                                          "format = 'json'\nshow-secrets = false\nalert = ['frame.number == "
                                          "1', 'frame.number == 3']\ncount = 3\n");
    const auto findings = [&](const Words& more) {
        Words arguments{"watch", sample(), "--config", config};
        arguments.insert(arguments.end(), more.begin(), more.end());
        return json_rows(nsscope(arguments).out).size();
    };
    EXPECT_EQ(findings({}), 3U);
    EXPECT_EQ(findings({"-c1"}), 1U);
    EXPECT_EQ(findings({"--alert=frame.number == 9"}), 1U);
    const Result wrong = nsscope({"watch", "--config", write_file("wrong.toml", "\nsyslgo = true\n")});
    EXPECT_EQ(wrong.status, 2);
    EXPECT_TRUE(contains(wrong.err, "line 2: unknown key \"syslgo\"; did you mean syslog?")) << wrong.err;
    const Result shipped =
        nsscope({"watch", "--config", source_path("samples/watch/watch.toml"), "--metrics", "x"});
    EXPECT_TRUE(contains(shipped.err, "--metrics: give a port")) << shipped.err;
}

/// A node whose name tries to be more than text, and that refuses a call.
std::string hostile_capture() {
    Site site;
    NsDialogue(site.trace, host(1), host(2)).ask_node("a\"}\\\n%n$(id)\x1b[2J\xff").answer_node();
    site.refuse();
    return save(site.trace);
}

TEST(Watch, TheProgramGetsEachAlertAsJson) {
    const std::string got = scratch_path("got");
    const Result result = nsscope({"watch", hostile_capture(), "--format", "json", "--exec",
                                   shell_program(fmt::format("cat >>'{}'; echo $# arguments; exit 7", got))});
    EXPECT_EQ(result.status, 0);
    EXPECT_EQ(read_file(got), result.out);
    EXPECT_TRUE(contains(json_rows(result.out).at(0).at("text"), "%n$(id)")) << result.out;
    EXPECT_TRUE(contains(result.err, "0 arguments"));
    EXPECT_TRUE(contains(result.err, "ended with status 7")) << result.err;
    EXPECT_EQ(nsscope({"watch", sample(), "--exec", "echo hello"}).status, 2);
}

TEST(Watch, AProgramThatHangsHoldsNothingUp) {
    Site site;
    for (std::uint16_t port = 2000; port < 2030; ++port) site.refuse(port);
    Process watch({program_path("nsscope"), "watch", "-", "--exec", shell_program("exec sleep 600")});
    watch.write(read_file(save(site.trace)));
    EXPECT_TRUE(watch.prints(":2029 "));
    const Result result = watch.finish();
    EXPECT_TRUE(contains(result.err, "10 alerts came too fast")) << result.err;
    EXPECT_TRUE(contains(result.err, "20 alerts failed")) << result.err;
}

TEST(Watch, TheLimitOnAlertsIsBySeverityAndLetsAClearingThrough) {
    monitor::AlertLimiter limiter;
    const monitor::Steady::time_point start(1h);
    const auto admits = [&](std::uint64_t incident, Severity severity, Duration after,
                            Bulletin::State state = Bulletin::State::Raised) {
        return limiter.admits({state, incident, {.fault = &faults::user_alert, .own_severity = severity}},
                              start + after);
    };
    for (std::uint64_t i = 1; i <= 21; ++i) EXPECT_EQ(admits(i, Severity::Note, 0s), i <= 20);
    EXPECT_TRUE(admits(22, Severity::Error, 0s));
    EXPECT_TRUE(admits(20, Severity::Note, 0s, Bulletin::State::Cleared));
    EXPECT_FALSE(admits(21, Severity::Note, 0s, Bulletin::State::Cleared));
    EXPECT_TRUE(admits(23, Severity::Note, 10s));
    EXPECT_FALSE(admits(24, Severity::Note, 11s));
}

TEST(Watch, SyslogGetsOneLineOfText) {
    if (!in_namespace()) GTEST_SKIP() << "this machine allows no namespace";
    const std::string folder = scratch_folder("dev");
    const capture::Descriptor daemon(socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0));
    sockaddr_un address{AF_UNIX, {}};
    (folder + "/log").copy(address.sun_path, sizeof address.sun_path - 1);
    ASSERT_EQ(bind(daemon.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    Words isolated = *in_namespace();
    isolated.insert(isolated.end(), {"unshare", "-m"});
    const Result result =
        run_script(isolated, R"(touch "$1/null"; mount --bind "$1" /dev; nsscope watch "$2" --syslog)",
                   {folder, hostile_capture()});
    std::string line(4096, '\0');
    const ssize_t length = recv(daemon.get(), line.data(), line.size(), 0);
    ASSERT_GT(length, 0) << result.err;
    line.resize(static_cast<std::size_t>(length));
    // The facility daemon, and the level err.
    EXPECT_TRUE(line.starts_with("<27>nsscope[")) << line;
    EXPECT_TRUE(contains(line, "%n$(id)")) << line;
    EXPECT_TRUE(is_utf8(line) && line.find_first_of("\n\x1b") == std::string::npos) << line;
}

TEST(Watch, MetricsAreBoundedAndDoNotFall) {
    Site site;
    site.serve();
    site.refuse();
    const std::string first = save(site.trace);
    site.trace.frames.clear();
    for (std::uint16_t port = 2000; port < 2500; ++port) site.refuse(port);
    for (std::uint16_t port = 3000; port < 3500; ++port)
        site.call(port).open().send(Caller, text("ab")).close();
    const Result result = run_script({}, R"(mkfifo pipe; nsscope watch pipe --metrics 0 >/dev/null 2>notes &
        exec 5>pipe; port=$(port_in notes); exec 6<>"/dev/tcp/127.0.0.1/$port"
        scrape() { until get "$port" /metrics >page; grep -q "^nsscope_frames_total $1$" page; do :; done; cat page; }
        cat "$1" >&5; scrape 10; echo @; tail -c +25 "$2" >&5; scrape 4510)",
                                     {first, save(site.trace)});
    const Words pages = split(result.out, '@');
    ASSERT_EQ(pages.size(), 2U) << result.err;
    for (const std::string& page : pages) {
        for (const char* line : {R"(circuits_total{service="192.0.2.2:31000",node=""} 2)",
                                 R"(circuit_failures_total{service="192.0.2.2:31000",node=""} 1)",
                                 R"(payload_bytes_total{service="192.0.2.2:31000",node="",from="called"} 5)",
                                 R"(reply_seconds_bucket{service="192.0.2.2:31000",node="",le="0.001"} 0)",
                                 R"(reply_seconds_bucket{service="192.0.2.2:31000",node="",le="0.005"} 1)"})
            EXPECT_TRUE(contains(page, fmt::format("\nnsscope_{}\n", line))) << line;
    }
    EXPECT_TRUE(contains(pages[1], R"(findings_total{finding="call-refused",severity="error"} 501)"));
    // Of 200 places, the scan has taken 49, and the rest went to services with data.
    EXPECT_TRUE(contains(pages[1], R"(circuits_total{service="other",node=""} 801)"));
    EXPECT_TRUE(contains(pages[1], R"(circuits_total{service="192.0.2.2:3149")"));
}

TEST(Watch, PrometheusScrapesItAndFiresTheRuleOfTheManual) {
    if (!in_namespace() || run({"sh", "-c", "command -v promtool"}).status != 0)
        GTEST_SKIP() << "it needs Prometheus and a network namespace";
    const std::string rules = source_path("samples/watch/rules.yml");
    EXPECT_TRUE(contains(read_file(source_path("docs/watching.md")), read_file(rules)));
    const Result result =
        run_script(*in_namespace(), R"(mkfifo pipe; nsscope watch pipe --metrics 9300 >out 2>notes &
        exec 5>pipe; cat "$1" >&5; await call-refused out
        get 9300 /metrics >page; promtool check metrics <page
        printf '%s\n' 'global: {scrape_interval: 1s, evaluation_interval: 1s}' "rule_files: ['$2']" \
            'scrape_configs: [{job_name: nsscope, static_configs: [{targets: ["127.0.0.1:9300"]}]}]' >config.yml
        prometheus --config.file config.yml --storage.tsdb.path data --web.listen-address 127.0.0.1:9301 2>log &
        await 'ready to receive' log
        until get 9301 /api/v1/alerts | grep '"state":"firing"'; do sleep 0.2; done
        get 9301 /api/v1/label/node/values)",
                   {hostile_capture(), rules});
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_TRUE(contains(result.out, "nsscope reports call-refused")) << result.out;
    EXPECT_TRUE(contains(result.out, "%n$(id)")) << result.out;
}

TEST(Watch, ARefusalAHungServerAndASilentHostAreToldLive) {
    if (!in_namespace()) GTEST_SKIP() << "this machine allows no network namespace";
    const Result result = run_script(*in_namespace(), R"(
        nsscope watch -i lo --timeout 1 --period 1 --format json >out 2>notes &
        await capturing notes
        (: </dev/tcp/127.0.0.1/31000) 2>/dev/null || true; await call-refused out
        echo 'while read -r line; do [ "$line" = hang ] || echo ok; done' >server
        socat -d -d TCP-LISTEN:31000,bind=127.0.0.1 EXEC:'sh server' 2>socat &
        await listening socat; exec 6<>/dev/tcp/127.0.0.1/31000
        for i in {1..70}; do echo ask >&6; read -r <&6; sleep 0.1; done
        echo hang >&6; await host-quiet out; cat out)");
    Words news;
    for (const JsonRow& row : json_rows(result.out)) {
        if (row.at("finding") != "rate-changed") news.push_back(row.at("state") + " " + row.at("finding"));
    }
    EXPECT_EQ(news, (Words{"raised call-refused", "cleared call-refused", "raised request-unanswered",
                           "raised host-quiet"}))
        << result.err;
}

TEST(Watch, ThirtyDaysOfChangingHostsFitIn64Megabytes) {
    if (is_sanitized) GTEST_SKIP() << "a sanitizer's own memory is beyond the cap";
    const std::string pipe = scratch_fifo("month");
    Process watch(
        {"time", "-f", "%M", program_path("nsscope"), "watch", pipe, "--metrics", "0", "--format", "json"});
    {
        const auto writer = capture::create(pipe, capture::FileFormat::Pcap, code_of(LinkType::Ethernet));
        Trace trace;
        constexpr std::uint32_t calls = 30 * 24 * 60 * 2;
        for (std::uint32_t i = 0; i <= calls; ++i, trace.frames.clear()) {
            const auto numbered = [i](std::uint8_t network) {
                Host made = host(1);
                made.ip.octets = {network, static_cast<std::uint8_t>(i >> 16U),
                                  static_cast<std::uint8_t>(i >> 8U), static_cast<std::uint8_t>(i)};
                return made;
            };
            trace.wait(30s);
            TcpDialogue circuit(trace, numbered(10), 40000, i == calls ? host(99) : numbered(11), 31000);
            if (i % 8 == 0) {
                circuit.syn().reset(Called);
            } else {
                circuit.open().send(Caller, text("ask")).send(Called, text("reply"));
                // The others are never seen to end.
                if (i % 2 == 0) circuit.close();
            }
            for (const TraceFrame& frame : trace.frames)
                writer->write({.link_type = code_of(frame.link_type),
                               .time = frame.time,
                               .bytes = frame.bytes,
                               .length = frame.length});
        }
        writer->flush();
    }
    const Result result = watch.finish();
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_LT(std::stoul(lines(result.err).back()), 64'000U) << result.err;
    EXPECT_TRUE(contains(lines(result.out).back(), "192.0.2.99:31000 was refused"));
    EXPECT_TRUE(contains(result.err, "had to make room")) << result.err;
}

}  // namespace
}  // namespace nsscope::test
