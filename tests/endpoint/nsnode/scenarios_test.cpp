// Nodes in network namespaces, really recorded: what the programs did against what the analyzers read.
#include <gtest/gtest.h>

#include <filesystem>
#include <set>

#include "capture/wiretap.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

class Recorded : public testing::Test {
protected:
    void SetUp() override {
        if (!in_namespace()) GTEST_SKIP() << "no network namespace";
        std::filesystem::create_directory(folder);
    }

    /// The capture's path. The scripts hold their own expectations.
    std::string record(const std::string& scenario) {
        const Result result = run({"env", "LOGS=1", "BIN=" + program_path(""),
                                   source_path("samples/nodes/record"), folder, scenario});
        EXPECT_EQ(result.status, 0) << result.err;
        return folder + "/" + scenario + ".pcap";
    }

    /// Each intrinsic that a shell ran, with its result.
    Words calls_made(const std::string& scenario, const std::string& side) {
        const Words log = lines(read_file(folder + "/" + scenario + "-" + side + ".log"));
        Words made;
        for (std::size_t i = 0; i + 1 < log.size(); ++i) {
            if (!log[i].starts_with("> ")) continue;
            const std::string result =
                log[i + 1].starts_with("ok") ? "0" : split(split(log[i + 1], ' ')[1], ',')[0];
            made.push_back(split(log[i].substr(log[i].find("IPC")), ' ')[0] + " " + result);
        }
        return made;
    }

    std::string folder = scratch_path("recorded");
};

TEST_F(Recorded, CallsShowsWhatTheProgramsDidAndGot) {
    const std::string capture = record("s1");
    EXPECT_EQ(
        columns({"calls", capture}, {"side", "call", "length", "result", "peer_result"}),
        (Words{"caller IPCLOOKUP null 0 null", "caller IPCCONNECT null 0 null", "called IPCRECVCN null 0 0",
               "caller IPCSEND 7 0 0", "caller IPCSEND 3 0 0", "caller IPCSEND 6 0 0", "called IPCSEND 1 0 0",
               "caller IPCLOOKUP null 37 null", "caller IPCSHUTDOWN null 0 64"}));
    EXPECT_EQ(
        calls_made("s1", "client"),
        (Words{"IPCLOOKUP 0", "IPCCREATE 0", "IPCCONNECT 0", "IPCSHUTDOWN 0", "IPCSHUTDOWN 0", "IPCRECV 0",
               "IPCSEND 0", "IPCSEND 0", "IPCSEND 0", "IPCRECV 0", "IPCLOOKUP 37", "IPCSHUTDOWN 0"}));
    EXPECT_EQ(calls_made("s1", "server"),
              (Words{"IPCCREATE 0", "IPCNAME 0", "IPCRECVCN 0", "IPCSHUTDOWN 0", "IPCRECV 0", "IPCRECV 0",
                     "IPCRECV 0", "IPCSEND 0", "IPCRECV 64", "IPCSHUTDOWN 0"}));
    // The name went out in both framings, and PXP in IP.
    EXPECT_EQ(tshark(capture,
                     {"-Y", "eth.type == 0x8005 && data.data[5] == 0x10", "-T", "fields", "-e", "data.data"}),
              "05030503"
              "001000160001"
              "010d" +
                  to_hex(bytes_of("jane.shop.org")) + std::string(42, '0') + "\n");
    EXPECT_EQ(lines(tshark(capture, {"-Y", "llc.dsap == 0xfc && frame contains \"jane.shop.org\""})).size(),
              2);
    EXPECT_EQ(lines(tshark(capture, {"-Y", "ip.proto == 241"})).size(), 4);
    EXPECT_EQ(tshark(capture, {"-Y", "ip.dsfield != 0"}), "");
}

TEST_F(Recorded, Statement42TheConnectionIsChecksummed) {
    const Words statuses = lines(tshark(record("s1"), {"-o", "tcp.check_checksum:TRUE", "-Y", "tcp", "-T",
                                                       "fields", "-e", "tcp.checksum.status"}));
    EXPECT_GT(statuses.size(), 8);
    EXPECT_EQ(statuses, Words(statuses.size(), "1"));
}

TEST_F(Recorded, TheTcpScenariosEndAsTheyShould) {
    EXPECT_EQ(columns({"circuits", record("s2")}, {"caller_bytes", "called_bytes", "end"}),
              (Words{"20 60 abort", "40 120 abort"}));
    EXPECT_EQ(columns({"circuits", record("s6")}, {"called_bytes", "end"}),
              (Words{"10 graceful", "10 abort"}));
}

