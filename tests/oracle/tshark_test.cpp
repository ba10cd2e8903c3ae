// Our fields and reassembled bytes against tshark's, on public captures and on constructed ones.
#include <gtest/gtest.h>

#include <filesystem>
#include <set>

#include "capture/wiretap.hpp"
#include "decoder/fields/field.hpp"
#include "tests/support/mirror.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/tshark_versions.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::test {
namespace {

/// Every field of ours that has a value, under a protocol that Wireshark has too.
Words shared_fields() {
    const std::set<std::string_view> protocols{
        "frame", "eth",  "vlan", "fddi",   "llc",   "sll",    "null", "pppoe", "ppp",   "arp",
        "ip",    "ipv6", "icmp", "icmpv6", "udp",   "tcp",    "sita", "lapb",  "xot",   "x25",
        "x29",   "mpls", "gre",  "erspan", "vxlan", "geneve", "tzsp", "nflog", "chdlc", "fr"};
    Words names;
    for (const FieldInfo& field : field_table) {
        const bool has_value = field.type != FieldType::Protocol && field.type != FieldType::Group;
        // Wireshark lists the protocols that only it knows, and changes its analysis from version to version.
        if (field.name == "frame.protocols" || field.name.starts_with("tcp.analysis")) continue;
        if (has_value && protocols.contains(field.name.substr(0, field.name.find('.')))) {
            names.emplace_back(field.name);
        }
    }
    return names;
}

using Frame = std::map<std::string, std::string>;

std::vector<Frame> frames_in(const std::string& output, const Words& fields) {
    std::vector<Frame> frames;
    for (const std::string& line : lines(output)) {
        const Words values = split(line, '\t');
        Frame& frame = frames.emplace_back();
        for (std::size_t i = 0; i < fields.size(); ++i) {
            if (!values.at(i).empty()) frame[fields[i]] = values[i];
        }
    }
    return frames;
}

/// Why a field may differ from tshark's, or nothing if it may not.
std::string_view excuse(const std::string& path, const std::string& field, const Frame& ours,
                        const Frame& theirs) {
    const auto value = [](const Frame& frame, const std::string& name) {
        return frame.contains(name) ? frame.at(name) : "";
    };
    const std::string our = value(ours, field);
    const std::string their = value(theirs, field);
    if (field == "x25.user_data" && their.empty()) return "tshark has it only in a packet with the M bit";
    if (field == "frame.time_delta" && their.empty() && our == "0.000000000" && tshark_is_at_least(4, 6)) {
        return "4.6 leaves it out where no frame came before, which is truer; we keep 4.0's zero for scripts";
    }
    if (field == "llc.pid" && their.empty()) {
        return "tshark has a field of its own for each organization that it knows";
    }
    if (field.starts_with("fddi.") && their == our + "," + our) return "tshark lists each address twice";
    if (field.starts_with("lapb.control.u_modifier") &&
        value(ours, "lapb.control.u_modifier_resp") == value(theirs, "lapb.control.u_modifier_cmd")) {
        return "tshark ignores SITA's direction, and so takes a response for a command";
    }
    if ((field == "tcp.stream" || field.starts_with("tcp.time") || field == "tcp.window_size") &&
        path.ends_with("same-ports-three-vlans.pcap")) {
        return "tshark merges connections in different VLANs";
    }
    if (((field.starts_with("frame.time") && our.empty()) || field.starts_with("tcp.time")) &&
        value(theirs, "frame.time_epoch").starts_with("184467440")) {
        return "the time lies billions of years ahead, and we take it for no time";
    }
    if (path.ends_with("three-sections-mixed-endian.pcapng")) {
        if (field.ends_with("len") && our == "0") return "a block that is not a packet has no length for us";
        if (field == "frame.time_relative" || field == "frame.time_delta") {
            return "we count from the first frame that has a time, tshark from 1970";
        }
    }
    return {};
}

void expect_same_fields(const std::string& path, const Words& tshark_options = {}) {
    const Words fields = shared_fields();
    Words ours_command{"packets", path};
    Words theirs_command{"-T", "fields", "-o", "tcp.desegment_tcp_streams:FALSE"};
    theirs_command.insert(theirs_command.end(), tshark_options.begin(), tshark_options.end());
    for (const std::string& field : fields) {
        for (Words* command : {&ours_command, &theirs_command}) {
            command->insert(command->end(), {"-e", field});
        }
    }
    const Result result = nsscope(ours_command);
    ASSERT_EQ(result.status, 0) << result.err;
    std::vector<Frame> ours = frames_in(result.out, fields);
    std::vector<Frame> theirs = frames_in(tshark(path, theirs_command), fields);
    ASSERT_EQ(ours.size(), theirs.size());
    ASSERT_GT(ours.size(), 0U);

    std::set<std::string> reported;
    for (std::size_t i = 0; i < ours.size(); ++i) {
        if (ours[i] == theirs[i]) continue;
        for (const std::string& field : fields) {
            const auto value = [&](const Frame& frame) {
                return frame.contains(field) ? frame.at(field) : "(none)";
            };
            if (value(ours[i]) == value(theirs[i]) || !excuse(path, field, ours[i], theirs[i]).empty()) {
                continue;
            }
            if (!reported.insert(field).second) continue;
            ADD_FAILURE() << "frame " << i + 1 << ", " << field << ": ours " << value(ours[i]).substr(0, 60)
                          << ", tshark's " << value(theirs[i]).substr(0, 60);
        }
    }
}

/// Hex by sender, from `tshark -z follow,tcp,raw,N` for each stream. The notices of gaps are left out.
std::vector<std::map<std::string, std::string>> tshark_streams(const std::string& path, std::size_t count) {
    Words command{"-q"};
    for (std::size_t i = 0; i < count; ++i) {
        command.insert(command.end(), {"-z", "follow,tcp,raw," + std::to_string(i)});
    }
    const std::string gap_notice = to_hex(bytes_of(" bytes missing in capture file]"));
    std::vector<std::map<std::string, std::string>> streams(count);
    std::size_t stream = 0;
    Words nodes(2);
    for (const std::string& line : lines(tshark(path, command))) {
        if (line.starts_with("Filter: ")) stream = std::stoul(line.substr(line.rfind(' ')));
        if (line.starts_with("Node ")) nodes.at(line[5] == '0' ? 0 : 1) = line.substr(8);
        if (line.empty() || line.find_first_not_of("0123456789abcdef\t") != std::string::npos ||
            contains(line, gap_notice)) {
            continue;
        }
        streams.at(stream)[nodes[line[0] == '\t' ? 1 : 0]] += line.substr(line[0] == '\t' ? 1 : 0);
    }
    return streams;
}

/// In bytes, between two strings of hex.
std::size_t differences(const std::string& left, const std::string& right) {
    std::size_t count = (std::max(left.size(), right.size()) - std::min(left.size(), right.size())) / 2;
    for (std::size_t i = 0; i < std::min(left.size(), right.size()); i += 2) {
        count += left.compare(i, 2, right, i, 2) != 0 ? 1U : 0U;
    }
    return count;
}

void expect_same_streams(const std::string& path) {
    std::vector<JsonRow> circuits = json_rows(nsscope({"circuits", path, "--format", "json"}).out);
    std::erase_if(circuits, [](const JsonRow& row) { return row.at("transport") != "tcp"; });
    if (circuits.empty()) return;
    auto theirs = tshark_streams(path, circuits.size());
    // tshark merges connections in different VLANs. Here they are copies, so each equals its one stream.
    if (path.ends_with("same-ports-three-vlans.pcap")) {
        std::fill(theirs.begin() + 1, theirs.end(), theirs.front());
    }
    // Frames 64 and 50 resend 24 and 28 bytes with other content. We keep the first copy, which waited behind
    // a hole; tshark takes the second.
    const std::size_t conflicting = path.ends_with("client-port-2564.pcap") ? 24 + 28 : 0;
    // tshark stops at a gap that nothing acknowledges, and we go on.
    const bool stops_early = path.ends_with("gap-one-way.pcap") || path.ends_with("pcap-version-2.2.pcap.gz");
    for (std::size_t i = 0; i < circuits.size(); ++i) {
        std::map<std::string, std::string> ours;
        for (const JsonRow& row : json_rows(
                 nsscope({"follow", path, "--circuit", circuits[i]["circuit"], "--format", "json"}).out)) {
            if (row.at("kind") == "data") ours[row.at("side")] += row.at("data");
        }
        for (const std::string side : {"caller", "called"}) {
            const std::string& expected = theirs[i][circuits[i][side]];
            EXPECT_EQ(std::to_string(ours[side].size() / 2), circuits[i][side + "_bytes"]);
            if (stops_early && !expected.empty()) {
                ours[side].resize(std::min(ours[side].size(), expected.size()));
            }
            EXPECT_EQ(differences(ours[side], expected), side == "caller" ? conflicting : 0)
                << "stream " << i << ", " << side;
        }
    }
}

/// A list of its own, so that a capture that has gone missing fails its tests rather than losing them.
Words public_capture_names() {
    return public_captures() ? lines(read_file(source_path("tests/support/public_captures.txt")))
                             : Words{"unset"};
}

std::string test_name(const testing::TestParamInfo<std::string>& info) {
    std::string name = info.param;
    std::replace_if(
        name.begin(), name.end(), [](char letter) { return std::isalnum(letter) == 0; }, '_');
    return name;
}

class PublicCapture : public testing::TestWithParam<std::string> {
protected:
    void SetUp() override {
        if (!public_captures()) GTEST_SKIP() << no_captures;
        ASSERT_TRUE(std::filesystem::is_regular_file(path()))
            << path() << " is missing from NSSCOPE_CAPTURES";
        if (!capture::has_wiretap() && !GetParam().ends_with(".pcap")) {
            GTEST_SKIP() << "built without libwiretap";
        }
        if (tshark_refuses(path())) {
            const Result result = nsscope({"packets", path()});
            ASSERT_EQ(result.status, 1);
            ASSERT_TRUE(contains(result.err, "is damaged at frame 1")) << result.err;
            GTEST_SKIP() << "this Wireshark takes the file for damaged, and nsscope says so";
        }
    }
    static std::string path() { return *public_captures() + GetParam(); }
};

TEST_P(PublicCapture, FieldsEqualTsharks) { expect_same_fields(path()); }
TEST_P(PublicCapture, MarksEqualTsharks) {
    if (tshark_is_at_least(4, 2)) GTEST_SKIP() << "our TCP analysis has the rules of Wireshark 4.0";
    if (path().ends_with("same-ports-three-vlans.pcap"))
        GTEST_SKIP() << "tshark merges connections in different VLANs";
    std::string filter = "tcp.analysis.flags";
    // tshark takes three repeated FINs for fast retransmissions, and passes over one ACK of unseen data.
    if (path().ends_with("client-port-2564.pcap")) filter += " && !(frame.number in {8, 10, 12, 105})";
    Words ours{"packets", path(), "-Y", filter, "-e", "frame.number"};
    Words theirs{"-Y", filter, "-T", "fields", "-e", "frame.number"};
    for (const std::string& field : field_names()) {
        if (!field.starts_with("tcp.analysis.")) continue;
        for (Words* command : {&ours, &theirs}) command->insert(command->end(), {"-e", field});
    }
    theirs.insert(theirs.end(), {"-E", "occurrence=f"});
    EXPECT_EQ(nsscope(ours).out, tshark(path(), theirs));
}

TEST_P(PublicCapture, StreamsEqualTsharks) { expect_same_streams(path()); }

TEST_P(PublicCapture, ReadsTheSameFromAPipe) {
    const Result from_file = nsscope({"packets", path(), "--format", "csv"});
    const Result from_pipe = nsscope({"packets", "-", "--format", "csv"}, read_file(path()));
    EXPECT_EQ(from_pipe.status, 0) << from_pipe.err;
    EXPECT_TRUE(from_pipe.out == from_file.out);
}

TEST_P(PublicCapture, TextFitsThePage) {
    for (const Words& command :
         {Words{"packets"}, Words{"circuits"}, Words{"diagnose"}, Words{"maps"}, Words{"paths"},
          Words{"stats"}, Words{"probe"}, Words{"log"}, Words{"calls", "--all"},
          Words{"follow", "--circuit", "0"}, Words{"packets", "-V", "-Y", "frame.number < 300"}}) {
        Words arguments = command;
        arguments.push_back(path());
        for (const std::string& line : lines(nsscope(arguments).out)) {
            const auto width =
                std::count_if(line.begin(), line.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
            ASSERT_LE(width, 100) << line;
        }
    }
}

INSTANTIATE_TEST_SUITE_P(All, PublicCapture, testing::ValuesIn(public_capture_names()), test_name);

class ConstructedCapture : public testing::TestWithParam<std::string> {};

TEST_P(ConstructedCapture, FieldsEqualTsharks) {
    // tshark looks for a control word only if it knows the makers of both MAC addresses.
    expect_same_fields(save(zoo().at(GetParam())),
                       GetParam() == "pseudowire" ? Words{"-d", "mpls.label==16:8,pwethcw"} : Words{});
}

Words wrapping_names() {
    Words names;
    for (const auto& [name, wrapping] : wrappings()) names.push_back(name);
    return names;
}

INSTANTIATE_TEST_SUITE_P(Wrapped, ConstructedCapture, testing::ValuesIn(wrapping_names()), test_name);
INSTANTIATE_TEST_SUITE_P(All, ConstructedCapture,
                         testing::Values("lan", "tunnels", "serial", "llc", "fddi", "cooked", "cooked2",
                                         "loopback", "raw"),
                         test_name);

TEST(Encoders, ChecksumsAreRightByTshark) {
    const std::string statuses =
        tshark(save(zoo().at("tunnels")),
               {"-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE", "-Y",
                "ip.checksum.status != 1 || tcp.checksum.status != 1 || !tcp.checksum.status"});
    EXPECT_EQ(statuses, "");
}

}  // namespace
}  // namespace nsscope::test
