// The plugin, as its script installs it, in real tshark.
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "capture/wiretap.hpp"
#include "decoder/fields/field.hpp"
#include "samples/builder/bisync_dialogue.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/mirror.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"
#include "tests/support/tshark_versions.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::test {
namespace {

namespace fs = std::filesystem;

/// A home of its own, for a user who is not root: as root, tshark ignores personal plugins.
class Plugin : public testing::Test {
protected:
    void SetUp() override {
        if (!fs::exists(build + "/plugins")) GTEST_SKIP() << "this build has no plugin";
        ASSERT_NE(mkdtemp(home.data()), nullptr);
        const Result installed =
            run({"env", "-u", "XDG_CONFIG_HOME", "-u", "WIRESHARK_CONFIG_DIR", "HOME=" + home,
                 source_path("scripts/install-plugin"), "--from", build});
        ASSERT_EQ(installed.status, 0) << installed.err;
        run({"chmod", "-R", "a+rX", home});
        ASSERT_TRUE(
            contains(as_user({"tshark", "-G", "plugins"}).out, home + "/.local/lib/wireshark/plugins/"));
    }
    void TearDown() override { fs::remove_all(home); }

    [[nodiscard]] Result as_user(const Words& command, const std::string& input = "") const {
        Words whole{"env", "-u", "XDG_CONFIG_HOME", "-u", "WIRESHARK_CONFIG_DIR", "HOME=" + home};
        if (geteuid() == 0) {
            whole.insert(whole.begin(),
                         {"setpriv", "--reuid", "65534", "--regid", "65534", "--clear-groups"});
        }
        whole.insert(whole.end(), command.begin(), command.end());
        return run(whole, input);
    }

    /// Where that user can read it.
    [[nodiscard]] std::string shared(const std::string& path) const {
        std::string copy = home + "/" + fs::path(path).filename().string();
        fs::copy_file(path, copy, fs::copy_options::overwrite_existing);
        fs::permissions(copy, fs::perms::owner_all | fs::perms::others_read);
        return copy;
    }

    [[nodiscard]] std::string shark(const std::string& path, Words arguments) const {
        arguments.insert(arguments.begin(), {"tshark", "-n", "-r", shared(path)});
        const Result result = as_user(arguments);
        EXPECT_EQ(result.status, 0);
        EXPECT_EQ(result.err, "");
        return std::count(arguments.begin(), arguments.end(), "fields") > 0 ? as_tshark_4_0_spells(result.out)
                                                                            : result.out;
    }

    static Words samples() {
        Words paths;
        for (const auto& entry : fs::recursive_directory_iterator(source_path("samples"))) {
            if (contains(entry.path().extension(), ".pcap")) paths.push_back(entry.path());
        }
        if (const auto folder = public_captures()) {
            paths.insert(paths.end(),
                         {*folder + "peers/freevt3k.pcap", *folder + "peers/hercules-2703.pcap"});
        }
        return paths;
    }