TEST_F(Recorded, TsharkReadsOurX25) {
    const auto types = [&](const std::string& scenario) {
        const std::string capture = record(scenario);
        EXPECT_EQ(tshark(capture, {"-Y", "tcp && (_ws.malformed || _ws.expert.severity == error)"}), "");
        std::string all;
        for (const std::string& line :
             lines(tshark(capture, {"-Y", "x25", "-T", "fields", "-e", "x25.type"}))) {
            for (const std::string& type : split(line, ',')) {
                // A PVC's setup shows only if a packet shares its segment.
                all += type == "0x01" || type == "0xf5" ? "" : type.substr(2) + " ";
            }
        }
        return all;
    };
    std::string echoes;
    for (int i = 0; i < 20; ++i) echoes += "00 ";
    EXPECT_EQ(types("s3"), "0b 0f " + echoes + "13 17 ");
    EXPECT_EQ(types("s4"), "0b 0f 00 00 13 17 ");
    EXPECT_EQ(tshark(folder + "/s4.pcap", {"-Y", "x25.type == 0x0b || x25.type == 0x13", "-T", "fields", "-e",
                                           "x25.called_address", "-e", "x25.diagnostic"}),
              "31102\t\n\t100\n");
    // Both nodes reset the PVC as it comes up, and resets that cross need no confirmation.
    EXPECT_EQ(types("s5"), "1b 1b 1b 1f 00 1b 1f 00 23 27 00 00 00 1b 1f 00 1b 1f 1b 1f ");
}

/// The operations that `calls` shows with a result, with no option given.
std::set<std::string> operations_in(const std::string& capture) {
    std::set<std::string> found;
    for (JsonRow& row : json_rows(nsscope({"calls", capture, "--format", "json"}).out)) {
        if (row["evidence"] != "reference" || row["result"] == "null") continue;
        found.insert(row["call"] + (row["call"] == "DEXEC" ? " " + split(row["detail"], ' ')[0] : ""));
    }
    return found;
}

void expect_every_operation(const std::string& folder) {
    EXPECT_EQ(operations_in(folder + "/s7.pcap"),
              (std::set<std::string>{"RPMCONTROL", "RPMCREATE", "RPMKILL"}));
    const Words names = split(
        "DSLINE,REMOTE,POPEN,PREAD,PWRITE,PCONTROL,PCLOSE,ACCEPT,REJECT,DAPOS,DCLOS,DCONT,DCRET,DLOCF,DNAME,"
        "DOPEN,"
        "DPOSN,DPURG,DREAD,DSTAT,DWIND,DWRIT,DEXEC read,DEXEC write,DEXEC control,DEXEC schedule,DEXEC time,"
        "DEXEC timed,DEXEC status",
        ',');
    for (const char* name : {"/ds-tcp.pcap", "/ds-x25.pcap", "/ds-bisync.pcapng"}) {
        // Without its directions, no reply is matched to its request.
        if (std::string_view(name).ends_with("ng") && !capture::has_wiretap()) continue;
        EXPECT_EQ(operations_in(folder + name), std::set(names.begin(), names.end())) << name;
        EXPECT_EQ(columns({"diagnose", folder + name}, {"finding"}),
                  (Words{"service-error", "cleartext-password"}));
    }
}

TEST_F(Recorded, S7AndEveryDsOperationOnEachCarrier) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "recording a line needs pcapng";
    for (const char* scenario : {"s7", "ds-tcp", "ds-x25", "ds-bisync"}) record(scenario);
    expect_every_operation(folder);
    EXPECT_EQ(tshark(folder + "/ds-x25.pcap", {"-Y", "tcp && _ws.malformed"}), "");
    // The child's connection runs from JANE, and holds the manual's framing.
    EXPECT_EQ(
        tshark(folder + "/s7.pcap",
               {"-Y", "tcp.stream == 1 && tcp.len > 0", "-T", "fields", "-e", "ip.src", "-e", "tcp.payload"}),
        "192.0.2.2\t00056669727374\n192.0.2.2\t00067365636f6e64\n192.0.2.2\t0003454e44\n192.0.2.1\t59\n");
}

TEST(RecordedSamples, ShowEveryServiceOperation) { expect_every_operation(source_path("samples/nodes")); }

TEST(RecordedSamples, ShowAPasswordOnlyWhenAsked) {
    for (const char* name : {"s7.pcap", "ds-tcp.pcap", "ds-x25.pcap", "ds-bisync.pcapng"}) {
        const std::string capture = source_path("samples/nodes/") + name;
        for (Words command : {Words{"calls", "--all"},
                              {"packets"},
                              {"packets", "-V"},
                              {"packets", "-V", "--format", "json"},
                              {"log"},
                              {"diagnose"},
                              {"follow", "--circuit", "0"}}) {
            command.push_back(capture);
            const std::string shown = nsscope(command).out;
            EXPECT_FALSE(contains(shown, "SESAME")) << name << ' ' << command[0];
        }
        EXPECT_TRUE(contains(nsscope({"calls", capture, "--show-secrets"}).out, "SESAME")) << name;
    }
}

TEST(RecordedSamples, AreReadWithoutAnyError) {
    for (const char* scenario : {"s1", "s2", "s3", "s4", "s5", "s6"}) {
        const std::string capture = source_path("samples/nodes/") + scenario + ".pcap";
        EXPECT_GT(columns({"calls", "--all", capture}, {"call"}).size(), 4);
        for (const std::string& finding : columns({"diagnose", capture}, {"severity", "finding"})) {
            EXPECT_TRUE(!finding.starts_with("error") || finding == "error name-not-found")
                << scenario << ": " << finding;
        }
    }
}

}  // namespace
}  // namespace nsscope::test