    std::string build = fs::path(program_path("")).parent_path().parent_path();
    std::string home = fs::temp_directory_path() / "nsscope-home-XXXXXX";
};

/// -e for each of our fields that has a value; with `decoded_only`, for those that no later frame can add to.
Words own_field_options(bool decoded_only) {
    Words options;
    for (const FieldInfo& field : field_table) {
        const bool inferred = field.evidence == Evidence::Inferred || field.name == "netipc.evidence";
        if (field.in_plugin && field.type != FieldType::Protocol && field.type != FieldType::Group &&
            !(decoded_only && inferred)) {
            options.insert(options.end(), {"-e", std::string(field.name)});
        }
    }
    return options;
}

Words plus(Words first, const Words& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

TEST_F(Plugin, RecordsThroughAPreference) {
    const std::string capture = source_path("samples/migration/orders.pcap");
    const std::string layout = shared(source_path("samples/migration/orders.cpy"));
    const auto with_layout = [&](Words arguments) {
        arguments.insert(arguments.begin(),
                         {"-o", "netipc.layout:" + layout, "-o",
                          "netipc.records:ORDER-REQUEST,from=caller; ORDER-REPLY,from=called"});
        return shark(capture, arguments);
    };
    for (const char* filter : {"netipc.record", "netipc.record.TOTAL < 0", "netipc.record.QUANTITY == 500",
                               "netipc.record.CUSTOMER contains \"SOHN\""}) {
        const std::string ours = nsscope({"packets", capture, "--layout", layout, "--record",
                                          "ORDER-REQUEST,from=caller", "--record", "ORDER-REPLY,from=called",
                                          "-Y", filter, "-e", "frame.number", "-e", "netipc.record.field"})
                                     .out;
        EXPECT_NE(ours, "");
        EXPECT_EQ(
            with_layout({"-Y", filter, "-T", "fields", "-e", "frame.number", "-e", "netipc.record.field"}),
            ours)
            << filter;
    }
    EXPECT_TRUE(contains(with_layout({"-V"}), "ORDER-LINE(2).PRICE: 0.04"));
    const Result wrong = as_user(
        {"tshark", "-r", shared(capture), "-o", "netipc.layout:" + layout, "-o", "netipc.records:NO-SUCH"});
    EXPECT_TRUE(contains(wrong.err, "NO-SUCH") && contains(wrong.out, "IPCSEND")) << wrong.err;
}

TEST_F(Plugin, FieldsEqualNsscopes) {
    Words paths = samples();
    for (const char* name : {"hp", "bisync-tcp", "tunnels", "llc"}) paths.push_back(save(zoo().at(name)));
    for (const std::string& path : paths) {
        EXPECT_EQ(shark(path, plus({"-T", "fields"}, own_field_options(false))),
                  nsscope(plus({"packets", path}, own_field_options(false))).out)
            << path;
        EXPECT_EQ(shark(path, plus({"-2", "-T", "fields"}, own_field_options(true))),
                  nsscope(plus({"packets", path}, own_field_options(true))).out)
            << path;
    }
}

TEST_F(Plugin, CallsAndFindingsEqualNsscopes) {
    Trace reordered;
    TcpDialogue(reordered, host(1), 4000, host(2), 31000)
        .open()
        .send_at(Caller, 1, text("B"))
        .send_at(Caller, 0, text("A"));
    for (const std::string& path : plus(samples(), {save(reordered)})) {
        std::set<std::string> all;
        std::set<std::string> named;
        for (JsonRow& row : json_rows(nsscope({"calls", path, "--format", "json"}).out)) {
            const auto value = [&](const char* key) { return "\t" + (row[key] == "null" ? "" : row[key]); };
            const bool is_service = row["evidence"] == "reference";
            const std::string line = row["frame"] + value("call") + value("peer_result");
            all.insert(line + (is_service ? "\t" + value("result") : value("result") + "\t") +
                       value("detail"));
            // In one pass, a request's result is still to come.
            if (row["call"] != "null") named.insert(line + (is_service ? "\t" : value("result")));
        }
        const Words fields{"-T", "fields",       "-e", "frame.number",
                           "-e", "netipc.call",  "-e", "netipc.peer_result",
                           "-e", "netipc.result"};
        const Words twice = lines(shark(path, plus(fields, {"-e", "netipc.service_result", "-e",
                                                            "netipc.detail", "-2", "-Y", "netipc.side"})));
        EXPECT_EQ(std::set(twice.begin(), twice.end()), all) << path;
        const Words once = lines(shark(path, plus(fields, {"-Y", "netipc.call"})));
        EXPECT_EQ(std::set(once.begin(), once.end()), named) << path;

        const std::string experts = shark(path, {"-2", "-q", "-z", "expert"});
        for (const JsonRow& row : json_rows(nsscope({"diagnose", path, "--format", "json"}).out)) {
            EXPECT_TRUE(contains(experts, row.at("finding") + ": " + row.at("text").substr(0, 60)))
                << experts;
        }
    }
}

TEST_F(Plugin, ViewsEqualNsscopes) {
    for (const std::string& path : samples()) {
        for (const Words& passes : {Words{"-q"}, Words{"-q", "-2"}}) {
            const std::string theirs =
                shark(path, plus(passes, {"-z", "netipc,maps", "-z", "netipc,paths", "-z", "netipc,stats"}));
            for (const char* view : {"maps", "paths", "stats"}) {
                EXPECT_TRUE(contains(theirs, nsscope({view, path}).out)) << path << theirs;
            }
        }
    }
    const std::string network = shared(source_path("samples/network.toml"));
    EXPECT_EQ(shark(sample(), {"-q", "-o", "netipc.network:" + network, "-z", "netipc,maps,depot"}),
              nsscope({"maps", sample(), "--network", network, "--at", "depot"}).out);
}

TEST_F(Plugin, SeesThroughEachWrapping) {
    Trace trace;
    TcpDialogue(trace, host(1), 40000, host(2), 31000)
        .open()
        .send(Caller, text("ask"))
        .send(Called, text("answer"))
        .close();
    const Words calls{"-T", "fields", "-e", "netipc.call"};
    const std::string expected = shark(save(trace), calls);
    ASSERT_TRUE(contains(expected, "IPCSEND")) << expected;
    for (const auto& [name, wrapping] : wrappings()) {
        const std::string path = save(wrapped(trace, name));
        EXPECT_EQ(shark(path, calls), expected) << name;
        EXPECT_EQ(shark(path, {"-q", "-z", "netipc,inventory"}), nsscope({"inventory", path}).out) << name;
    }
}

TEST_F(Plugin, NamesTheUserAndTheFormAndAddsNoPassword) {
    const std::string path = source_path("samples/terminals.pcap");
    const Words fields{"-e", "netipc.terminal.user", "-e", "netipc.terminal.form", "-e", "nsvt.data"};
    const std::string theirs = shark(path, plus({"-T", "fields"}, fields));
    EXPECT_TRUE(contains(theirs, "BUYER.STORES\t86854ec9") && contains(theirs, "ISLAND FERRIES")) << theirs;
    EXPECT_EQ(shark(path, {"-T", "fields", "-e", fields[1], "-e", fields[3]}),
              nsscope({"packets", path, "-e", fields[1], "-e", fields[3]}).out);
    // Wireshark's own Telnet dissector shows every key.
    const std::string tree = shark(path, {"-V", "-Y", "!telnet"}) + shark(path, {"-Y", "!telnet"});
    for (const char* secret : {"TULIP", "DAISY", "ASTER", "CROCUS", "POPPY"})
        EXPECT_FALSE(contains(tree, secret)) << secret;
}

TEST_F(Plugin, ViewsTakeADisplayFilter) {
    const std::string path = source_path("samples/ns-services.pcap");
    // One has commas of its own, and one names a field of the plugin.
    for (const std::string filter : {"tcp.port in {1537, 1570}", "netipc.circuit == 0", "frame.number > 9"}) {
        for (const std::string view : {"maps", "paths", "stats", "probe", "log"}) {
            const std::string argument = std::string("netipc,").append(view).append(",,").append(filter);
            const std::string expected = "Filter: " + filter + "\n" + nsscope({view, path, "-Y", filter}).out;
            EXPECT_EQ(shark(path, {"-q", "-z", argument}), expected);
            EXPECT_EQ(shark(path, {"-q", "-2", "-z", argument}), expected);
        }
        EXPECT_NE(nsscope({"stats", path, "-Y", filter}).out, nsscope({"stats", path}).out);
    }
}

TEST_F(Plugin, EachViewHasItsOwnSystemAndFilter) {
    const std::string both =
        shark(sample(), {"-q", "-Y", "frame.number == 1", "-z", "netipc,stats,192.0.2.20,tcp.len > 0", "-z",
                         "netipc,stats", "-z", "netipc,maps,,"});
    EXPECT_TRUE(
        contains(both, "Filter: tcp.len > 0\n" +
                           nsscope({"stats", sample(), "--at", "192.0.2.20", "-Y", "tcp.len > 0"}).out));
    // As with Wireshark's own statistics, -Y does not narrow them.
    EXPECT_TRUE(contains(both, nsscope({"stats", sample()}).out));
    EXPECT_TRUE(contains(both, nsscope({"maps", sample()}).out));
}

TEST_F(Plugin, AMistakeInAViewsFilterIsNamed) {
    const Result wrong =
        as_user({"tshark", "-q", "-r", shared(sample()), "-z", "netipc,stats,,tcp.prot == 1"});
    EXPECT_NE(wrong.status, 0);
    EXPECT_EQ(wrong.out, "");
    EXPECT_TRUE(contains(wrong.err, "-z netipc,stats") && contains(wrong.err, "tcp.prot")) << wrong.err;
    const Result misplaced =
        as_user({"tshark", "-q", "-r", shared(sample()), "-z", "netipc,stats,tcp.port==1"});
    EXPECT_TRUE(contains(misplaced.err, "-z netipc,stats,,FILTER")) << misplaced.err;
}

TEST_F(Plugin, FddiAddressesAreRightInEitherBitOrder) {
    const std::string ring_order = save(zoo().at("fddi"));
    const std::string canonical = scratch_path("fddi.nettl");
    ASSERT_EQ(run({"editcap", "-F", "nettl", ring_order, canonical}).status, 0);
    for (const std::string& path : {ring_order, canonical}) {
        const std::string paths = nsscope({"paths", path}).out;
        const std::string neighbour = shark(path, {"-T", "fields", "-e", "fddi.dst"}).substr(0, 17);
        EXPECT_TRUE(contains(paths, "1  " + neighbour + " (000)")) << neighbour << paths;
        EXPECT_EQ(shark(path, {"-q", "-z", "netipc,paths"}), paths);
    }
}

TEST_F(Plugin, OtherTrafficLooksTheSame) {
    Trace rpl;
    const Buffer frame = hex("FC FC 03 00 08 00 01 00 04 00 04");
    rpl.add_ethernet(host(1), host(2).mac, static_cast<EtherType>(frame.size()), frame);
    TcpDialogue(rpl, host(1), 40000, host(2), 1570).open().send(Caller, text("GET / HTTP/1.0\r\n\r\n"));
    Words paths{save(rpl)};
    if (const auto folder = public_captures()) {
        for (const auto& entry : fs::recursive_directory_iterator(*folder)) {
            if (entry.is_regular_file() && entry.path().extension() != ".md" &&
                !tshark_refuses(entry.path()) && entry.path().parent_path().filename() != "peers") {
                paths.push_back(entry.path());
            }
        }
    }
    for (const std::string& path : paths) {
        EXPECT_TRUE(as_user({"tshark", "-n", "-r", shared(path)}).out == tshark(path, {})) << path;
    }
}

TEST_F(Plugin, ColumnsPlacesAndPreferences) {
    const std::string path = source_path("samples/ns-services.pcap");
    const std::string list = shark(path, {});
    for (const char* part : {"Probe 60 Name request stores.hq.acme", "NetIPC 61 inferred: IPCCONNECT | ",
                             "VT 95 Read response \"HELLO CLERK/*****.STORES\""}) {
        EXPECT_TRUE(contains(list, part)) << list;
    }
    EXPECT_FALSE(contains(shark(path, {"--disable-protocol", "nsvt"}), " VT "));
    EXPECT_EQ(shark(path, {"-2", "-Y", "hpprobe and netipc.response_in", "-T", "fields", "-e",
                           "netipc.response_in"}),
              "3\n");
    EXPECT_EQ(shark(path, {"-2", "-R", "tcp", "-Y", "netipc.finding == \"node-unresolved\""}), "");
    EXPECT_FALSE(contains(shark(path, {"-O", "nsvt,netipc"}), "TULIP"));
    EXPECT_TRUE(contains(shark(path, {"-o", "netipc.show_secrets:TRUE"}), "TULIP"));
    EXPECT_TRUE(contains(shark(path, {"-T", "pdml", "-c", "2"}),
                         R"(showname="Name: stores.hq.acme" size="14" pos="32")"));
    EXPECT_TRUE(contains(shark(source_path("samples/x25-line.pcap"), {"-T", "pdml", "-c", "5"}),
                         R"(show="31001" value="7919")"));
    EXPECT_TRUE(
        contains(shark(path, {"-C", "NetIPC", "--color", "-T", "psml"}), "<section>Peer gets</section>"));
    EXPECT_TRUE(contains(
        shark(path, {"-C", "NetIPC", "--color", "-2", "-T", "fields", "-e", "frame.coloring_rule.name"}),
        "NetIPC error"));
}

TEST_F(Plugin, DecodeAsAndPortPreferences) {
    Trace trace;
    TcpDialogue terminal(trace, host(1), 40000, host(2), 7001);
    VtDialogue(terminal.open()).write("hi");
    TcpDialogue tunnel(trace, host(1), 40001, host(2), 7002);
    BisyncDialogue(tunnel.open(), {}).control(Caller, bisync::Kind::Enq);
    TcpDialogue(trace, host(1), 40002, host(2), 7003).syn();
    TcpDialogue gateway(trace, host(1), 40003, host(2), 7004);
    X25Dialogue(over_xot(gateway.open())).call_socket(31001);
    const std::string path = save(trace);
    const Words frames{"-Y", "nsvt or bisync or netipc.call", "-T", "fields", "-e", "frame.number"};
    EXPECT_EQ(shark(path, frames), "");
    EXPECT_EQ(shark(path, plus(frames, {"-d", "tcp.port==7001,nsvt", "-d", "tcp.port==7002,bisync", "-d",
                                        "tcp.port==7003,netipc", "-d", "tcp.port==7004,xot"})),
              "4\n8\n9\n13\n");
    EXPECT_EQ(shark(path, plus(frames, {"-o", "nsvt.tcp.port:7001", "-o", "netipc.tcp.port:7003"})),
              "4\n9\n");
}

Words bugs_in(const std::string& output) {
    Words found = lines(output);
    std::erase_if(found, [](const std::string& line) { return !contains(line, "Dissector bug"); });
    return found;
}

TEST_F(Plugin, DamageGivesNoDissectorBug) {
    Random random;
    std::map<LinkType, Trace> by_link;
    for (const auto& [name, trace] : zoo()) {
        for (int round = 0; round < 40; ++round) {
            for (TraceFrame frame : trace.frames) {
                if (random.below(3) == 0) frame.bytes = random.damage(frame.bytes);
                // libwiretap refuses a file with a frame that is shorter than its pseudo-header.
                if (frame.bytes.size() >= 5) by_link[frame.link_type].frames.push_back(frame);
            }
        }
    }
    for (const LinkType link : {LinkType::Ethernet, LinkType::Sita, LinkType::Bisync}) {
        const std::string path = shared(save(by_link.at(link)));
        const Result result = as_user({"tshark", "-n", "-r", path, "-2", "-V"});
        const std::string& tree = result.out;
        EXPECT_EQ(result.status, 0);
        EXPECT_TRUE(contains(tree, "NetIPC") || link == LinkType::Bisync);
        // Wireshark 4.0 has one of its own, where XOT is split inside its header.
        EXPECT_EQ(bugs_in(tree), bugs_in(tshark(path, {"-2", "-V"})));
        EXPECT_FALSE(contains(tree, "[Malformed Packet: NetIPC]"));
    }
}

TEST_F(Plugin, InstallerNamesBothVersionsInAMismatch) {
    fs::create_directories(home + "/old/plugins/3.6/epan");
    std::ofstream(home + "/old/plugins/3.6/epan/netipc.so") << "x";
    const Result result =
        run({"env", "HOME=" + home, source_path("scripts/install-plugin"), "--from", home + "/old"});
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(contains(result.err, "built for Wireshark 3.6, but ") && contains(result.err, "tshark is 4."))
        << result.err;
}

TEST(Annotate, CommentsAndNamesShowWithoutThePlugin) {
    const std::string path = source_path("samples/ns-services.pcap");
    const std::string out = scratch_path("annotated.pcapng");
    EXPECT_EQ(nsscope({"packets", path, "-w", scratch_path("plain.pcap"), "--annotate"}).status, 2);
    if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
    const std::string commented = scratch_path("commented.pcapng");
    ASSERT_EQ(run({"editcap", "-a", "8:mine", path, commented}).status, 0);
    ASSERT_EQ(nsscope({"packets", commented, "-w", out, "--annotate"}).status, 0);
    const Words comments = lines(tshark(out, {"-T", "fields", "-e", "frame.comment"}));
    EXPECT_EQ(comments.at(12),
              "NetIPC (inferred), caller: IPCSHUTDOWN, called gets 64; reset, the usual close");
    EXPECT_TRUE(comments.at(7).starts_with("mine,NetIPC"));
    EXPECT_TRUE(comments.at(13).starts_with("error node-unresolved (inferred): "));
    EXPECT_TRUE(contains(tshark(out, {"-2", "-N", "n", "-Y", "frame.number == 8"}), "office.hq.acme"));
    EXPECT_EQ(tshark(out, {"-x"}), tshark(path, {"-x"}));
}

TEST_F(Plugin, WiresharksOwnExpertFiltersFindTheFindings) {
    const auto frames = [&](const std::string& filter) {
        return shark(sample(), {"-Y", filter, "-T", "fields", "-e", "frame.number"});
    };
    EXPECT_EQ(frames("_ws.expert.message contains \"call-refused\""),
              frames("netipc.finding == \"call-refused\""));
    EXPECT_NE(frames("netipc.finding == \"call-refused\""), "");
}

TEST_F(Plugin, LinksFollowAReadFilter) {
    const std::string path = source_path("samples/ns-services.pcap");
    const Words links = lines(shark(
        path, {"-2", "-R", "nsvt", "-T", "fields", "-e", "nsvt.response_to", "-e", "netipc.response_in"}));
    ASSERT_GT(links.size(), 2);
    EXPECT_EQ(links[1], "\t3");
    EXPECT_EQ(links[2], "2\t");
}

TEST_F(Plugin, TurnedOffItClaimsNothing) {
    const std::string path = source_path("samples/ns-services.pcap");
    const Words fields{"-T", "fields", "-e", "frame.protocols"};
    Words off = fields;
    off.insert(off.end(), {"--disable-protocol", "netipc"});
    EXPECT_EQ(lines(shark(path, off)).at(0), lines(tshark(path, fields)).at(0));
}

}  // namespace
}  // namespace nsscope::test
